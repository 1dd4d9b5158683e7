"""InfluxDB's line protocol. Names need no escaping, since a station file allows none that would."""

import re
from typing import Any

from ..journal.entries import Entry, Record, encode

CONTROL = re.compile(r"[\x00-\x1f\x7f]")


def record_line(station: str, record: Record) -> str:
    """A value that is not good brings a `<tag>_quality` field. A bad one brings only that."""
    fields = []
    for column, cell in zip(record.layout.columns, record.cells, strict=True):
        if type(cell) is float:
            fields.append(f"{column.tag}={cell!r}")
            continue
        if type(cell) is list:
            fields.append(f'{column.tag}_quality="{cell[1]}"')
            cell = cell[0]
        if cell is not None:
            fields.append(f"{column.tag}={_field(cell)}")
    return f"{record.layout.name},station={station} {','.join(fields)} {record.time * 1000}"


def event_line(station: str, entry: Entry) -> str:
    detail = dict(entry.detail)
    texts = {"kind": entry.kind, "name": entry.name, "state": entry.state}
    texts |= {"message": detail.pop("message"), "detail": encode(detail).decode()}
    fields = ",".join(f"{key}={_field(text)}" for key, text in texts.items())
    return f"events,station={station} id={entry.id}i,{fields} {entry.time * 1000}"


def _field(value: Any) -> str:
    """Every number is a float, so that a field's type never changes.

    >>> print(_field(82), _field(True), _field('a "b"'))
    82.0 true "a \\"b\\""
    """
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        return '"' + CONTROL.sub(" ", value).replace("\\", "\\\\").replace('"', '\\"') + '"'
    return repr(float(value))
