"""From a device's raw number to a reading, and back."""

import math
import struct

from ..config.points import Loop, Point
from ..models.readings import Reading, bad, uncertain

FLOAT32 = struct.Struct(">f")


def shortest(value: float) -> float:
    """Return the shortest decimal that is the same float32, so that 17.1 is not 17.100000381.

    >>> shortest(17.100000381469727)
    17.1
    """
    if not 0 < abs(value) < 3e38:
        return value
    for digits in (6, 7, 8, 9):
        short = float(f"{value:.{digits}g}")
        if FLOAT32.unpack(FLOAT32.pack(short))[0] == value:
            return short
    return value


def off_scale(direction: int) -> Reading:
    return bad("over range" if direction > 0 else "under range", direction)


def scale(point: Point, raw: float) -> Reading:
    value = float(f"{raw * point.scale + point.offset:.15g}") if point.scaled else raw
    if math.isnan(value):
        return bad("not a number")
    return off_scale(1 if value > 0 else -1) if math.isinf(value) else Reading(value)


def unscale(point: Point, value: float) -> float:
    return (value - point.offset) / point.scale if point.scaled else value


def from_current(loop: Loop, current: float) -> Reading:
    """Judge a loop current in mA by NAMUR NE 43.

    A current above the band may be a failure or a true excess, so it counts as over range.
    One below it is most often a cut wire, which says nothing of the process.

    >>> from_current(Loop(span=(0, 100)), 12).value, from_current(Loop(span=(0, 100)), 0).reason
    (50.0, 'loop failure, 0 mA')
    """
    low, high = loop.span
    upward = 1 if high > low else -1
    if current <= loop.failure[0]:
        return bad(f"loop failure, {current:g} mA")
    if current >= loop.failure[1]:
        return bad(f"loop failure, {current:g} mA", upward)
    value = float(f"{low + (current - 4) / 16 * (high - low):.12g}")
    if loop.measuring[0] < current < loop.measuring[1]:
        return Reading(value)
    return uncertain(value, "loop saturated", upward if current > 12 else -upward)


def to_current(loop: Loop, value: float) -> float:
    low, high = loop.span
    return min(max(4 + 16 * (value - low) / (high - low), loop.measuring[0]), loop.measuring[1])
