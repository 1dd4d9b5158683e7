"""A cylinder on one duty, against every limit (Sager, step C and selection step 5)."""

from typing import NamedTuple

from .cylinder import Cylinder, Delivery, Duty, Limits, delivery, discharge_temperature, rod_loads


class Check(NamedTuple):
    name: str
    value: float
    limit: float
    least: bool = False  # the limit is a floor

    @property
    def margin(self) -> float:
        return self.value - self.limit if self.least else self.limit - self.value

    @property
    def passed(self) -> bool:
        # A load of exactly zero does not reverse, but any other limit may be met exactly.
        return self.margin > 0 if self.name == "reversal" else self.margin >= -1e-9 * self.limit


class Rating(NamedTuple):
    cylinder: Cylinder
    duty: Duty
    discharge_temperature: float
    compression: float
    tension: float
    delivery: Delivery
    checks: list[Check]

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if not check.passed]


def rate(
    cylinder: Cylinder, duty: Duty, limits: Limits, working_pressure: float | None = None
) -> Rating:
    """Work out a cylinder at full load, and check it against each limit that is given.

    >>> six = Cylinder(bore=0.1524, rod=0.0635, stroke=0.3302, speed=327 / 60, clearance=0.09)
    >>> rating = rate(six, Duty(1.746e6, 7.331e6, 300, 1.267), Limits(max_rod_load=100e3))
    >>> [check.name for check in rating.failures]
    ['rod_load_compression']
    """
    hot = discharge_temperature(duty.temperature, duty.ratio, duty.exponent)
    compression, tension = rod_loads(cylinder.bore, cylinder.rod, duty.suction, duty.discharge)
    moved = delivery(cylinder, duty)
    figures = [
        ("ratio", duty.ratio, limits.max_ratio, False),
        ("discharge_temperature", hot, limits.max_discharge_temperature, False),
        (
            "volumetric_efficiency",
            moved.volumetric_efficiency,
            limits.min_volumetric_efficiency,
            True,
        ),
        ("capacity", moved.capacity, limits.min_capacity, True),
        ("power", moved.power, limits.max_power, False),
        ("rod_load_compression", compression, limits.max_rod_load, False),
        ("rod_load_tension", tension, limits.max_rod_load, False),
        ("reversal", min(compression, tension), 0.0, True),
        ("working_pressure", duty.discharge, working_pressure, False),
    ]
    checks = [Check(name, *rest) for name, *rest in figures if rest[1] is not None]
    return Rating(cylinder, duty, hot, compression, tension, moved, checks)
