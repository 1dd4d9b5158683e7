"""A TCP proxy that mistreats what it carries."""

import asyncio
import random
from collections import Counter
from contextlib import asynccontextmanager, closing, suppress

from pipeorgan.simulators.relay import listening


class Proxy:
    """Each of the chances is per chunk. While it is `silent`, all is lost and nothing closes."""

    def __init__(self, port, seed=0, delay=0.0, split=0.0, drop=0.0, cut=0.0, longest=0.1):
        self._port, self._random, self._longest = port, random.Random(seed), longest
        self._chances = {"delay": delay, "split": split, "drop": drop, "cut": cut}
        self.silent, self.done = False, Counter()
        self._writers = set()

    @asynccontextmanager
    async def running(self):
        async with listening(self._serve, 0) as port:
            yield port

    def cut_off(self):
        """Close the client's side alone, so that the server is left with a dead session."""
        for writer in self._writers:
            writer.transport.abort()

    async def _serve(self, reader, writer):
        replies, requests = await asyncio.open_connection("127.0.0.1", self._port)
        self._writers.add(writer)
        with closing(requests):
            await asyncio.gather(self._carry(reader, requests), self._carry(replies, writer))
        self._writers.discard(writer)

    async def _carry(self, reader, writer):
        with closing(writer), suppress(OSError, RuntimeError):
            while data := await reader.read(65536):
                faults = [name for name, p in self._chances.items() if self._random.random() < p]
                self.done.update(faults)
                if "delay" in faults:
                    await asyncio.sleep(self._random.uniform(0, self._longest))
                if self.silent or "drop" in faults:
                    continue
                if "split" in faults or "cut" in faults:
                    at = self._random.randrange(len(data))
                    writer.write(data[:at])
                    if "cut" in faults:
                        return
                    await asyncio.sleep(0.001)
                    data = data[at:]
                writer.write(data)
