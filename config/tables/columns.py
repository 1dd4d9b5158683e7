"""Finding a recording's header, its time column, and the column or rows of each tag."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import islice, product

from ..problems import quoted, suggest
from .numerals import is_number
from .rows import Row, Table
from .timestamps import split_time

MAX_PREAMBLE = 200
TIME = re.compile(r"t|ts|seconds|date|datum|zeit|(date|local|utc|elapsed)?time(stamp)?|elapsed")
TAG = re.compile(r"(tag|point|signal|item|channel|sensor|variable)(name|id)?|name")
VALUE = re.compile(r"val(ue)?|reading")
QUALITY = re.compile(r"quality|status")
WITH_UNIT = re.compile(r"(.*?)\s*[(\[]([^()\[\]]+)[)\]]")


def folded(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def name_and_unit(heading: str) -> tuple[str, str]:
    match = WITH_UNIT.fullmatch(heading[:200])
    return (match[1], match[2].strip()) if match else (heading, "")


@dataclass(frozen=True)
class Columns:
    start: int  # the first line of the data
    names: list[str]  # by number, from 1, where there is no header
    units: list[str]
    time: int
    clock: int | None  # where the date and the time of day are apart
    # For a table with a row for each sample:
    tag: int | None
    value: int | None
    quality: int | None
    unit: int | None

    def when(self, row: Row) -> str:
        date = row.cell(self.time)
        if self.clock is None:
            return date
        return f"{date.removesuffix(' 00:00:00')} {row.cell(self.clock)}"


def find_columns(table: Table, wanted: Collection[str], time: str | None) -> Columns:
    """`wanted` are names that the header is likely to hold."""
    top = list(islice(table.rows(), MAX_PREAMBLE))
    known = {folded(name) for name in wanted}

    def score(row: Row) -> int:
        names = [folded(name_and_unit(cell)[0]) for cell in row.cells]
        return sum(n in known or any(k.fullmatch(n) for k in (TIME, TAG, VALUE)) for n in names)

    near_misses = (row for row in top if row.cells[0][:1].isdigit() and is_number(row.cells[-1]))
    first = next(filter(_is_data, top), None) or next(near_misses, None)
    if first is None:
        raise table.refuse(None, "has no row with a time and a value in it.")
    above = [row for row in top if row.line < first.line and len(row.cells) > 1]
    plausible = [r for r in above if score(r) > 1 or len(r.cells) >= len(first.cells)]
    header = max(reversed(plausible), key=lambda row: (score(row), not row.comment), default=None)
    if header and header.comment and not score(header):
        header = None
    under = next((r for r in above if header and r.line > header.line and not r.comment), None)
    under = under if under and not any(map(is_number, under.cells)) else None  # a row of units
    start = (under.line if under else header.line) + 1 if header else first.line

    width = len(header.cells) if header else max(len(r.cells) for r in top if r.line >= first.line)
    headings = [header.cell(n).lstrip("# ") if header else "" for n in range(width)]
    names = [heading or str(number) for number, heading in enumerate(headings, 1)]
    units = [
        name_and_unit(heading)[1] or (under.cell(n).strip("()[]") if under else "")
        for n, heading in enumerate(headings)
    ]

    def named(pattern: re.Pattern[str]) -> int | None:
        return next((n for n, h in enumerate(headings) if pattern.fullmatch(folded(h))), None)

    when, clock = _time_columns(table, first, names, headings, time)
    tag, value = named(TAG), named(VALUE)
    if header is None and width == 3 and not is_number(first.cell(1 - min(when, 1))):
        tag, value = 1 - min(when, 1), 2
    if tag is None or value is None:
        return Columns(start, names, units, when, clock, None, None, None, None)
    unit = named(re.compile("units?|uom"))
    return Columns(start, names, units, when, clock, tag, value, named(QUALITY), unit)


def column_finder(names: list[str]) -> Callable[[str], int]:
    """Return a function that finds a column by its heading, or else by its number."""
    keys = (str, folded, lambda text: folded(name_and_unit(text)[0]))
    columns: dict[tuple[int, str], list[int]] = {}
    for (way, key), (n, each) in product(enumerate(keys), enumerate(names)):
        columns.setdefault((way, key(each)), []).append(n)

    def find(name: str) -> int:
        for way, key in enumerate(keys):
            found = columns.get((way, key(name)), [])
            if len(found) > 1:
                both = " and ".join(str(n + 1) for n in found)
                raise ValueError(f"columns {both} are each {quoted(name)}. Map one by its number.")
            if found:
                return found[0]
        if name.isdecimal() and 1 <= int(name) <= len(names):
            return int(name) - 1
        raise ValueError(f"has no column {quoted(name)}. {suggest(name, names)}")

    return find


def own_names(tags: Iterable[str], mapping: Mapping[str, str]) -> dict[str, str]:
    """Return the tag that each name stands for unmapped: its full name, or its last part."""
    tags = list(tags)
    names: dict[str, list[str]] = {}
    for tag in tags:
        names.setdefault(tag.partition(".")[2].casefold(), []).append(tag)
    unique = {name: found[0] for name, found in names.items() if len(found) == 1}
    both = unique | {tag.casefold(): tag for tag in tags}
    return {name: tag for name, tag in both.items() if tag not in mapping}


def _is_data(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    timelike = [is_number(cell) or any(split_time(cell)) for cell in filled]
    return len(filled) > 1 and not row.comment and (timelike[0] or sum(timelike[:4]) > 1)


def _time_columns(
    table: Table, first: Row, names: list[str], headings: list[str], chosen: str | None
) -> tuple[int, int | None]:
    parts = [split_time(cell) for cell in first.cells]
    dated = [n for n, (date, clock) in enumerate(parts) if date or clock]
    stems = [re.split(r"[\W_]+", heading.casefold())[0] for heading in headings]
    named = [n for n, stem in enumerate(stems) if TIME.fullmatch(stem)]
    if chosen:
        try:
            when = column_finder(names)(chosen)
        except ValueError as error:
            raise table.refuse(None, str(error)) from None
    elif dated or named or not headings[0]:
        when = (dated or named or [0])[0]
    else:
        raise table.refuse(None, f"has no time column. Name one with --time: {', '.join(names)}.")
    follows = when + 1 in dated and when in dated and parts[when][0] and not parts[when + 1][0]
    return when, when + 1 if follows else None
