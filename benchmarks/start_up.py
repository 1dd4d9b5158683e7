"""How soon the command answers, and a station has its first reading. The peer is Python itself."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from pipeorgan.service.journal.reader import reading
from tests.command import PIPEORGAN, Service
from tests.peers.programs import LibModbus, Mosquitto, free_port
from tests.stations import line, write_station
from tests.waiting import until

RUNS = 7


def taken(*command):
    began = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - began


def first_reading(path, data):
    began = time.time()
    service = Service(data.with_suffix(".log"), ["run", path, "--port", 0, "--data", data])
    until(lambda: service.value("line.connected"))
    service.stop()
    with reading(data / "journal.db") as reader:
        return next(e.time for e in reader.records(0, 99) if e.layout.name == "line") / 1e6 - began


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary, LibModbus() as device:
        folder = Path(temporary)
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
        os.environ["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")
        bare = median(taken(sys.executable, "-c", "") for _ in range(RUNS))
        helped = median(taken(PIPEORGAN, "--help") for _ in range(RUNS))
        print(f"--help: {helped:.2f} s (target 0.5); Python alone {bare:.2f} s")
        with Mosquitto(folder) as broker:
            database = f"influxdb: {{url: 'http://127.0.0.1:{free_port()}', database: plant}}"
            both = f"publish: {{mqtt: {{url: '{broker.url}'}}, {database}}}"
            path = write_station(folder, line(device.port, both))
            first = median(first_reading(path, folder / f"data-{n}") for n in range(RUNS))
        print(f"run, with both publishers, to its first reading: {first:.2f} s (target 3)")
