"""Keeping a connection to the broker, and feeding it from the journal."""

import asyncio
import logging
import ssl
from contextlib import suppress

import aiomqtt

from ...config.devices import credentials
from ...config.publish_section import Mqtt
from ...drivers.tasks import all_of
from ..journal.entries import encode
from ..journal.writer import Unreadable
from ..runtime import Runtime
from .mqtt_client import BATCH, Client
from .mqtt_format import Format, StartAgain
from .mqtt_json import JsonFormat
from .publisher import Publisher
from .sparkplug import Sparkplug

EVENTS = "mqtt.events"
KEEP_ALIVE, TIMEOUT = 10, 10.0
BATCH_VALUES = 50_000
AT_A_TIME = 40  # records, after which a poll or a command may have the loop
MOST_BEHIND = 10.0  # values older than this are skipped: subscribers take them for live


class MqttPublisher(Publisher):
    name = "mqtt"

    def __init__(self, settings: Mqtt, tls: ssl.SSLContext | None, runtime: Runtime) -> None:
        super().__init__(runtime)
        self._settings, self._tls = settings, tls
        kind = Sparkplug if settings.format == "sparkplug" else JsonFormat
        self._format: Format = kind(settings, runtime)
        self.journal.cursor(EVENTS, self.journal.head("events"))

    async def publish(self) -> None:
        while True:
            try:
                async with self._client() as client:
                    await self._session(client)
            except StartAgain:
                pass
            except (aiomqtt.MqttError, Unreadable, OSError) as error:
                await self.failed(str(error.__cause__ or error))

    def _client(self) -> Client:
        url = self._settings.url
        user, password = credentials(url, self._settings.user, self._settings.password)
        client = Client(
            url.host,
            url.port,
            username=user,
            password=password,
            identifier=f"pipeorgan-{self.runtime.station.name}",
            will=self._format.will(),
            keepalive=KEEP_ALIVE,
            timeout=TIMEOUT,
            tls_context=self._tls,
            max_queued_incoming_messages=100_000,
            logger=logging.getLogger("aiomqtt"),
        )
        client.pending_calls_threshold = 2 * BATCH + 10  # events and states
        return client

    async def _session(self, client: Client) -> None:
        try:
            await self._format.greet(client)
            self.working()
            await all_of([self._listen(client), self._events(client), self._values(client)])
        finally:
            # A clean disconnection sends no will.
            will = self._format.will()
            with suppress(aiomqtt.MqttError):
                await client.publish(will.topic, will.payload, will.qos, will.retain, timeout=1)
            self._format.parted()

    async def _listen(self, client: Client) -> None:
        """This also notices at once when the connection drops."""
        async for message in client.messages:
            await self._format.hear(client, message)

    async def _events(self, client: Client) -> None:
        journal, topic = self.journal, f"pipeorgan/{self.runtime.station.name}/events"
        while True:
            news = journal.news()
            if journal.taken[EVENTS] >= journal.head("events"):
                await news.wait()
                continue
            head = journal.head("events")
            entries = await journal.read(lambda r: r.events(journal.taken[EVENTS], BATCH))
            await all_of([client.publish(topic, encode(each.plain()), 1) for each in entries])
            journal.taken[EVENTS] = entries[-1].id if entries else head

    async def _values(self, client: Client) -> None:
        journal, cursor, told = self.journal, None, -1
        while True:
            news, head = journal.news(), journal.head("records")
            if cursor is None or journal.failure or self._format.wants_snapshot:
                cursor = head
                await self._format.snapshot(client)
            elif cursor < head:
                records = await journal.read(lambda r, after=cursor: r.records(after, BATCH_VALUES))
                cursor = records[-1].id if records else head
                if records and self.runtime.moment.wall - records[0].time / 1e6 > MOST_BEHIND:
                    cursor = None
                    continue
                for count, record in enumerate(records, 1):
                    await self._format.update(client, record)
                    if count % AT_A_TIME == 0:
                        await asyncio.sleep(0)
            await client.drain()
            if told != self.runtime.statistics.events:
                told = self.runtime.statistics.events
                await self._format.states(client)
            if cursor >= journal.head("records"):
                await news.wait()
