"""Read through a proxy that delays, splits, drops and cuts traffic, and count wrong values.

Each register holds its own address, so any other value is wrong. Pymodbus's client is the peer.
"""

import asyncio
import logging
import sys
import time
from contextlib import suppress

from pymodbus import FramerType, ModbusException
from pymodbus.client import AsyncModbusTcpClient

from tests.drivers.driving import driving, one
from tests.peers.proxy import Proxy
from tests.peers.scripted_modbus import ScriptedModbus
from tests.waiting import eventually

ADDRESSES = (100, 200, 300, 400)
TIMEOUT = 0.02
FAULTS = {"delay": 0.002, "split": 0.01, "drop": 0.001, "cut": 0.001, "longest": 4 * TIMEOUT}


async def ours(scheme, port, reads):
    tags = {f"t{n}": f"holding: {n}, type: uint16" for n in ADDRESSES}
    text = one(f"{scheme}://127.0.0.1:{port}", tags, poll="1 ms", timeout=f"{TIMEOUT} s")
    async with driving(text) as field:
        await eventually(lambda: sum(len(field.seen[f"d.{tag}"]) for tag in tags) >= reads, 3600)
    return [(n, value) for n in ADDRESSES for value in field.good(f"d.t{n}")]


async def pymodbus(scheme, port, reads):
    framer, found = FramerType.RTU if "rtu" in scheme else FramerType.SOCKET, []
    options = {"framer": framer, "timeout": TIMEOUT, "retries": 0, "reconnect_delay": 0}
    async with AsyncModbusTcpClient("127.0.0.1", port=port, **options) as client:
        while len(found) < reads:
            for address in ADDRESSES:
                with suppress(ModbusException):
                    if client.connected or await client.connect():
                        reply = await client.read_holding_registers(address)
                        found += [(address, value) for value in reply.registers]
    return found


async def measure(reader, rtu, reads):
    device = ScriptedModbus(rtu=rtu)
    device.registers.update({n: n for n in ADDRESSES})
    async with device.on_socket() as url:
        scheme, proxy = url.partition(":")[0], Proxy(int(url.rpartition(":")[2]), seed=1, **FAULTS)
        async with proxy.running() as port:
            began = time.perf_counter()
            found = await reader(scheme, port, reads)
    rate, wrong = len(found) / (time.perf_counter() - began), sum(a != b for a, b in found)
    print(f"{scheme:15} {reader.__name__:9} {len(found):,} good, {wrong} wrong; {dict(proxy.done)}")
    return rate, wrong


async def main(reads):
    logging.disable()
    for rtu in (False, True):
        (rate, wrong), (peer, _) = [await measure(each, rtu, reads) for each in (ours, pymodbus)]
        print(f"Reads a second, ours over pymodbus's: {rate / peer:.2f}")
        assert not wrong


if __name__ == "__main__":
    asyncio.run(main(int(sys.argv[1]) if sys.argv[1:] else 100_000))
