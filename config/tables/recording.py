"""A table of measurements, as readings of a station's tags in order of time."""

import marshal
import math
import sqlite3
import statistics
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import groupby
from pathlib import Path

from ...models.declaration import Dimension
from ...models.readings import Quality, Reading
from ..catalog import TRUTH, Tag
from ..problems import BadInput, Problem, quoted, suggest
from ..station import Station
from ..units import COMMON, Unit, comparable, parse_unit, read_in
from .columns import column_finder, find_columns, folded, name_and_unit, own_names
from .numerals import Decimal, Numerals, is_number
from .rows import Progress, Row, Table
from .timestamps import TimeOptions, Timestamps

INTERVALS_SAMPLED = 2000
GOOD = ("", "ok", "192")  # 192 is Good in classic OPC
# Historians are fond of capitals.
SPELLINGS = {name.lower(): name for name in COMMON.split() if name not in ("mA", "mm", "ms")}
SPELLINGS |= {"m3h": "m3/h", "cmh": "m3/h", "bph": "bph", "bpd": "bpd", "lpm": "lpm"}

Sample = tuple[object, str, str]  # value, quality, reason


@dataclass(frozen=True)
class Options:
    mapping: Mapping[str, str] = field(default_factory=dict)  # tag to column
    time: str | None = None
    times: TimeOptions = field(default_factory=TimeOptions)
    decimal: Decimal | None = None
    sheet: str | None = None


