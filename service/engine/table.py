"""The present value of every tag, and how values go overdue."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ...config.devices import HEALTH, AnyDevice
from ...config.points import Point
from ...config.station import Station
from ...models.readings import NOT_READ, Reading, bad
from .messages import Moment

# A device has this long to connect at start-up, or its overdue time if that is longer.
START_UP = 5.0


@dataclass
class Source:
    device: AnyDevice
    names: dict[str, str]  # full names of the polled tags
    deadlines: dict[str, float]
    heard_until: float
    due: float
    checked: Mapping[str, Point]
    unchanged: dict[str, tuple[float, float]] = field(default_factory=dict)  # value, since


class Table:
    def __init__(self, station: Station, moment: Moment, absent: Collection[str] = ()) -> None:
        """The devices in `absent` are not expected to be heard, and so are never lost."""
        self.groups: dict[str, list[str]] = {}
        for tag in station.tags.values():
            if tag.readable:
                self.groups.setdefault(tag.group, []).append(tag.name)
        self.values = {name: NOT_READ for names in self.groups.values() for name in names}
        self.stamps = dict.fromkeys(self.groups, moment.wall)
        self._sources = {}
        for name, device in station.devices.items():
            first = moment.clock + max(START_UP, device.connection.overdue)
            first = math.inf if name in absent else first
            polled = device.polled
            checked = {tag: each for tag, each in polled.items() if each.range or each.frozen_after}
            names = {tag: f"{name}.{tag}" for tag in polled}
            deadlines = dict.fromkeys(polled, first)
            self._sources[name] = Source(device, names, deadlines, first, first, checked)

    @property
    def due(self) -> float:
        return min(source.due for source in self._sources.values())

    def lost(self, device: str) -> bool:
        return self.values[f"{device}.connected"].value is False

    def take(self, device: str, readings: Mapping[str, Reading], now: float) -> bool:
        """Take a delivery. Say whether it is worth a record."""
        source, values = self._sources[device], self.values
        deadline, heard = now + source.device.connection.overdue, False
        for tag, reading in readings.items():
            if tag in source.names:
                heard = True
                if tag in source.checked and not reading.bad:
                    reading = _checked(source, tag, reading, now)
                values[source.names[tag]] = reading
                source.deadlines[tag] = deadline
            elif tag in HEALTH and tag != "connected":
                values[f"{device}.{tag}"] = reading
        if heard:
            values[f"{device}.connected"] = Reading(True)
            source.heard_until = deadline
            source.due = min(source.deadlines.values())
        return heard or self.lost(device)

    def expire(self, now: float) -> list[str]:
        """Spoil what is overdue, and return the devices that it belongs to."""
        late = [name for name, source in self._sources.items() if now >= source.due]
        for name in late:
            source = self._sources[name]
            error = self.values[f"{name}.last_error"].value
            overdue = bad(f"overdue: {error}" if error else "overdue")
            for tag, deadline in source.deadlines.items():
                if now >= deadline:
                    self.values[source.names[tag]] = overdue
                    source.deadlines[tag] = math.inf
            if now >= source.heard_until:
                self.values[f"{name}.connected"] = Reading(False)
                self.values[f"{name}.latency"] = overdue
            source.due = min(source.deadlines.values())
        return late


def _checked(source: Source, tag: str, reading: Reading, now: float) -> Reading:
    point, value = source.checked[tag], reading.value
    if point.range and not point.range[0] <= value <= point.range[1]:
        over = value > point.range[1]
        return bad(f"{value:g} is {'over' if over else 'under'} range", 1 if over else -1)
    if point.frozen_after and not reading.beyond:
        last, since = source.unchanged.get(tag, (None, now))
        if value != last:
            source.unchanged[tag] = value, now
        elif now - since >= point.frozen_after:
            return bad(f"frozen at {value:g}")
    return reading
