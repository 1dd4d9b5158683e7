"""Merging tags into the fewest read requests that a device allows."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from ...config.devices import ModbusDevice
from ...config.points import BIT_TABLES, RegisterPoint, Table

MAX_BITS = 2000


class Member(NamedTuple):
    address: int
    end: int
    tag: str


@dataclass(frozen=True, eq=False)
class Block:
    """One read request."""

    table: Table
    members: tuple[Member, ...]

    @property
    def start(self) -> int:
        return self.members[0].address

    @property
    def count(self) -> int:
        return max(member.end for member in self.members) - self.start

    def __str__(self) -> str:
        last = f" to {self.start + self.count - 1}" if self.count > 1 else ""
        return f"{self.table} {self.start}{last}"


def plan(device: ModbusDevice) -> list[Block]:
    return merge(device.polled, device.connection.max_registers, device.connection.max_gap)


def merge(points: Mapping[str, RegisterPoint], max_registers: int, max_gap: int) -> list[Block]:
    """Fill each request as far as it will go, which is optimal on a line. No value is split."""
    blocks = []
    ordered = sorted(
        (p.table, Member(p.address, p.address + p.width, n)) for n, p in points.items()
    )
    for table, entries in groupby(ordered, key=lambda entry: entry[0]):
        most = MAX_BITS if table in BIT_TABLES else max_registers
        runs: list[list[Member]] = []
        end = 0
        for _, member in entries:
            if (
                not runs
                or member.address - end > max_gap
                or member.end - runs[-1][0].address > most
            ):
                runs.append([])
            runs[-1].append(member)
            end = max(end, member.end)
        blocks += [Block(table, tuple(run)) for run in runs]  # pyright: ignore[reportArgumentType]
    return blocks


def split(block: Block) -> list[Block]:
    """Cut a refused block in two, at the gap nearest its middle if it has one.

    A block of one address range cannot be cut, and gives nothing.
    """
    members = block.members
    cuts = [n for n in range(1, len(members)) if members[n][:2] != members[n - 1][:2]]
    gaps = [n for n in cuts if members[n].address > members[n - 1].end]
    if not cuts:
        return []
    cut = min(gaps or cuts, key=lambda n: abs(2 * n - len(members)))
    return [Block(block.table, members[:cut]), Block(block.table, members[cut:])]
