"""Drain a day of a station's records to InfluxDB, and time trips while idle and while it drains.

The peers are the live rate, influxdb-client's own writer on the same records, and the idle service.
"""

import statistics
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path

import psutil
from influxdb_client import InfluxDBClient, Point

from benchmarks.trip_time import trip_time
from pipeorgan.models.readings import Reading
from pipeorgan.service.accounts import Accounts, Person, Role
from pipeorgan.service.engine.core import Engine
from pipeorgan.service.engine.messages import Inputs, Memory, Moment, Step
from pipeorgan.service.journal.folder import Folder
from pipeorgan.service.journal.reader import reading
from pipeorgan.service.journal.recall import recall
from pipeorgan.service.journal.store import Store
from tests.command import Service
from tests.peers.programs import InfluxDb, LibModbus
from tests.stations import line, station, write_station
from tests.waiting import until

POLLS, LIVE_RATE = 864_000, 20  # two records for each poll, ten polls a second


def fill(folder, declared):
    engine, start = Engine(declared, Memory(), Moment(0, 0)), time.time() - POLLS / 10
    values = {tag: Reading(8.25) for tag in declared.devices["line"].polled}
    step = engine.step(Moment(0, 0), Inputs({"line": values}))
    with closing(Store(folder, declared, recall(folder), False)) as store:
        for first in range(0, POLLS, 4000):
            moments = (Moment(0, start + n / 10) for n in range(first, first + 4000))
            store.append([Step(each, Inputs(), updates=step.updates) for each in moments], {})
            while store.tidy({})[1]:
                pass


def client_rate(folder, database):
    with reading(folder.journal) as reader:
        records = reader.records(0, 500_000)
    began = time.perf_counter()
    with InfluxDBClient(database.url, org="-", enable_gzip=True) as client:
        for first in range(0, len(records), 5000):
            points = [
                Point.from_dict(
                    {
                        "measurement": f"peer_{r.layout.name}",
                        "time": r.time * 1000,
                        "fields": {tag: each.value for tag, each in r.readings().items()},
                    }
                )
                for r in records[first : first + 5000]
            ]
            body = "\n".join(point.to_line_protocol() for point in points)
            options = {
                "query_params": {"db": "plant"},
                "header_params": {"Content-Type": "text/plain"},
            }
            client.api_client.call_api("/write", "POST", body=body.encode(), **options)
    return len(records) / (time.perf_counter() - began)


def main(path, stack):
    device, database = stack.enter_context(LibModbus()), InfluxDb(path)
    stack.callback(database.kill)
    text = line(device.port, f"publish: {{influxdb: {{url: '{database.url}', database: plant}}}}")
    fill(folder := Folder(path / "data"), station(text))
    token = Accounts(folder).new_token(Person("benchmark", Role.OPERATOR))
    service = Service(
        path / "log", ["run", write_station(path, text), "--port", 0, "--data", folder.path]
    )
    stack.callback(service.kill)
    process = psutil.Process(service.process.pid)

    def backlog():
        return service.http.get("/health").json()["publishers"]["influxdb"]["backlog"]

    idle, resting = (
        [trip_time(service, device, token) for _ in range(20)],
        process.memory_info().rss,
    )
    database.start()
    until(lambda: backlog() < 2 * POLLS)
    began, waiting, busy, peak = time.perf_counter(), backlog(), [], 0
    while backlog() > 100:
        busy.append(trip_time(service, device, token))
        peak = max(peak, process.memory_info().rss)
    rate = waiting / (time.perf_counter() - began)
    print(f"Drain rate: {rate / LIVE_RATE:,.0f} times the live rate")
    print(f"Drain rate over influxdb-client's Points: {rate / client_rate(folder, database):.2f}")
    print(f"Memory while draining over idle: {peak / resting:.2f}")
    for name, times in (("idle", idle), ("draining", busy)):
        print(f"Trip {name}: median {statistics.median(times):.3f} s, worst {max(times):.3f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary, ExitStack() as resources:
        main(Path(temporary), resources)
