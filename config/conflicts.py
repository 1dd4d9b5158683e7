"""Logic that is legal but probably not what was meant."""

from collections.abc import Iterator
from itertools import combinations

from ..models.readings import Value
from .station import Station


def conflicts(station: Station) -> Iterator[str]:
    trips = station.trips
    for (name, trip), (other_name, other) in combinations(trips.items(), 2):
        for tag in trip.effects:
            if tag in other.effects and trip.effects[tag] != other.effects[tag]:
                yield (
                    f"Trips {name} and {other_name} set {tag} differently "
                    f"({show(trip.effects[tag])} and {show(other.effects[tag])}). "
                    f"While both are tripped {name} wins, since it comes first."
                )
    for name, trip in trips.items():
        for tag in trip.on_reset:
            if tag in trip.effects and station.outputs[tag].feedback:
                yield f"Resetting {name} moves {tag}. Be sure that it cannot reopen a broken line."
        for tag, value in trip.effects.items():
            rule = station.outputs[tag]
            if rule.pulse and rule.expected(value) is None:
                yield (
                    f"Trip {name} pulses {tag}, and nothing confirms that it acted. "
                    "Give it feedback under `outputs:`."
                )
        for cause in trip.causes:
            if cause in trip.effects:
                yield f"Trip {name} sets its own cause, {cause}, so it may never reset."
            if cause in station.alarms and station.alarms[cause].suppress_when:
                yield f"Suppressing the alarm {cause} does not stop it from tripping {name}."
    if not station.control and (station.heartbeats or any(t.effects for t in trips.values())):
        yield "`control` is false: trips latch and report, but nothing is written."


def show(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:g}" if isinstance(value, float) else str(value)
