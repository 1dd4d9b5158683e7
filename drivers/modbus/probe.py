"""Reading registers of unknown meaning. Nothing here writes."""

import math
import struct
from collections.abc import Iterator, Mapping
from typing import NamedTuple, get_args

from ...config.devices import ModbusConnection
from ...config.points import BIT_TABLES, Order, Table
from ..numbers import shortest
from . import messages
from .codec import CODES, to_bytes
from .link import Link
from .messages import Refusal, WrongReply

ORDERS: tuple[Order, ...] = get_args(Order)
# The sizes that a measurement or a counter is likely to have.
PLAUSIBLE = {
    "float32": (1e-4, 1e7),
    "float64": (1e-4, 1e7),
    "int32": (1, 1e7),
    "int64": (2**32, 1e13),
}


class Decoding(NamedTuple):
    type: str
    order: Order
    value: float


async def read_range(
    settings: ModbusConnection, table: Table, start: int, count: int
) -> dict[int, int | str]:
    """Return each address's content, or why it has none. A refused block is read in parts."""
    link, found = Link([settings]), {}
    most = 2000 if table in BIT_TABLES else 124
    waiting = [(at, min(most, start + count - at)) for at in range(start, start + count, most)]
    try:
        while waiting:
            at, size = waiting.pop(0)
            try:
                values = await link.ask(settings, messages.read(table, at, size))
            except WrongReply as error:
                if size > 1 and isinstance(error, Refusal) and error.code in (0x02, 0x03):
                    # Some devices serve a 32-bit value only whole, so cut at an even address.
                    cut = max((at + size // 2) // 2 * 2 - at, 2 - at % 2) if size > 2 else 1
                    waiting[:0] = [(at, cut), (at + cut, size - cut)]
                    continue
                values = [str(error)] * size
            found |= dict(enumerate(values, at))
    finally:
        link.close()
    return found


def wide_decodings(found: Mapping[int, int | str], address: int) -> Iterator[Decoding]:
    """Go through the plausible values of two or four registers that start at an address."""
    for kind, (least, greatest) in PLAUSIBLE.items():
        width = int(kind[-2:]) // 16
        words = [w for n in range(width) if isinstance(w := found.get(address + n), int)]
        for order in ORDERS if len(words) == width else ():
            [value] = struct.unpack(f">{CODES[kind]}", to_bytes(words, order))
            if math.isfinite(value) and least <= abs(value) < greatest:
                yield Decoding(kind, order, shortest(value) if kind == "float32" else value)
