"""The JSON topics."""

import aiomqtt

from ...config.publish_section import Mqtt
from ...drivers.tasks import all_of
from ..engine import views
from ..engine.messages import rfc3339
from ..journal.entries import Record, encode
from ..runtime import Runtime
from .mqtt_client import BATCH, Client
from .mqtt_format import Format, Readings

TRIP_KEYS = ("tripped", "first_out", "sequence", "bypasses")  # the rest changes with no event


class JsonFormat(Format):
    def __init__(self, settings: Mqtt, runtime: Runtime) -> None:
        super().__init__(settings, runtime)
        self._root = f"pipeorgan/{runtime.station.name}"
        self._retained: dict[str, bytes] = {}

    def will(self) -> aiomqtt.Will:
        return aiomqtt.Will(f"{self._root}/status", "offline", qos=1, retain=True)

    async def greet(self, client: Client) -> None:
        self._retained = {}
        await client.subscribe([(f"{self._root}/{each}/+", 0) for each in ("alarms", "trips")])
        await client.publish(f"{self._root}/status", "online", qos=1, retain=True)

    async def hear(self, client: Client, message: aiomqtt.Message) -> None:
        """Clear the retained state of an alarm or trip that the station no longer has."""
        if message.retain and message.payload:
            *_, section, name = message.topic.value.split("/")
            engine = self.runtime.engine
            if name not in (engine.board.alarms if section == "alarms" else engine.trips.trips):
                await client.publish(message.topic.value, b"", qos=1, retain=True)

    async def send(self, client: Client, group: str, time: int, readings: Readings) -> None:
        if news := self.changed(group, time, readings, whole=self.settings.deadbands is None):
            values = {tag: reading.value for tag, reading in news.items()}
            quality = {tag: each.quality for tag, each in news.items() if not each.good}
            self._post(client, group, time, values, quality)

    async def send_record(self, client: Client, record: Record) -> None:
        if self.settings.deadbands is None and (values := record.good_values()):
            return self._post(client, record.layout.name, record.time, values, {})
        await super().send_record(client, record)

    def _post(self, client: Client, group: str, time: int, values: dict, quality: dict) -> None:
        message = {"time": rfc3339(time / 1e6), "values": values, "quality": quality}
        client.post(f"{self._root}/values/{group}", encode(message))

    async def states(self, client: Client) -> None:
        engine, moment = self.runtime.engine, self.runtime.moment
        present = {}
        for name in engine.trips.trips:
            view = views.trip(engine, name, moment)
            present[f"trips/{name}"] = encode({key: view[key] for key in TRIP_KEYS})
        for name in engine.board.alarms:
            present[f"alarms/{name}"] = encode(views.alarm(engine, name, moment))
        news = [each for each in present.items() if each not in self._retained.items()]
        for first in range(0, len(news), BATCH):
            batch = news[first : first + BATCH]
            await all_of([client.publish(f"{self._root}/{t}", p, 1, retain=True) for t, p in batch])
            self._retained.update(batch)
