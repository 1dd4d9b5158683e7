"""Grade lines over a profile, and where they call for stations (MERDC Report 2017, section 7).

Everything is in metres of the heaviest fuel. A grade line is the level to which it would rise.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Stretch = tuple[float, float]

MOST_STATIONS = 500
WORTHWHILE = 0.02  # of the limit: a station must take off this much, or it is not placed
HAIR = 1e-6  # m. A grade line steps at a pump or station, between two points this far apart.


class Station(NamedTuple):
    distance: float
    elevation: float
    least: float  # its outlet, as a head
    most: float  # the setting


class Grades(NamedTuple):
    """Each is straight between the points. With no pumps nothing flows, and `flowing` is empty."""

    distance: Array
    ground: Array
    static: Array
    flowing: Array

    @property
    def highest(self) -> Array:
        return np.maximum(self.static, self.flowing) if self.flowing.size else self.static


def stretches(distance: Array, excess: Array) -> list[Stretch]:
    """Return where a quantity that is straight between points is above zero.

    >>> stretches(np.array([0.0, 10, 20]), np.array([-1.0, 1, -3]))
    [(5.0, 12.5)]
    """
    over = excess > HAIR
    edges = np.flatnonzero(over[1:] != over[:-1])
    share = np.clip(excess[edges] / (excess[edges] - excess[edges + 1]), 0, 1)
    crossings = distance[edges] + share * (distance[edges + 1] - distance[edges])
    ends = np.concatenate([distance[:1][over[:1]], crossings, distance[-1:][over[-1:]]]).tolist()
    return list(zip(ends[::2], ends[1::2], strict=True))


def union(*lists: Sequence[Stretch]) -> list[Stretch]:
    """
    >>> union([(1, 3), (7, 8)], [(2, 5)])
    [(1, 5), (7, 8)]
    """
    merged: list[Stretch] = []
    for start, end in sorted(each for listed in lists for each in listed):
        if merged and start <= merged[-1][1]:
            start, reached = merged.pop()
            end = max(end, reached)
        merged.append((start, end))
    return merged


@dataclass(frozen=True)
class Survey:
    distance: Array
    ground: Array
    pumps: Sequence[tuple[float, float]]  # distance, and total discharge head
    gradient: float  # m of head lost in each m

    def grades(self, stations: Sequence[Station] = (), *, backed_up: bool = True) -> Grades:
        """A shut-in line is `backed_up` by the crests downstream, as far as the next pumps."""
        steps = [*(at for at, _ in self.pumps), *(each.distance for each in stations)]
        before = [at - HAIR for at in steps if at > self.distance[0]]
        distance = np.union1d(self.distance, [*steps, *before])
        ground = np.interp(distance, self.distance, self.ground)
        static = np.maximum.accumulate(ground)
        flowing = np.full_like(ground, -np.inf)
        events = [(at, head, True) for at, head in self.pumps]
        for at, head, pumped in sorted([*events, *((s.distance, s.most, False) for s in stations)]):
            start = int(np.searchsorted(distance, at))
            level = ground[start] + head
            if not pumped:
                static[start:] = np.maximum(level, np.maximum.accumulate(ground[start:]))
                level = min(level, flowing[start])
            flowing[start:] = level - self.gradient * (distance[start:] - at)
        if backed_up:
            cuts = np.searchsorted(distance, [at for at, _ in self.pumps])
            crests = [np.maximum.accumulate(part[::-1])[::-1] for part in np.split(ground, cuts)]
            static = np.maximum(static, np.concatenate(crests))
        flowing = np.where(np.isfinite(flowing), flowing, ground)  # before the first pumps
        return Grades(distance, ground, static, flowing if self.pumps else np.empty(0))

    def site(self, limit: float, margin: float, least: float, most: float) -> list[Station]:
        """Go down the line, and place a station wherever the head reaches the limit less margin.

        Its outlet is the most that the next low point can bear, between `least` and `most`.
        """
        stations: list[Station] = []
        passed = -np.inf
        while len(stations) <= MOST_STATIONS:
            grades = self.grades(stations, backed_up=False)
            depth = grades.highest - grades.ground - (limit - margin)
            for start, end in stretches(grades.distance, depth):
                inside = (grades.distance >= start) & (grades.distance <= end)
                start = max([start, *(at for at, _ in self.pumps if start < at < start + 2 * HAIR)])
                elevation = float(np.interp(start, self.distance, self.ground))
                bearable = float(grades.ground[inside].min()) + limit - margin - elevation
                outlet = max(least, min(bearable, most))
                present = np.interp(start, grades.distance, grades.highest) - elevation
                useful = depth[inside].max() > WORTHWHILE * limit and present > outlet
                if start > passed and useful:
                    stations.append(Station(start, elevation, least, outlet))
                    passed = start
                    break
            else:
                break
        return stations
