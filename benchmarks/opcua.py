"""5,000 changes a second from node-opcua. The peer is a bare asyncua subscriber."""

import asyncio
import multiprocessing
import tempfile
import time
from itertools import pairwise
from operator import ne
from pathlib import Path

import uvloop
from asyncua import Client

from benchmarks.load import effort
from pipeorgan.service.journal.reader import FOREVER, reading
from tests.command import Service
from tests.peers.programs import NodeOpcUa
from tests.stations import write_station
from tests.waiting import until

NODES, PERIOD, SECONDS = 500, 100, 20  # the period is in ms


def subscribe(url, changes):
    class Counter:
        def datachange_notification(self, *_):
            changes.value += 1

    async def follow():
        async with Client(url) as client:
            space = await client.get_namespace_index("urn:hall")
            subscription = await client.create_subscription(PERIOD, Counter())
            nodes = [client.get_node(f"ns={space};s=x{n}") for n in range(NODES)]
            await subscription.subscribe_data_change(nodes, queuesize=1, sampling_interval=PERIOD)
            await asyncio.Event().wait()

    uvloop.run(follow())


def bare(url):
    spawn = multiprocessing.get_context("spawn")
    changes = spawn.RawValue("q")
    (process := spawn.Process(target=subscribe, args=[url, changes])).start()
    try:
        until(lambda: changes.value > 10 * NODES)
        return effort(process.pid, SECONDS, lambda: changes.value)
    finally:
        process.kill()


def ours(url, folder):
    tags = ", ".join(f"x{n}: {{node: 'nsu=urn:hall;s=x{n}'}}" for n in range(NODES))
    text = f"devices: {{hall: {{url: '{url}', poll: {PERIOD} ms, tags: {{{tags}}}}}}}"
    arguments = ["run", write_station(folder, text), "--port", 0, "--data", folder / "data"]
    service = Service(folder / "log", arguments)
    try:
        time.sleep(5)
        began, found = time.time(), effort(service.process.pid, SECONDS)
    finally:
        service.kill()
    with reading(folder / "data/journal.db") as reader:
        records = [each for each in reader.records(0, FOREVER) if each.time > began * 1e6]
    changes = sum(sum(map(ne, a.cells[:NODES], b.cells[:NODES])) for a, b in pairwise(records))
    return found._replace(rate=changes * 1e6 / (records[-1].time - records[0].time))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        nodes = {f"x{n}": ["Double", 0] for n in range(NODES)}
        with NodeOpcUa(Path(temporary), nodes, churn=PERIOD / 2) as server:
            found = {"Pipeorgan": ours(server.url, Path(temporary)), "asyncua": bare(server.url)}
    costs = {name: 1e6 * each.cores / each.rate for name, each in found.items()}
    for name, each in found.items():
        print(f"{name}: {each.rate:,.0f} changes a second, at {costs[name]:.0f} us each")
    print(f"CPU over asyncua's (target 2): {costs['Pipeorgan'] / costs['asyncua']:.2f}")
