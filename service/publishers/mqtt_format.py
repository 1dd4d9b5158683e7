"""What the two MQTT formats share: the present state, and reporting by exception."""

import math
from abc import ABC, abstractmethod

import aiomqtt

from ...config.publish_section import Mqtt
from ...models.readings import Reading
from ..journal.entries import Record
from ..journal.schema import micros
from ..runtime import Runtime
from .mqtt_client import Client

Readings = dict[str, Reading]


class StartAgain(Exception):
    """Disconnect, and connect afresh."""


class Format(ABC):
    def __init__(self, settings: Mqtt, runtime: Runtime) -> None:
        self.settings, self.runtime = settings, runtime
        self.wants_snapshot = False
        self._sent: dict[str, Readings] = {}
        self._refreshed: dict[str, int] = {}
        self._snapped: dict[str, int] = {}

    @abstractmethod
    def will(self) -> aiomqtt.Will: ...

    @abstractmethod
    async def greet(self, client: Client) -> None: ...

    @abstractmethod
    async def hear(self, client: Client, message: aiomqtt.Message) -> None: ...

    @abstractmethod
    async def send(self, client: Client, group: str, time: int, readings: Readings) -> None:
        """Publish a device's or model's update, of which `changed` gives the news."""

    @abstractmethod
    async def states(self, client: Client) -> None:
        """Publish the alarms and trips that have changed."""

    def parted(self) -> None:
        self._sent, self._snapped = {}, {}

    async def snapshot(self, client: Client) -> None:
        """Publish the present values, from the engine."""
        table, tags = self.runtime.engine.table, self.runtime.station.tags
        for group, names in table.groups.items():
            time = micros(table.stamps[group])
            if self._snapped.get(group) != time:
                self._snapped[group] = time
                await self.send(
                    client, group, time, {tags[n].short: table.values[n] for n in names}
                )

    async def update(self, client: Client, record: Record) -> None:
        # The engine is a little ahead of the journal, so the next few records predate a snapshot.
        if not 0 <= self._snapped.get(record.layout.name, -1) - record.time < 30_000_000:
            self._snapped.pop(record.layout.name, None)
            await self.send_record(client, record)

    async def send_record(self, client: Client, record: Record) -> None:
        await self.send(client, record.layout.name, record.time, record.readings())

    def changed(
        self, group: str, time: int, readings: Readings, *, whole: bool = False
    ) -> Readings:
        """Return the readings that have moved by more than their deadbands, and note them sent."""
        sent, bands = self._sent.get(group), self.settings.deadbands or {}
        age = (time - self._refreshed.get(group, 0)) / 1e6
        if whole or sent is None or not 0 <= age < self.settings.refresh:
            self._sent[group], self._refreshed[group] = dict(readings), time
            return readings
        quiet = {"latency": math.inf}  # it changes with every poll, and is no news
        news = {
            tag: reading
            for tag, reading in readings.items()
            if _moved(sent[tag], reading, bands.get(f"{group}.{tag}", quiet.get(tag, 0.0)))
        }
        sent |= news
        return news


def _moved(old: Reading, new: Reading, band: float) -> bool:
    if (
        old.quality != new.quality
        or not band
        or new.bad
        or str in (type(old.value), type(new.value))
    ):
        return old[:2] != new[:2]
    return abs(new.value - old.value) > band