class Recording:
    """The whole table is checked first, and sorted on disk, so memory does not grow with it."""

    def __init__(
        self, path: Path, station: Station, options: Options, report: Callable[[Problem], None]
    ) -> None:
        """Each row that is skipped is reported."""
        self.rows = self.skipped = self.times = 0
        self.bad = Counter[str]()  # samples, by what stood in their place
        self.intervals: dict[str, float] = {}  # the usual one, for each tag that is recorded
        self._station, self._options, self._report = station, options, report
        self._table = table = Table(path, options.sheet)
        self._numerals = Numerals(table, options.decimal)
        tags = [f"{name}.{tag}" for name, each in station.devices.items() for tag in each.polled]
        for tag in options.mapping.keys() - tags:
            raise BadInput(f"--map: no device has the tag {quoted(tag)}. {suggest(tag, tags)}")
        self._own = own_names(tags, options.mapping)
        wanted = [*self._own, *options.mapping.values()]
        self._columns = find_columns(table, wanted, options.time)
        self._wide = self._match_columns(tags) if self._columns.tag is None else {}
        self._seen: set[str] = set()  # the names in a tag column
        self._unit = cache(self._unit_of)
        self._store = sqlite3.connect("")
        self._store.execute("CREATE TABLE samples (time, line, data)")

    def close(self) -> None:
        self._store.close()

    def load(self, progress: Progress) -> None:
        self._store.executemany("INSERT INTO samples VALUES (?,?,?)", self._parse(progress))
        if self.skipped and not self.rows:
            fix = "Write times like 2024-10-22 15:41:04, and name their zone with --timezone."
            raise self._table.refuse(self._columns.start, f"no row can be read. {fix}")
        gaps: dict[str, list[float]] = defaultdict(list)
        last: dict[str, float] = {}
        self._store.execute("CREATE INDEX ordered ON samples (time, line)")
        for time, samples in self._merged():
            self.times += 1
            for tag in samples:
                if tag in last and len(gaps[tag]) < INTERVALS_SAMPLED:
                    gaps[tag].append(time - last[tag])
                last[tag] = time
        self.intervals = {tag: statistics.median_low(gaps[tag] or [0.0]) for tag in last}
        for tag, name in self._options.mapping.items():
            if tag not in last and self._seen:
                fix = suggest(name, sorted(self._seen))
                raise self._table.refuse(None, f"has no row for {quoted(name)}. {fix}")
        if not last:
            raise self._table.refuse(None, "has no usable row for any tag. Add --map TAG=NAME.")

    def __iter__(self) -> Iterator[tuple[float, dict[str, Reading]]]:
        for time, samples in self._merged():
            yield time, {t: Reading(v, Quality(q), reason) for t, (v, q, reason) in samples.items()}

    def _merged(self) -> Iterator[tuple[float, dict[str, Sample]]]:
        """Join the rows of one time. A second sample of a tag starts a new row, so none is lost."""
        rows = self._store.execute("SELECT time, data FROM samples ORDER BY time, line")
        for time, same in groupby(rows, key=lambda row: row[0]):
            merged: dict[str, Sample] = {}
            for _, data in same:
                samples = marshal.loads(data)
                if not merged.keys().isdisjoint(samples):
                    yield time, merged
                    merged = {}
                merged |= samples
            yield time, merged

    def _match_columns(self, tags: list[str]) -> dict[str, int]:
        columns = self._columns
        wanted = {
            self._own[name]: heading
            for n, heading in enumerate(columns.names)
            if (name := name_and_unit(heading)[0].casefold()) in self._own and n != columns.time
        }
        if len(tags) == 1 and columns.names == ["1", "2"]:
            wanted = {tags[0]: "2"}
        if not (wanted := wanted | dict(self._options.mapping)):
            example = f"--map {tags[0]}={columns.names[-1]}"
            message = f"has no column named for a tag. Add, say, {example}."
            raise self._table.refuse(None, f"{message} Its columns: {', '.join(columns.names)}.")
        find = column_finder(columns.names)
        try:
            return {tag: find(name) for tag, name in wanted.items()}
        except ValueError as error:
            raise self._table.refuse(None, str(error)) from None

    def _parse(self, progress: Progress) -> Iterator[tuple[float, int, bytes]]:
        table, columns = self._table, self._columns

        def column() -> Iterator[str]:
            return (columns.when(row) for row in table.rows() if row.line >= columns.start)

        heading = f"{columns.names[columns.time]} {columns.units[columns.time]}"
        clock = Timestamps(table, self._numerals, column, heading, self._options.times)
        before = earlier = None
        for row in table.rows(progress):
            if row.line < columns.start or row.comment:
                continue
            try:
                if any(map(is_number, row.cells[len(columns.names) :])):  # a stray decimal comma?
                    raise ValueError("it has more numbers than there are columns")
                time = clock.read(columns.when(row), row.line)
            except ValueError as error:
                self.skipped += 1
                self._report(Problem(str(table.path), row.line, f"skipped: {error}."))
                continue
            if self._wide and before is not None and earlier is not None:
                self._check_order(row, earlier, before, time)
            earlier, before = before, time
            self.rows += 1
            if samples := self._wide_row(row) if self._wide else self._long_row(row):
                yield time, row.line, marshal.dumps(samples)

    def _check_order(self, row: Row, earlier: float, before: float, time: float) -> None:
        step = before - earlier
        if step > 0 and time < before and abs(before + step - 3600 - time) < max(step / 2, 1):
            message = "the time goes back an hour, as when the clocks change. Add --timezone."
            raise self._table.refuse(row.line, message)

    def _wide_row(self, row: Row) -> dict[str, Sample]:
        units = self._columns.units
        return {tag: self._sample(tag, row, n, units[n]) for tag, n in self._wide.items()}

    def _long_row(self, row: Row) -> dict[str, Sample]:
        columns, name = self._columns, row.cell(self._columns.tag)
        if len(self._seen) < 1000:
            self._seen.add(name)
        tags = [t for t, each in self._options.mapping.items() if folded(each) == folded(name)]
        if name.casefold() in self._own:
            tags.append(self._own[name.casefold()])
        status = row.cell(columns.quality)
        sound = status.casefold() in GOOD or status.casefold().startswith("good")
        samples = {}
        for tag in tags:
            if not (sound or status.casefold().startswith("uncertain")):
                samples[tag] = self._spoilt(status)
                continue
            value, *judged = self._sample(tag, row, columns.value, row.cell(columns.unit))
            samples[tag] = (
                (value, *judged) if sound or value is None else (value, "uncertain", status)
            )
        return samples

    def _sample(self, name: str, row: Row, column: int | None, unit: str) -> Sample:
        tag, cell = self._station.tags[name], row.cell(column)
        number = self._numerals.read(cell, row.line)
        if tag.type is Dimension.TEXT:
            value = cell if cell and (cell in tag.states or not tag.states) else None
        elif tag.type is Dimension.BOOLEAN or (tag.type is None and number is None):
            value = TRUTH.get(cell.lower() if number is None else f"{number:g}")
        elif number is not None:
            converted = tag.unit.convert(number, self._unit(name, unit))
            value = converted if math.isfinite(converted) else None
        else:
            value = _with_own_unit(cell, tag, self._station.atmosphere)
        return self._spoilt(cell) if value is None else (value, "good", "")

    def _spoilt(self, cell: str) -> Sample:
        word = quoted(cell[:40]) if cell else "nothing"
        self.bad[word if word in self.bad or len(self.bad) < 20 else "other text"] += 1
        return None, "bad", f"the recording has {word}"

    def _unit_of(self, name: str, written: str) -> Unit:
        """A heading's unit is honoured. One that is unknown may be a remark, and is reported."""
        own = self._station.tags[name].unit
        try:
            unit = parse_unit(SPELLINGS.get(written.lower(), written), self._station.atmosphere)
        except ValueError:
            if own.name:
                message = f"{quoted(written)} is not a known unit, so {name} is read in {own.name}."
                self._report(Problem(str(self._table.path), None, f"Warning: {message}"))
            return own
        if not (own.name and unit.name) or unit.name == own.span().name:
            return own
        try:
            return comparable(unit, own, f"the unit {quoted(written)} for {name}")
        except ValueError as error:
            raise self._table.refuse(None, str(error)) from None


def _with_own_unit(cell: str, tag: Tag, atmosphere: float) -> float | None:
    try:
        return read_in(cell, tag.unit, atmosphere) if tag.unit.name else None
    except ValueError:
        return None
