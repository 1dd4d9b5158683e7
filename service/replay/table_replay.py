"""Replaying a table of measurements."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ...config.station import Station
from ...config.tables.recording import Recording
from ...config.tables.rows import Progress
from ...models.readings import Reading
from ..engine.core import Engine
from ..engine.messages import Inputs, Memory, Moment, Step
from ..journal.entries import Entry, Stamper


class Frame(NamedTuple):
    engine: Engine
    step: Step
    entries: list[Entry]


def take_step(engine: Engine, stamper: Stamper, moment: Moment, inputs: Inputs) -> Frame:
    step = engine.step(moment, inputs)
    return Frame(engine, step, [stamper.stamp(event, moment.wall) for event in step.events])


def replay_table(
    station: Station, recording: Recording, hold: float | None, progress: Progress
) -> Iterator[Frame]:
    """Between rows the engine steps only when a timer runs out, so a gap costs nothing."""
    polls: dict[str, float] = defaultdict(float)
    for tag, interval in recording.intervals.items():
        polls[station.tags[tag].group] = max(polls[station.tags[tag].group], interval)
    station = _as_recorded(station, polls, hold)
    engine, stamper, start, clock = None, Stamper(), 0.0, 0.0
    for number, (time, readings) in enumerate(recording):
        if engine is None:
            start, absent = time, station.devices.keys() - polls.keys()
            engine = Engine(station, Memory(), Moment(0.0, time), absent)
        now = round(time - start, 6)
        while (clock := max(engine.due, clock + 1e-3)) < now - 1e-6:
            yield take_step(engine, stamper, Moment(clock, start + clock), Inputs())
        deliveries: dict[str, dict[str, Reading]] = defaultdict(dict)
        for name, reading in readings.items():
            deliveries[station.tags[name].group][station.tags[name].short] = reading
        clock = now
        yield take_step(engine, stamper, Moment(now, time), Inputs(deliveries))
        if number % 1000 == 0:
            progress(number / recording.times)


def unrecorded(station: Station, recording: Recording) -> list[str]:
    """Return the device tags that the logic needs and the recording lacks."""
    needed = {tag for use in station.models.values() for tag in use.inputs}
    needed |= {tag for a in station.alarms.values() if a.condition for tag in a.condition.tags}
    needed |= {cause for trip in station.trips.values() for cause in trip.causes}
    polled = (f"{name}.{tag}" for name, each in station.devices.items() for tag in each.polled)
    return [tag for tag in polled if tag in needed and tag not in recording.intervals]


def _as_recorded(station: Station, polls: dict[str, float], hold: float | None) -> Station:
    """A device counts as polled no faster than it was recorded."""
    devices = dict(station.devices)
    for name, interval in polls.items():
        connection = devices[name].connection
        timing = (
            {"poll": 0.0, "timeout": hold} if hold else {"poll": max(connection.poll, interval)}
        )
        devices[name] = replace(devices[name], connection=connection.model_copy(update=timing))
    return replace(station, devices=devices, control=False)
