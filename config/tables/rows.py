"""Streaming the rows of a delimited text file or a workbook, as trimmed text."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from ..problems import BadInput, Problem, suggest
from ..text import FALLBACK, detect_encoding, read_head

MAX_LINE = 1 << 20
MAX_WORKBOOK = 1 << 30  # unpacked
HEAD = 1 << 18
DELIMITERS = "\t;|,"  # a comma is last, since it may be a decimal mark
WORKBOOK = "workbook"
SHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")

# Called with the share of the work that is done.
Progress = Callable[[float], None]


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, index: int | None) -> str:
        return self.cells[index] if index is not None and index < len(self.cells) else ""

    @property
    def comment(self) -> bool:
        return self.cells[0].startswith(("#", "//")) and not SHEET_ERROR.fullmatch(self.cells[0])


class Table:
    def __init__(self, path: Path, sheet: str | None = None) -> None:
        self.path, self._sheet = path, sheet
        head = read_head(path, HEAD)
        if head.startswith(b"\xd0\xcf\x11\xe0"):
            raise self.refuse(None, "is an old .xls workbook. Save it as .xlsx or CSV.")
        self._encoding = detect_encoding(head)
        self.delimiter = WORKBOOK
        if not head.startswith(b"PK\x03\x04"):
            text = head.decode(self._encoding, "replace")
            if "\0" in text.rstrip("\0"):
                raise self.refuse(None, "is not a table. Give a CSV file or an .xlsx workbook.")
            self.delimiter = _delimiter(text.splitlines()[:300])

    def refuse(self, line: int | None, message: str) -> BadInput:
        return BadInput(Problem(str(self.path), line, message))

    def rows(self, progress: Progress = lambda _: None) -> Iterator[Row]:
        """Go through the file from its start. Blank rows and empty trailing cells are dropped."""
        source = self._workbook if self.delimiter == WORKBOOK else self._text
        for line, written in source(progress):
            cells = [cell.strip().strip("\ufeff\u200b\x1a\0") for cell in written]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells)

    def _text(self, progress: Progress) -> Iterator[tuple[int, list[str]]]:
        size, line = max(self.path.stat().st_size, 1), 1
        raw = self.path.open("rb")
        with io.TextIOWrapper(raw, self._encoding, FALLBACK, newline="") as file:
            reader = csv.reader(self._lines(file), delimiter=self.delimiter, skipinitialspace=True)
            try:
                for cells in reader:
                    if reader.line_num - line > 20:
                        raise csv.Error
                    if cells and not cells[0].lower().startswith("sep="):
                        yield line, cells
                    if line % 1000 == 0:
                        progress(raw.tell() / size)
                    line = reader.line_num + 1
            except csv.Error:
                message = "a cell is too long. Is there a quote here that is never closed?"
                raise self.refuse(line, message) from None

    def _lines(self, file: io.TextIOBase) -> Iterator[str]:
        for number, line in enumerate(iter(lambda: file.readline(MAX_LINE), ""), 1):
            if len(line) == MAX_LINE:
                raise self.refuse(number, f"is longer than the limit of {MAX_LINE >> 20} MiB.")
            yield line

    def _workbook(self, progress: Progress) -> Iterator[tuple[int, list[str]]]:
        import openpyxl

        try:
            with self.path.open("rb") as file:
                if sum(part.file_size for part in zipfile.ZipFile(file).filelist) > MAX_WORKBOOK:
                    raise self.refuse(None, "unpacks to more than the limit of 1 GiB.")
                with warnings.catch_warnings(action="ignore"):  # about styles
                    book = openpyxl.load_workbook(file, read_only=True, data_only=True)
                with closing(book):
                    sheet = self._choose(book)
                    total = sheet.max_row or 1
                    sheet.reset_dimensions()  # which some programs write wrongly
                    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
                        yield line, [_as_text(value) for value in values]
                        if line % 1000 == 0:
                            progress(min(line / total, 1))
        except BadInput:
            raise
        except Exception:  # openpyxl passes on whatever zipfile and its XML parser raise
            raise self.refuse(None, "is not a readable workbook. Save it again as .xlsx.") from None

    def _choose(self, book: Any) -> Any:
        if self._sheet is not None:
            if self._sheet not in book.sheetnames:
                raise self.refuse(
                    None, f"has no such sheet. {suggest(self._sheet, book.sheetnames)}"
                )
            return book[self._sheet]
        filled = [
            sheet
            for sheet in book.worksheets
            if sum(sum(v is not None for v in row) > 1 for row in _top(sheet)) > 1
        ]
        if len(filled) > 1:
            names = ", ".join(sheet.title for sheet in filled)
            raise self.refuse(None, f"has several sheets: {names}. Name one with --sheet.")
        return next(chain(filled, book.worksheets))


def _top(sheet: Any) -> list[tuple[Any, ...]]:
    return list(sheet.iter_rows(max_row=50, max_col=50, values_only=True))


def _as_text(value: Any) -> str:
    if hasattr(value, "total_seconds"):
        return repr(value.total_seconds())
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)


def _delimiter(lines: list[str]) -> str:
    """Choose the delimiter that splits the most lines."""
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0] if lines else "", re.IGNORECASE):
        return declared[1]
    lines = [line for line in lines if line.strip() and not line.startswith("#")]
    split = Counter[str]()
    for delimiter in DELIMITERS:
        with suppress(csv.Error):
            for cells in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
                split[delimiter] += sum(bool(cell.strip()) for cell in cells) > 1
    most = max(split.values(), default=0)
    return next(each for each in DELIMITERS if split[each] >= 0.8 * most) if most else " "
