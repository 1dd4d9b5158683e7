"""What the publishers share."""

import asyncio
import ssl
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial

from ...config.problems import BadInput
from ...config.publish_section import Publish, Server
from ..runtime import Runtime

FIRST_PAUSE, LONGEST_PAUSE = 0.25, 5.0
ALARM_AFTER = 3  # failures in a row


class Publisher(ABC):
    name: str

    def __init__(self, runtime: Runtime) -> None:
        self.runtime, self.journal = runtime, runtime.journal
        self.failure = "not yet connected"
        self.rejected = 0
        self._failures = 0

    @abstractmethod
    async def publish(self) -> None:
        """Publish until cancelled."""

    async def run(self) -> None:
        while True:
            try:
                await self.publish()
            except Exception as error:  # no fault of a publisher may stop the engine
                await self.failed(f"{type(error).__name__}: {error}", LONGEST_PAUSE)

    @property
    def backlog(self) -> int:
        """How many records and events it has yet to send."""
        cursors = (name for name in self.journal.taken if name.startswith(self.name))
        return sum(map(self.journal.backlog, cursors))

    async def drained(self) -> None:
        while self.backlog and not self._failures:
            await self.journal.news().wait()

    def working(self) -> None:
        self.failure, self._failures = "", 0
        self.runtime.fault(f"{self.name}.failing", "")

    async def failed(self, reason: str, pause: float = 0.0) -> None:
        """Note a failure, and wait before the next try."""
        self.failure, self._failures = reason, self._failures + 1
        if self._failures >= ALARM_AFTER or pause:
            self.runtime.fault(f"{self.name}.failing", reason)
        backed_off = FIRST_PAUSE * 2 ** min(self._failures - 1, 10)
        await asyncio.sleep(pause or min(backed_off, LONGEST_PAUSE))


def prepare_publishers(publish: Publish) -> list[Callable[[Runtime], Publisher]]:
    """Load libraries and certificates now: once the engine runs, that would hold it up."""
    makers: list[Callable[[Runtime], Publisher]] = []
    if mqtt := publish.mqtt:
        from .mqtt import MqttPublisher

        tls = _tls("mqtt", mqtt) if mqtt.url.scheme == "mqtts" else None
        makers.append(partial(MqttPublisher, mqtt, tls))
    if influxdb := publish.influxdb:
        from .influxdb import InfluxPublisher

        makers.append(partial(InfluxPublisher, influxdb, _tls("influxdb", influxdb)))
    return makers


def _tls(name: str, server: Server) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=server.ca)
        if server.certificate:
            context.load_cert_chain(server.certificate, server.key, password="")
    except OSError as error:
        files = ", ".join(str(path) for path in (server.ca, server.certificate, server.key) if path)
        cause = "not PEM, or under a passphrase" if isinstance(error, ssl.SSLError) else None
        raise BadInput(f"publish.{name}: cannot use {files}: {cause or error.strerror}.") from None
    return context
