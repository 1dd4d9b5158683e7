"""Listening on loopback, and a link in front of a server that can be made to fail."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, closing, suppress

from ..drivers.tasks import cancel
from .plant import LinkFault

Handler = Callable[[asyncio.StreamReader, asyncio.StreamWriter], Awaitable[None]]
CHUNK = 65536


@asynccontextmanager
async def listening(handler: Handler, port: int) -> AsyncIterator[int]:
    """Serve until the block ends, and give the port. A port of 0 is any that is free."""
    connections: set[asyncio.Task] = set()

    async def serve(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with closing(writer), suppress(OSError):
            await handler(reader, writer)

    def accept(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        task = asyncio.create_task(serve(reader, writer))
        connections.add(task)
        task.add_done_callback(connections.discard)
        task.add_done_callback(lambda _: writer.close())

    with closing(await asyncio.start_server(accept, "127.0.0.1", port)) as server:
        try:
            yield server.sockets[0].getsockname()[1]
        finally:
            server.close()
            await cancel(*connections)


def relay(port: int, fault: Callable[[], LinkFault | None]) -> Handler:
    async def carry(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, back: bool) -> None:
        with closing(writer), suppress(OSError):
            while data := await reader.read(CHUNK):
                now = fault()
                if now and now.kind == "away":
                    return
                if now and back:
                    await asyncio.sleep(now.delay)
                if not now or now.kind == "late":
                    writer.write(data)

    async def handle(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        replies, requests = await asyncio.open_connection("127.0.0.1", port)
        with closing(requests):
            await asyncio.gather(carry(reader, requests, False), carry(replies, writer, True))

    return handle
