"""Twenty minutes of the fleet, with devices, broker and database failing at random."""

import random
import re
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import psutil

from benchmarks.load import Devices
from tests.command import Service
from tests.peers.programs import InfluxDb, Mosquitto
from tests.stations import write_station

QUARTER = 300  # s


def gauges(service):
    process, metrics = psutil.Process(service.process.pid), service.http.get("/metrics").text
    tasks = float(re.search(r"^pipeorgan_tasks (.*)", metrics, re.MULTILINE)[1])
    return process.memory_info().rss / 1e6, tasks, process.num_fds()


def main(folder, stack):
    fleets = {"a": Devices(20), "b": Devices(20), "c": Devices(10)}
    broker, database = Mosquitto(folder), InfluxDb(folder)
    parts = [stack.enter_context(each) for each in (*fleets.values(), broker, database)]
    text = "devices:\n" + "".join(e.section().replace("  d", f"  {n}") for n, e in fleets.items())
    text += f"publish:\n  mqtt: {{url: '{broker.url}'}}\n"
    text += f"  influxdb: {{url: '{database.url}', database: plant}}\n"
    arguments = ["run", write_station(folder, text), "--port", 0, "--data", folder / "data"]
    stack.callback((service := Service(folder / "log", arguments)).kill)
    chance, failures = random.Random(1), 0
    for quarter in range(1, 5):
        samples, began = [], time.monotonic()
        while time.monotonic() - began < QUARTER:
            (part := chance.choice(parts)).kill()
            time.sleep(chance.uniform(1, 10))
            part.start()
            failures += 1
            for _ in range(chance.randint(3, 10)):
                time.sleep(1)
                samples.append(gauges(service))
        columns = zip(("MB", "tasks", "descriptors"), zip(*samples, strict=True), strict=True)
        found = [f"{median(each):.0f} {name} (most {max(each):.0f})" for name, each in columns]
        print(f"To {quarter * QUARTER} s, {failures} failures: {', '.join(found)}", flush=True)
    service.stop()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary, ExitStack() as resources:
        main(Path(temporary), resources)
