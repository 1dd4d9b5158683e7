"""Between registers on the wire and values."""

import math
import struct
from collections.abc import Callable, Sequence

from ...config.points import BIT_TABLES, Order, RegisterPoint
from ...models.readings import Reading, Value, bad, uncertain
from ..numbers import from_current, off_scale, scale, shortest, to_current, unscale

CODES = {"int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "int64": "q", "uint64": "Q"}
CODES |= {"float32": "f", "float64": "d"}

Decoder = Callable[[Sequence[int]], Reading]


def to_bytes(words: Sequence[int], order: Order) -> bytes:
    """Put registers in big-endian order. A is the most significant byte.

    >>> round(struct.unpack(">f", to_bytes([0x077A, 0x429B], "CDAB"))[0], 4)
    77.5146
    """
    layout = f"{'<' if order in ('BADC', 'DCBA') else '>'}{len(words)}H"
    return struct.pack(layout, *(words[::-1] if order in ("CDAB", "DCBA") else words))


def to_words(data: bytes, order: Order) -> list[int]:
    layout = f"{'<' if order in ('BADC', 'DCBA') else '>'}{len(data) // 2}H"
    words = list(struct.unpack(layout, data))
    return words[::-1] if order in ("CDAB", "DCBA") else words


def decoder(point: RegisterPoint, order: Order) -> Decoder:
    """Return a function from a tag's own registers, or its one bit, to its reading."""
    if point.table in BIT_TABLES:
        return lambda bits: Reading(bool(bits[0]))
    order = point.order or order
    layout = struct.Struct(f">{CODES[point.type or 'uint16']}")
    upward = 1 if point.scale > 0 else -1
    sentinels = {
        (pattern % 2 ** (8 * layout.size)).to_bytes(layout.size): reading
        for patterns, reading in (
            (point.over_range, off_scale(upward)),
            (point.under_range, off_scale(-upward)),
            (point.invalid, bad("the device sends its code for no value")),
        )
        for pattern in patterns
    }

    def decode(words: Sequence[int]) -> Reading:
        data = to_bytes(words, order)
        return sentinels.get(data) or _interpret(point, layout.unpack(data)[0])

    return decode


def _interpret(point: RegisterPoint, raw: float) -> Reading:
    if point.bit is not None:
        return _bit(point, point.bit, raw)
    if point.states:
        if raw not in point.states:
            return bad(f"{raw} is not a listed state")
        return Reading(point.states[int(raw)])
    reading = scale(point, shortest(raw) if point.type == "float32" else raw)
    return from_current(point.loop, reading.value) if point.loop and reading.good else reading


def _bit(point: RegisterPoint, bit: int, raw: float) -> Reading:
    if not point.floating:
        return Reading(bool(int(raw) >> bit & 1))
    mask = raw * point.scale + point.offset
    if not math.isfinite(mask) or mask < 0 or mask != int(mask):
        return bad(f"{raw:g} is not a bit mask")
    value = bool(int(mask) >> bit & 1)
    # The float keeps only the top bits, so those under its last place are lost to rounding.
    lost = int(mask).bit_length() - (24 if point.type == "float32" else 53)
    return Reading(value) if bit >= lost else uncertain(value, "lost in a float's rounding")


def raw_value(point: RegisterPoint, value: Value) -> float:
    """Return the number that a device holds for a value."""
    if isinstance(value, str):
        return {name: code for code, name in point.states.items()}[value]
    raw = unscale(point, to_current(point.loop, value) if point.loop else value)
    return raw if point.floating or math.isinf(raw) else round(raw)


def pack(point: RegisterPoint, order: Order, raw: float) -> list[int]:
    try:
        data = struct.pack(f">{CODES[point.type or 'uint16']}", raw)
    except (struct.error, OverflowError):
        raise ValueError(f"{raw:g} does not fit in a {point.type}.") from None
    return to_words(data, point.order or order)


def encode(point: RegisterPoint, order: Order, value: Value) -> list[int]:
    """Return a value's registers, or its bit. What does not fit is refused, never wrapped.

    >>> hex(encode(RegisterPoint(holding=0, type="int16"), "ABCD", -3)[0])
    '0xfffd'
    """
    if point.table in BIT_TABLES:
        return [bool(value)]
    return pack(point, order, raw_value(point, value))
