"""A table of distance and elevation."""

import re
from pathlib import Path

from ...models.pipeline.terrain import MOST_POINTS
from ..problems import quoted
from ..units import Unit, parse_unit
from .numerals import Numerals, is_number
from .rows import Row, Table

LENGTH_UNIT = re.compile(r"(?<![^\W_])(km|m|mi|miles?|ft|feet)(?![^\W_])")
ELEVATION = re.compile(r"elev|height|alt", re.IGNORECASE)


def read_profile(path: Path, along: Unit, up: Unit) -> list[tuple[float, float]]:
    """Return its first two columns, in m. Headings above them are passed over."""
    table, points = Table(path), []
    numerals = Numerals(table, fix="Write it with two decimals or four, or with none.")
    for row in table.rows():
        if row.comment:
            continue
        if not points and not any(map(is_number, row.cells[:2])):
            _check_heading(table, row, along, up)
            continue
        distance, elevation = (numerals.read(row.cell(n), row.line) for n in (0, 1))
        if distance is None or elevation is None:
            found = " and ".join(quoted(row.cell(n)) for n in (0, 1))
            raise table.refuse(row.line, f"expected a distance and an elevation, not {found}.")
        point = along.to_si(distance), up.to_si(elevation)
        if not -11000 <= point[1] <= 9000:
            raise table.refuse(row.line, f"{elevation:g} {up.name} is no elevation on Earth.")
        if points and point == points[-1]:
            continue
        if points and point[0] <= points[-1][0]:
            message = "is not past the distance before it. Sort the rows in the direction of flow."
            raise table.refuse(row.line, f"{quoted(row.cell(0))} {message}")
        points.append(point)
        if len(points) > MOST_POINTS:
            raise table.refuse(row.line, f"is past the limit of {MOST_POINTS:,} points.")
    if len(points) < 2:
        raise table.refuse(None, "needs two or more rows, each a distance and then an elevation.")
    return points


def _check_heading(table: Table, row: Row, along: Unit, up: Unit) -> None:
    if len(row.cells) < 2:
        return
    if ELEVATION.search(row.cells[0]) and not ELEVATION.search(row.cells[1]):
        raise table.refuse(row.line, "put the distance first, and then the elevation.")
    for heading, unit in zip(row.cells, (along, up), strict=False):
        named = LENGTH_UNIT.search(heading.lower())
        if named and abs(parse_unit(named[1]).scale / unit.scale - 1) > 1e-6:
            message = f"is not in {unit.name}, as profile_units has it. Correct one of them."
            raise table.refuse(row.line, f"{quoted(heading)} {message}")
