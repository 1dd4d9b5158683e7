"""From field data to stages, frames and cylinders (Sager, steps A to F and selection steps 1 to 5).

The paper gives no method for several stages. Here each is a cylinder on a frame of its own. They
are shortlisted at equal ratios, and then checked at the pressures at which they would really meet.
"""

from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

from .catalogue import Offered
from .cylinder import Duty, GasLimits, Limits, delivery, discharge_temperature
from .rating import Rating, rate

MOST_STAGES = 4
SHORTLIST = 4  # of each stage's smallest passing cylinders, which are tried together


class Need(NamedTuple):
    flow: float  # mol/s
    duty: Duty  # of all the stages together
    intercooled_to: float
    limits: GasLimits
    atmosphere: float

    def duties(self, pressures: Sequence[float]) -> list[Duty]:
        inlets = [self.duty.temperature] + [self.intercooled_to] * MOST_STAGES
        return [
            Duty(low, high, inlet, self.duty.exponent)
            for (low, high), inlet in zip(pairwise(pressures), inlets, strict=False)
        ]

    def even(self, stages: int) -> list[float]:
        """Return the pressures before, between and after stages of equal ratio."""
        return [self.duty.suction * self.duty.ratio ** (n / stages) for n in range(stages + 1)]


class Candidate(NamedTuple):
    offered: Offered
    rating: Rating

    @property
    def size(self) -> tuple[float, float]:
        return self.offered.frame.max_power, self.offered.cylinder.displacement


class Sizing(NamedTuple):
    least_stages: int  # that the ratio and the temperature allow
    candidates: list[list[Candidate]]  # for each stage, at equal ratios, smallest first
    chosen: list[Candidate]  # at the pressures at which they meet; empty if nothing will do


def least_stages(need: Need) -> int | None:
    """Return the fewest equal stages that keep the ratio and temperature in their limits.

    >>> least_stages(Need(1, Duty(1e5, 9e5, 300, 1.27), 300, GasLimits(), 1e5))
    2
    """
    for stages in range(1, MOST_STAGES + 1):
        duties = need.duties(need.even(stages))
        hottest = max(discharge_temperature(d.temperature, d.ratio, d.exponent) for d in duties)
        cool = hottest <= need.limits.max_discharge_temperature
        if cool and duties[0].ratio <= need.limits.max_ratio * (1 + 1e-9):
            return stages
    return None


def size(need: Need, catalogue: Sequence[Offered], fewest: int) -> Sizing:
    """Choose the fewest stages, then the smallest frames, then the smallest cylinders."""
    tried = []
    for stages in range(fewest, MOST_STAGES + 1):
        candidates = [
            sorted((_candidate(need, each, duty) for each in catalogue), key=lambda c: c.size)
            for duty in need.duties(need.even(stages))
        ]
        tried.append(candidates)
        passing = [[each for each in stage if not each.rating.failures] for stage in candidates]
        trains = product(*(stage[:SHORTLIST] for stage in passing))
        for train in sorted(trains, key=_total_size):
            met = _together(need, [each.offered for each in train])
            if met and not any(each.rating.failures for each in met):
                return Sizing(fewest, candidates, met)
    return Sizing(fewest, tried[0], [])


def _total_size(train: Sequence[Candidate]) -> tuple[float, float]:
    return sum(each.size[0] for each in train), sum(each.size[1] for each in train)


def _candidate(need: Need, offered: Offered, duty: Duty) -> Candidate:
    limits = Limits(
        **{key: getattr(need.limits, key) for key in GasLimits.model_fields},
        max_rod_load=offered.frame.max_rod_load,
        max_power=offered.frame.max_power,
        min_capacity=need.flow,
    )
    working_pressure = offered.entry.working_pressure + need.atmosphere
    return Candidate(offered, rate(offered.cylinder, duty, limits, working_pressure))


def _together(need: Need, train: Sequence[Offered]) -> list[Candidate]:
    """Raise each interstage pressure while more gas reaches it than leaves, until none does."""
    pressures = need.even(len(train))
    for _ in range(300):
        duties = need.duties(pressures)
        flows = [delivery(o.cylinder, d).capacity for o, d in zip(train, duties, strict=True)]
        if max(flows) - min(flows) <= 1e-7 * max(flows):
            return [_candidate(need, *pair) for pair in zip(train, duties, strict=True)]
        for n, (reaching, leaving) in enumerate(pairwise(flows), start=1):
            pressures[n] *= 1 + 0.3 * (reaching - leaving) / max(reaching, leaving, need.flow)
    return []
