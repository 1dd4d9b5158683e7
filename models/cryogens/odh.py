"""Oxygen deficiency in one zone, by partial pressure (Jefferson Lab ES&H Manual 6540)."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Field, model_validator

from ..atmosphere import MMHG
from ..declaration import Dimension, Fraction, Model, Settings, Signal, quantity, tag_of
from ..readings import Reading, bad, derive, uncertain
from ..timing import Trend

TREND_WINDOW = 20.0
NORMAL, WARNING, DANGER = range(3)
STATES = ("normal", "warning", "danger", "unknown")

Sensor = Annotated[str, tag_of(Dimension.FRACTION)]
PartialPressure = Annotated[float, Field(gt=0), quantity(Dimension.PARTIAL_PRESSURE)]


class OdhSettings(Settings):
    sensors: Annotated[list[Sensor], Field(min_length=1)]
    twins: list[Annotated[list[str], Field(min_length=2)]] = Field(default_factory=list)
    warning_below: Fraction = 0.195
    warning_pressure: PartialPressure = 140 * MMHG
    danger_pressure: PartialPressure = 135 * MMHG

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if strangers := {name for group in self.twins for name in group} - set(self.sensors):
            raise ValueError(f"add {', '.join(sorted(strangers))} to sensors, or not to twins.")
        if self.danger_pressure > self.warning_pressure:
            raise ValueError("danger_pressure must not be above warning_pressure.")
        return self


class Odh(Model[OdhSettings]):
    """Its memory holds the level of each sensor that was last seen low."""

    settings_type = OdhSettings

    @classmethod
    def outputs(cls, settings: OdhSettings) -> dict[str, Signal]:
        return {
            "state": Signal(Dimension.TEXT, "The zone's state", STATES),
            "oxygen": Signal(Dimension.FRACTION, "The lowest usable sensor"),
            "partial_pressure": Signal(Dimension.PARTIAL_PRESSURE, "At the station's elevation"),
            "time_to_limit": Signal(Dimension.TIME, "Time to danger at the present trend"),
            "warning": Signal(Dimension.BOOLEAN, "In warning or in danger"),
            "danger": Signal(Dimension.BOOLEAN, "At or under the danger pressure"),
        }

    def __init__(self, settings: OdhSettings, atmosphere: float) -> None:
        super().__init__(settings, atmosphere)
        self._trends = {name: Trend(TREND_WINDOW) for name in settings.sensors}

    def step(self, inputs: Mapping[str, Reading], now: float) -> dict[str, Reading]:
        sensors = {name: inputs[name] for name in self.settings.sensors}
        for name, reading in sensors.items():
            self._trends[name].add(reading, now)
            held = NORMAL if reading.good else self.memory.get(name, NORMAL)
            self.memory[name] = max(held, self._level(reading))

        usable = {name: reading.value for name, reading in sensors.items() if not reading.bad}
        doubt = self._doubt(sensors)
        if not usable:
            oxygen = doubt
        elif doubt.good:
            oxygen = derive(float, sensors[min(usable, key=usable.__getitem__)])
        else:
            oxygen = uncertain(min(usable.values()), doubt.reason)

        warning, danger = (self._reached(level, sensors, doubt) for level in (WARNING, DANGER))
        return {
            "state": _state(warning, danger),
            "oxygen": oxygen,
            "partial_pressure": derive(lambda fraction: fraction * self.atmosphere, oxygen),
            "time_to_limit": derive(lambda _: self._time_to_limit(usable), oxygen),
            "warning": warning,
            "danger": danger,
        }

    def _level(self, reading: Reading) -> int:
        if reading.beyond < 0:
            return DANGER
        if reading.bad:
            return NORMAL
        settings, pressure = self.settings, reading.value * self.atmosphere
        if pressure <= settings.danger_pressure:
            return DANGER
        low = reading.value < settings.warning_below or pressure < settings.warning_pressure
        return WARNING if low else NORMAL

    def _doubt(self, sensors: Mapping[str, Reading]) -> Reading:
        """Return a reading with the worst quality among sensors that no good twin covers."""
        covered = {
            name
            for group in self.settings.twins
            if any(sensors[twin].good for twin in group)
            for name in group
        }
        return derive(lambda *_: False, *(sensors[name] for name in sensors if name not in covered))

    def _reached(self, level: int, sensors: Mapping[str, Reading], doubt: Reading) -> Reading:
        low = [reading for name, reading in sensors.items() if self.memory[name] >= level]
        if not low:
            return bad(doubt.reason) if doubt.bad else doubt
        if any(reading.good for reading in low):
            return Reading(True)
        return uncertain(True, f"held low; {low[0].reason}")

    def _time_to_limit(self, usable: Mapping[str, float]) -> float:
        limit = self.settings.danger_pressure / self.atmosphere
        return min(
            self._trends[name].time_to(limit - fraction) if fraction > limit else 0.0
            for name, fraction in usable.items()
        )


def _state(warning: Reading, danger: Reading) -> Reading:
    if danger.value:
        return danger._replace(value="danger")
    if warning.bad:
        return uncertain("unknown", warning.reason)
    return warning._replace(value="warning" if warning.value else "normal")
