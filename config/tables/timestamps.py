"""Elapsed and clock times in a table, in their usual spellings."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cached_property
from typing import Literal

from ..problems import quoted
from .numerals import Numerals
from .rows import Table

DateOrder = Literal["day-first", "month-first"]
TimeUnit = Literal["ms", "s", "min", "h", "excel"]

SECONDS: dict[str, float] = {"us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86400}
SECONDS |= {"sec": 1, "seconds": 1, "minutes": 60, "hr": 3600, "hours": 3600, "days": 86400}
EXCEL_EPOCH = datetime(1899, 12, 30)
LATEST = 7e9  # the year 2191
MONTHS = ("january", "february", "march", "april", "may", "june", "july", "august")
MONTHS += ("september", "october", "november", "december")

CLOCK = re.compile(
    r"(?P<h>\d{1,4}):(?P<m>\d\d)(?::(?P<s>\d\d))?(?:[.,](?P<fraction>\d+))?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?"
    r"(?P<zone>z|utc|gmt)? ?(?:(?P<sign>[-+])(?P<east>\d\d?):?(?P<minutes>\d\d)?)?$"
)
COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)[t_ ]?(\d\d)(\d\d)(\d\d(?:\.\d+)?z?)")
WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
DATE_PART = r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+"
DATE = re.compile(rf"{DATE_PART}{DATE_PART}(\d{{1,4}})")


@dataclass(frozen=True)
class TimeOptions:
    dates: DateOrder | None = None
    unit: TimeUnit | None = None
    zone: tzinfo = UTC


def split_time(cell: str) -> tuple[re.Match[str] | None, re.Match[str] | None]:
    """Return a cell's date and its clock time. If anything else is in it, return neither."""
    text = WEEKDAY.sub("", " ".join(cell[:80].lower().removeprefix("'").split()))
    if compact := COMPACT.fullmatch(text):
        text = compact.expand(r"\1-\2-\3 \4:\5:\6")
    clock = CLOCK.search(text)
    rest = text[: clock.start()].rstrip("t_, ") if clock else text
    date = DATE.fullmatch(rest)
    return (date, clock) if date or not rest else (None, None)


class Timestamps:
    """Reads one column, row after row, into seconds since 1970. Elapsed times start there too."""

    def __init__(
        self,
        table: Table,
        numerals: Numerals,
        column: Callable[[], Iterable[str]],
        heading: str,
        options: TimeOptions,
    ) -> None:
        self._table, self._numerals, self._column = table, numerals, column
        self._options = options
        hint = re.split(r"[^a-z]+", heading.lower().strip(" )]"))[-1]
        self._scale = SECONDS.get(options.unit or hint)
        self._form = ""
        self._last = -math.inf
        self._rolled = 0.0

    def read(self, cell: str, line: int) -> float:
        """Raise ValueError for a cell that is no time, or not of the same form as the first."""
        date, clock = split_time(cell)
        number = None if date or clock else self._numerals.read(cell, line)
        form = "date" if date else "clock" if clock else "" if number is None else "number"
        if not form or form != (self._form or form):
            raise ValueError(f"{quoted(cell)} is not a time{' like the others' * bool(form)}")
        try:
            if date:
                time = self._dated(date, clock, line)
            else:
                time = self._undated(clock) if clock else self._numeric(number or 0, line)
            if not abs(time) < LATEST:
                raise ValueError
        except (ValueError, OverflowError):
            raise ValueError(f"{quoted(cell)} is not a possible time") from None
        self._form, self._last = form, time
        return round(time, 6)

    def _dated(self, date: re.Match[str], clock: re.Match[str] | None, line: int) -> float:
        first, second, third = date.groups()
        if first.isdigit() and len(first) == 4:
            year, month, day = first, second, third
        elif first.isalpha() or (second.isdigit() and self._month_first(date, line)):
            month, day, year = first, second, third
        else:
            day, month, year = first, second, third
        century = 0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000
        midnight = datetime(int(year) + century, _month(month), int(day))
        seconds = _seconds(clock) if clock else 0.0
        if seconds > 86400:
            raise ValueError
        moment = midnight + timedelta(seconds=seconds)
        if clock and (clock["zone"] or clock["sign"]):
            east = timedelta(hours=int(clock["east"] or 0), minutes=int(clock["minutes"] or 0))
            zone = timezone(-east if clock["sign"] == "-" else east)
            return moment.replace(tzinfo=zone).timestamp()
        return self._local(moment)

    def _local(self, moment: datetime) -> float:
        """An hour that the clocks repeat is taken the way that keeps nearest the row before."""
        both = [moment.replace(tzinfo=self._options.zone, fold=n).timestamp() for n in (0, 1)]
        return min(both, key=lambda time: (abs(time - self._last), time < self._last))

    def _undated(self, clock: re.Match[str]) -> float:
        # A spreadsheet shows a time with tenths as minutes and seconds: 41:04.2.
        short = clock["fraction"] and not clock["s"]
        seconds = _seconds(clock)
        if short:
            seconds = 60 * int(clock["h"]) + float(f"{clock['m']}.{clock['fraction']}")
        period = 3600 if short else 86400
        if seconds + self._rolled < self._last - period / 2:
            self._rolled += period
        return seconds + self._rolled

    def _numeric(self, number: float, line: int) -> float:
        if self._options.unit == "excel":
            return self._local(EXCEL_EPOCH + timedelta(milliseconds=round(number * 86400e3)))
        if self._scale is None:
            if 30_000 < number < 60_000:
                message = f"{number:g} could be a spreadsheet's date or a number of seconds."
                raise self._table.refuse(line, f"{message} Add --time-unit excel or --time-unit s.")
            # A count since 1970 shows its unit by its size.
            self._scale = next((s for s in (1, 1e-3, 1e-6) if number * s < LATEST), 1e-9)
        return number * self._scale

    def _month_first(self, date: re.Match[str], line: int) -> bool:
        order = self._options.dates or self._shown_order
        if order is None and int(date[1]) != int(date[2]):
            message = f"{quoted(date[0])} could be day-first or month-first, as could every date."
            fix = "Add --dates day-first or --dates month-first."
            raise self._table.refuse(line, f"{message} {fix}")
        return order == "month-first"

    @cached_property
    def _shown_order(self) -> DateOrder | None:
        for cell in self._column():
            date, _ = split_time(cell)
            if date and len(date[1]) <= 2 and date[2].isdigit():
                first, second = int(date[1]), int(date[2])
                if min(first, second) <= 12 < max(first, second) <= 31:
                    return "day-first" if first > 12 else "month-first"
        return None


def _month(written: str) -> int:
    if written.isdigit():
        return int(written)
    return 1 + [name.startswith(written) for name in MONTHS].index(True)


def _seconds(clock: re.Match[str]) -> float:
    hours, minutes = int(clock["h"]), int(clock["m"])
    seconds = float(f"{clock['s'] or 0}.{clock['fraction'] or 0}")
    if minutes > 59 or seconds >= 61 or (clock["half"] and hours > 12):
        raise ValueError
    if clock["half"]:
        hours = hours % 12 + (12 if clock["half"] == "p" else 0)
    return 3600 * hours + 60 * minutes + seconds
