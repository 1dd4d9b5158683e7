"""History thinned to the width of a chart, with every peak kept.

The extremes of every 10, 100 and 1000 seconds are stored, so the work of a query depends on its
width and not on its length.
"""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter
from typing import Any

import orjson

from .entries import Record, encode
from .reader import Reader

SPANS = (10_000_000, 100_000_000, 1_000_000_000)
MOST_TEXTS = 8

Sample = Sequence[Any]  # time, value, quality


def extremes(samples: Iterable[Sample]) -> list[Sample]:
    """Keep the least and greatest number, and the first of each text and of each lesser quality.

    >>> extremes([(1, 5, "good"), (2, 9, "good"), (3, None, "bad"), (4, 7, "good")])
    [(1, 5, 'good'), (2, 9, 'good'), (3, None, 'bad')]
    """
    numbers, firsts = [], {}
    for sample in samples:
        _, value, quality = sample
        if isinstance(value, int | float):
            numbers.append(sample)
        elif len(firsts) < MOST_TEXTS and value is not None:
            firsts.setdefault(("text", value), sample)
        if quality != "good":
            firsts.setdefault(quality, sample)
    ends = [end(numbers, key=itemgetter(1)) for end in (min, max) if numbers]
    return sorted(
        {id(each): each for each in (*ends, *firsts.values())}.values(), key=itemgetter(0)
    )


def as_sample(time: int, cell: Any) -> Sample:
    return (time, cell[0], cell[1]) if type(cell) is list else (time, cell, "good")


def summarise(database: sqlite3.Connection, after: int, most_values: int) -> int:
    """Fold the next records into the summaries, and return the id of the last."""
    reader = Reader(database)
    records = reader.records(after, most_values)
    numbers = {id(layout): number for number, layout in reader.layouts.items()}
    buckets: dict[tuple[int, int], list[Record]] = defaultdict(list)
    for record in records:
        buckets[numbers[id(record.layout)], record.time // SPANS[0]].append(record)

    merged: dict[tuple[int, int, int], list[list[Sample]]] = {}
    for (layout, _), bucket in buckets.items():
        times = [record.time for record in bucket]
        columns = [_column(times, cells) for cells in zip(*(r.cells for r in bucket), strict=True)]
        for span in SPANS:
            key = layout, span, times[0] - times[0] % span
            if key not in merged:
                query = "SELECT data FROM summaries WHERE (layout, span, time) = (?, ?, ?)"
                stored = database.execute(query, key).fetchone()
                merged[key] = orjson.loads(stored[0]) if stored else [[] for _ in columns]
            for kept, new in zip(merged[key], columns, strict=True):
                if not _is_within(new, kept):
                    kept[:] = extremes([*kept, *new]) if kept else new
    database.executemany(
        "INSERT OR REPLACE INTO summaries VALUES (?, ?, ?, ?)",
        ((*key, encode(columns)) for key, columns in merged.items()),
    )
    return records[-1].id if records else after


def _column(times: list[int], cells: Sequence[Any]) -> list[Sample]:
    if set(map(type, cells)) <= {int, float, bool}:  # nearly always, and ten times as quick
        ends = {cells.index(min(cells)), cells.index(max(cells))}
        return [(times[n], cells[n], "good") for n in sorted(ends)]
    if cells.count(cells[0]) == len(cells):
        return [as_sample(times[0], cells[0])]
    return extremes(map(as_sample, times, cells))


def _is_within(new: list[Sample], kept: list[Sample]) -> bool:
    """Say quickly whether good numbers would leave some extremes as they are, as most do."""
    if len(kept) != 2 or type(a := kept[0][1]) is not float or type(b := kept[1][1]) is not float:
        return False
    for _, value, quality in new:
        if quality != "good" or type(value) is not float or not (a < value < b or b < value < a):
            return False
    return True


def places(reader: Reader, tag: str) -> list[tuple[int, int, str]]:
    """Return each layout that has held a tag, with the tag's position and unit in it."""
    return [
        (number, index, column.unit)
        for number, layout in reader.layouts.items()
        for index, column in enumerate(layout.columns)
        if f"{layout.name}.{column.tag}" == tag
    ]


def thinned(reader: Reader, tag: str, start: int, end: int, width: int) -> dict[str, list[Sample]]:
    """Return the extremes of each of `width` slices of time, for each unit that a tag has had."""
    size = (end - start) // width + 1
    spans = [span for span in SPANS if span <= size]
    slices: dict[str, dict[int, list[Sample]]] = defaultdict(lambda: defaultdict(list))
    for layout, index, unit in places(reader, tag):
        query = _Query(reader.database, layout, index)
        for samples in (query.stored(spans, start, end), query.latest(start, end) if spans else ()):
            for sample in samples:
                kept = slices[unit][(sample[0] - start) // size]
                kept.append(tuple(sample))
                if len(kept) > 100:
                    kept[:] = extremes(kept)
    return {
        unit: [sample for n in sorted(each) for sample in dict.fromkeys(extremes(each[n]))]
        for unit, each in slices.items()
    }


class _Query:
    def __init__(self, database: sqlite3.Connection, layout: int, index: int) -> None:
        self._database, self._layout, self._index = database, layout, index

    def stored(self, spans: Sequence[int], start: int, end: int) -> Iterator[Sample]:
        """Use the coarsest summaries that fit within the time, and finer ones at its ends."""
        if not spans:
            yield from self._records("layout = ? AND time >= ? AND time < ?", start, end)
            return
        *finer, span = spans
        first, last = start + -start % span, end - end % span
        if first >= last:
            yield from self.stored(finer, start, end)
            return
        yield from self.stored(finer, start, first)
        for (data,) in self._database.execute(
            "SELECT data FROM summaries WHERE layout = ? AND span = ? AND time >= ? AND time < ?",
            [self._layout, span, first, last],
        ):
            yield from orjson.loads(data)[self._index]
        yield from self.stored(finer, last, end)

    def latest(self, start: int, end: int) -> Iterator[Sample]:
        """Return what has yet to be summarised."""
        cursor = "coalesce((SELECT position FROM cursors WHERE name = 'summaries'), 0)"
        return self._records(
            f"id > {cursor} AND +layout = ? AND +time >= ? AND +time < ?", start, end
        )

    def _records(self, condition: str, start: int, end: int) -> Iterator[Sample]:
        query = f"SELECT time, data FROM records WHERE {condition}"
        for time, data in self._database.execute(query, [self._layout, start, end]):
            yield as_sample(time, orjson.loads(data)[self._index])
