"""Ten times the fleet, which is more than one core can poll. No queue may grow."""

import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from benchmarks.fleet import listener
from benchmarks.load import DEVICES, POLL, Devices, effort
from tests.command import Service
from tests.peers.programs import Mosquitto
from tests.stations import write_station

TIMES, SPELLS, SECONDS = 10, 6, 30


def main(folder, stack):
    devices = stack.enter_context(Devices(TIMES * DEVICES))
    broker = stack.enter_context(Mosquitto(folder))
    text = f"publish: {{mqtt: {{url: '{broker.url}'}}}}\ndevices:\n{devices.section()}"
    arguments = ["run", write_station(folder, text), "--port", 0, "--data", folder / "data"]
    heard = listener(stack, broker)
    stack.callback((service := Service(folder / "log", arguments)).kill)
    time.sleep(5)
    for spell in range(1, SPELLS + 1):
        _, megabytes, rate = effort(service.process.pid, SECONDS, heard)
        share, active = rate * POLL / TIMES / DEVICES, service.get("alarms")
        alarms = [name for name, alarm in active.items() if alarm["active"]]
        print(f"{spell * SECONDS} s: {megabytes:.0f} MB, {share:.0%} of polls, alarms {alarms[:4]}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary, ExitStack() as resources:
        main(Path(temporary), resources)
