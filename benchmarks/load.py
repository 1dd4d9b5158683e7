"""Fifty Modbus devices of sixty noisy floats each, and how hard a process works."""

import asyncio
import multiprocessing
import random
import struct
import time
from itertools import cycle
from typing import NamedTuple

import psutil
import uvloop

from tests.peers.programs import Program, free_port, listening
from tests.waiting import until

DEVICES, FLOATS, POLL = 50, 60, 0.1


class Devices(Program):
    """Every float differs at every poll, in all its digits. Each device has its own port."""

    def __init__(self, count=DEVICES):
        self.ports = set()
        while len(self.ports) < count:
            self.ports.add(free_port())

    def start(self):
        self.process = multiprocessing.get_context("spawn").Process(target=_run, args=[self.ports])
        self.process.start()
        until(lambda: all(map(listening, self.ports)))

    def kill(self):
        if process := self.process:
            self.process = None
            process.kill()
            process.join()

    def section(self, floats=FLOATS):
        """Return their entries, to go under a station's `devices`."""
        tags = ", ".join(f"x{n}: {{holding: {2 * n}, type: float32}}" for n in range(floats))
        return "".join(
            f"  d{n}: {{url: 'modbus://127.0.0.1:{port}', poll: {POLL} s, tags: {{{tags}}}}}\n"
            for n, port in enumerate(self.ports)
        )


def _run(ports):
    noise = random.Random(1)
    blocks = cycle(
        [struct.pack(">62f", *(noise.gauss(500, 100) for _ in range(62))) for _ in range(997)]
    )

    class Device(asyncio.Protocol):
        def connection_made(self, transport):
            self.transport = transport

        def data_received(self, data):
            for transaction, _, _, unit, code, _, count in struct.iter_unpack(">3H2B2H", data):
                head = struct.pack(">3H3B", transaction, 0, 3 + 2 * count, unit, code, 2 * count)
                self.transport.write(head + next(blocks)[: 2 * count])

    async def serve():
        for port in ports:
            await asyncio.get_running_loop().create_server(Device, "127.0.0.1", port)
        await asyncio.Event().wait()

    uvloop.run(serve())


class Effort(NamedTuple):
    cores: float
    megabytes: float
    rate: float  # of whatever was counted, each second


def effort(pid, seconds, count=lambda: 0):
    process = psutil.Process(pid)

    def totals():
        return sum(process.cpu_times()[:2]), count(), time.monotonic()

    before, peak = totals(), 0
    while time.monotonic() - before[-1] < seconds:
        time.sleep(0.5)
        peak = max(peak, process.memory_info().rss)
    cpu, counted, elapsed = (new - old for new, old in zip(totals(), before, strict=True))
    return Effort(cpu / elapsed, peak / 1e6, counted / elapsed)
