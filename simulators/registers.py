"""A simulated device's registers, with the limits and quirks that its entry declares."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from ..config.devices import ModbusDevice
from ..config.points import BIT_TABLES, Order, RegisterPoint, Table
from ..drivers.modbus import codec
from ..drivers.modbus.messages import Refusal
from ..drivers.modbus.planner import MAX_BITS, merge
from ..drivers.numbers import unscale
from .plant import Plant

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE = 1, 2, 3
WIDEST = 4  # a read may start or end inside a value of this many registers

Cell = list[tuple[str, RegisterPoint]]  # the tags at one address, by full name


class Registers:
    def __init__(self, device: ModbusDevice, plant: Plant) -> None:
        self.device, self._plant = device, plant
        self._order: Order = device.connection.order
        self._last: dict[str, tuple[Any, list[int]]] = {}  # most values hold still
        self._cells_in = lru_cache(1000)(self._find)
        cells: dict[tuple[str, int, int], Cell] = defaultdict(list)
        # A tag for the whole of a register comes before those for its bits.
        for short, point in sorted(device.points.items(), key=lambda item: item[1].bit is not None):
            cells[point.table, point.address, point.width].append((f"{device.name}.{short}", point))
        # Narrow ones first, so that a value that spans one of them wins.
        self._cells = dict(sorted(cells.items(), key=lambda item: item[0][2]))
        # A profile describes a real device, which has only its own addresses. Otherwise any up to
        # the last tag can be read.
        strict = device.connection.profile is not None
        self._spans = [
            (block.table, block.start if strict else 0, block.start + block.count)
            for block in merge(device.points, 65536, device.connection.max_gap if strict else 65536)
        ]
        self._inside = {(t, a + n) for t, a, width in cells for n in range(1, width) if strict}

    def read(self, table: Table, address: int, count: int) -> list[int]:
        end = address + count
        if count > (MAX_BITS if table in BIT_TABLES else self.device.connection.max_registers):
            raise Refusal(ILLEGAL_VALUE)
        cells = self._cells_in(table, address, end)
        words = [0] * (count + 2 * WIDEST)
        for start, cell in cells:
            found = self._words(cell)
            words[start - address + WIDEST : start - address + WIDEST + len(found)] = found
        return words[WIDEST:-WIDEST]

    def _find(self, table: Table, address: int, end: int) -> list[tuple[int, Cell]]:
        spans = (span for span in self._spans if span[0] == table)
        known = any(first <= address and end <= last for _, first, last in spans)
        if not known or (table, address) in self._inside:
            raise Refusal(ILLEGAL_ADDRESS)
        return [
            (start, cell)
            for (its_table, start, width), cell in self._cells.items()
            if its_table == table and address - width < start < end
        ]

    def write(self, table: Table, address: int, words: Sequence[int], multiple: bool) -> bool:
        """Say whether the device answers."""
        if table == "holding" and self.device.connection.write_function == (6 if multiple else 16):
            raise Refusal(ILLEGAL_FUNCTION)
        written = [
            (tag, point, words[start - address : start - address + width])
            for (its_table, start, width), cell in self._cells.items()
            if its_table == table and address <= start <= address + len(words) - width
            for tag, point in cell
            if point.writable
        ]
        if sum(point.width for _, point, _ in written) != len(words):
            raise Refusal(ILLEGAL_ADDRESS)
        readings = {tag: codec.decoder(point, self._order)(own) for tag, point, own in written}
        if any(reading.bad for reading in readings.values()):
            raise Refusal(ILLEGAL_VALUE)
        for tag, reading in readings.items():
            self._plant.write(tag, reading.value)
        return not any(point.unanswered for _, point, _ in written)

    def _words(self, cell: Cell) -> list[int]:
        tag, point = cell[0]
        if point.self_clearing:
            return [0] * point.width
        if point.table in BIT_TABLES:
            return [bool(self._plant.read(tag))]
        mask = 0
        for name, each in cell:
            if each.bit is not None and self._plant.read(name):
                mask |= 1 << each.bit
        if mask or point.bit is not None:
            if point.floating:
                return codec.pack(point, self._order, unscale(point, mask))
            return codec.to_words(mask.to_bytes(2 * point.width), point.order or self._order)
        value, last = self._plant.read(tag), self._last.get(tag)
        if last is None or last[0] != value:
            last = self._last[tag] = value, self._encoded(point, value)
        return last[1]

    def _encoded(self, point: RegisterPoint, value: Any) -> list[int]:
        low, high = point.capacity
        if value is None:  # an open loop, told as well as the device can tell it
            pattern = None if point.loop else next(iter(point.invalid), None)
            raw = unscale(point, 0) if point.loop else math.nan if point.floating else 0
        else:
            raw = codec.raw_value(point, value)
            beyond = point.over_range if raw > high else point.under_range if raw < low else []
            pattern = next(iter(beyond), None)
        if pattern is not None:
            data = (pattern % 2 ** (16 * point.width)).to_bytes(2 * point.width)
            return codec.to_words(data, point.order or self._order)
        if math.isfinite(raw) or not point.floating:
            raw = min(max(raw, low), high)
        return codec.pack(point, self._order, raw if point.floating else round(raw))
