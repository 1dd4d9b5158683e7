"""72 simulated hours of ordinary work, shared among the shipped stations, with noisy instruments.

ISA-18.2's target is about one alarm in ten minutes, and never more than ten.
"""

import asyncio
from itertools import cycle

from pipeorgan.config.document import shelf_of
from pipeorgan.config.station import load_station
from pipeorgan.service.bench.virtual import VirtualRig
from pipeorgan.service.engine.messages import Action
from pipeorgan.simulators.plant import Plant
from pipeorgan.simulators.plant_section import read_plan

HOURS, GPM = 72, 6.30902e-5
# What people do, one thing each hour: work the plant, or ask something of a model.
ROUTINES = {
    "fuel-line": [("line.terminal.hold_flow", gpm * GPM) for gpm in (1210, 950, 800, 950)],
    "campbell-creek": [
        ("line.indian.running", 2),
        ("line.fuel", "diesel"),
        *[None] * 4,
        ("line.fuel", "JP-4"),
        *[None] * 4,
        ("line.indian.running", 1),
    ],
    "gas-compressor": ["stop", "start", "load", *[None] * 3],
}


async def work(name, hours):
    station, events = load_station(name, offline=True), []
    rig = VirtualRig(station, Plant(station, read_plan(station)))
    rig.observer = lambda new: events.extend((rig.time, each) for each in new)
    await rig.start()
    for hour, deed in zip(range(hours), cycle(ROUTINES.get(name, [None])), strict=False):
        await rig.run(3600 * hour + 600, lambda: False)
        if isinstance(deed, str):
            assert (await rig.act(Action("models", "machine", deed, "operator"))).state == "done"
        elif deed:
            rig.plant.operate(*deed)
    await rig.run(3600 * hours, lambda: False)
    trips = [each.name for _, each in events if each.state == "tripped"]
    alarms = [(time, each.name) for time, each in events if each.detail.get("annunciated")]
    most = max((sum(0 <= t - first < 600 for t, _ in alarms) for first, _ in alarms), default=0)
    rate = f"{len(alarms) / hours / 6:.3f} alarms in ten minutes, and at most {most}"
    print(
        f"{name}, {hours} h: {len(trips)} trips; {rate}",
        *trips,
        *{n for _, n in alarms},
        flush=True,
    )


if __name__ == "__main__":
    names = list(shelf_of("stations"))
    for each in names:
        asyncio.run(work(each, -(-HOURS // len(names))))
