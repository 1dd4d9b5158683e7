"""Time to find a leak on longer lines, and how far a surge overshoots the relief's setting."""

import re
import tempfile
from pathlib import Path

from pipeorgan.config.station import load_station
from pipeorgan.service.studies.calculation import calculate
from pipeorgan.simulators.plant import Plant
from pipeorgan.simulators.plant_section import read_plan

PSI = 6894.757
CASE = """
version: 1
kind: coverage
station: line.yaml
positions: [{} km, {} km]
sizes: [2.5 %, 5 %]
before: 200 s
"""


def longer(times):
    """The shipped line, stretched. Its bore grows so that its pressures stay the same."""
    text = load_station("fuel-line").document.text
    text = re.sub(r"([\d.]+) km", lambda km: f"{float(km[1]) * times} km", text)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "line.yaml").write_text(text.replace("8.407", f"{8.407 * times**0.2:.3f}"))
        (case := Path(folder, "case.yaml")).write_text(CASE.format(4 * times, 20 * times))
        leaks = calculate(str(case)).findings.data["leaks"]
    for size in (0.05, 0.025):
        found = [leak["service"]["time"] for leak in leaks if leak["size"] == size]
        print(f"{24 * times} km, a leak of {size:.1%} near each end: found after {found} s")


def surge():
    station = load_station("fuel-line")
    plant = Plant(station, read_plan(station))
    plant.operate("line.pumps.running", 2)
    plant.operate("line.terminal.hold_flow", 0.0763)  # 1,210 gpm
    plant.advance(300)
    plant.operate("line.upper.shut", True)
    inlets = [plant.advance(300 + n / 20) or plant.truth("line.upper.inlet") for n in range(1200)]
    peak = (max(inlets) - station.atmosphere) / PSI
    print(
        f"A station shuts on the emergency flow of two pumps: {peak:.0f} psig, on a relief at 600"
    )


def main():
    for times in (1, 2, 4):
        longer(times)
    surge()


if __name__ == "__main__":
    main()
