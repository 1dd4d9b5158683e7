"""Tags whose quality or unit depends on other tags of the same device."""

from collections.abc import Mapping

from ..config.conflicts import show
from ..config.points import Point, RegisterPoint, UnitFrom
from ..config.units import Unit
from ..models.readings import Reading, bad, derive


class Validity:
    def __init__(self, points: Mapping[str, Point]) -> None:
        self._dependent = {
            name: (point, unit_from, {*point.valid_when, *([unit_from.tag] if unit_from else [])})
            for name, point in points.items()
            if (unit_from := point.unit_from if isinstance(point, RegisterPoint) else None)
            or point.valid_when
        }

    def apply(self, readings: Mapping[str, Reading]) -> dict[str, Reading]:
        """Judge one poll. A tag whose status was not read in it is left out, to go overdue."""
        judged = dict(readings)
        for name, (point, unit_from, needs) in self._dependent.items():
            if name not in readings or not needs <= readings.keys():
                judged.pop(name, None)
                continue
            reading = readings[name]
            if unit_from:
                reading = _converted(reading, readings[unit_from.tag], unit_from, point.unit)
            for status, allowed in point.valid_when.items():
                reading = _qualified(reading, status, readings[status], allowed)
            judged[name] = reading
        return judged


def _converted(reading: Reading, code: Reading, unit_from: UnitFrom, unit: Unit) -> Reading:
    if reading.bad:
        return reading
    if code.value not in unit_from.units:
        return bad(f"unit unknown: {unit_from.tag} is {code.reason or code.value}")
    source = unit_from.units[code.value]
    converted = derive(lambda value, _: unit.convert(value, source), reading, code)
    return converted._replace(beyond=reading.beyond)


def _qualified(reading: Reading, name: str, status: Reading, allowed: list) -> Reading:
    if status.value not in allowed:
        cause = f"unknown ({status.reason})" if status.bad else show(status.value)
        # A transmitter past its scale also flags an error, and is no less past its scale.
        return bad(f"{name} is {cause}", reading.beyond if reading.bad else 0)
    if status.good or not reading.good:
        return reading
    return status._replace(value=reading.value, reason=f"{name}: {status.reason}", beyond=0)
