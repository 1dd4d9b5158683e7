"""Listening for HTTP."""

import asyncio
import socket
import ssl
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass
from pathlib import Path

import uvicorn
from fastapi import APIRouter

from ...config.problems import BadInput
from ...drivers.driver import in_words
from ..serving import Service
from .app import make_app
from .guard import is_loopback


@dataclass(frozen=True)
class Address:
    host: str = "127.0.0.1"
    port: int = 8080
    names: Sequence[str] = ()  # host names to answer to, besides addresses
    certificate: Path | None = None
    key: Path | None = None

    @property
    def local(self) -> bool:
        """Whether only this machine can reach it. A name of its own means a proxy in front."""
        return is_loopback(self.host) and not self.names

    def listen(self) -> socket.socket:
        """Take the port and check the certificate, before any device is touched."""
        try:
            if self.certificate or self.key:
                context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
                context.load_cert_chain(self.certificate or "", self.key, password="")
        except OSError:
            fix = "Give a PEM certificate and its key, with no passphrase."
            raise BadInput(f"--tls-cert and --tls-key cannot be used. {fix}") from None
        try:
            family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
            return socket.create_server((self.host, self.port), family=family)
        except (OSError, TypeError) as error:
            place, fix = f"{self.host}:{self.port}", "Choose another with --port."
            raise BadInput(f"Cannot listen on {place}: {in_words(error)}. {fix}") from None

    def url(self, listener: socket.socket) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'https' if self.certificate else 'http'}://{host}:{listener.getsockname()[1]}"


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # the command stops it, along with everything else


def _prepare(service: Service, address: Address, extra: Sequence[APIRouter]) -> _Server:
    config = uvicorn.Config(
        make_app(service, address.local, [address.host, *address.names], extra),
        ws="websockets-sansio",
        ws_max_size=1024,
        ws_per_message_deflate=False,
        lifespan="off",
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        timeout_graceful_shutdown=1,
        ssl_certfile=address.certificate,
        ssl_keyfile=address.key,
    )
    config.load()
    return _Server(config)


@asynccontextmanager
async def serving(
    service: Service, address: Address, listener: socket.socket, extra: Sequence[APIRouter] = ()
) -> AsyncIterator[None]:
    # This takes a good part of a second, in which the engine must go on stepping.
    server = await asyncio.to_thread(_prepare, service, address, extra)
    task = asyncio.create_task(server.serve([listener]))
    try:
        yield
    finally:
        server.should_exit = True
        await task
