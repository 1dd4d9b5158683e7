"""Keeping the journal within its age and size. What is unsent goes last."""

import sqlite3
from collections.abc import Mapping
from typing import NamedTuple

from ...config.publish_section import Retention
from .history import SPANS
from .reader import FOREVER
from .schema import micros

BATCH = 500
# A commit must still fit after a sweep, and an event takes about this much with its index.
FILL, EVENT_BYTES = 0.9, 300


class Swept(NamedTuple):
    deleted: bool
    unsent: int = 0  # of those deleted


def used_bytes(database: sqlite3.Connection) -> int:
    pages, free, size = (
        database.execute(f"PRAGMA {name}").fetchone()[0]
        for name in ("page_count", "freelist_count", "page_size")
    )
    return (pages - free) * size


def sweep(
    database: sqlite3.Connection, limits: Retention, sent: Mapping[str, int], now: float
) -> Swept:
    """Delete one batch. `sent` is the last id of each table that every publisher has taken."""
    ages = {"records": limits.keep, "events": limits.keep_events}
    aged = [_delete(database, t, sent[t], micros(now - age)) for t, age in ages.items()]
    if any(aged) or used_bytes(database) <= FILL * limits.max_size:
        return Swept(any(aged))

    # A flood of events may have a quarter of the room before values are given up for it.
    quarter = int(limits.max_size / 4 / EVENT_BYTES)
    query = "SELECT id FROM events ORDER BY id DESC LIMIT 1 OFFSET ?"
    surplus = (database.execute(query, [quarter]).fetchone() or [0])[0]
    for table, upto in (("events", min(sent["events"], surplus)), ("records", sent["records"])):
        if _delete(database, table, upto):
            return Swept(True)
    for table, upto in (("events", sent["events"]), ("records", FOREVER), ("events", FOREVER)):
        if count := _delete(database, table, upto):
            return Swept(True, count if upto == FOREVER else 0)
    return Swept(False)


def _delete(database: sqlite3.Connection, table: str, upto: int, before: int = FOREVER) -> int:
    """Delete the oldest rows, as far as an id and a time."""
    query = f"SELECT id, time FROM {table} WHERE id <= ? ORDER BY id LIMIT {BATCH}"
    old = [row for row in database.execute(query, [upto]) if row[1] < before]
    database.executemany(f"DELETE FROM {table} WHERE id = ?", [row[:1] for row in old])
    if old and table == "records":
        last, time = old[-1]
        # Steps are in the order of their records, so the scan ends at the first that is kept.
        kept = "SELECT id FROM steps WHERE record >= ? ORDER BY id LIMIT 1"
        database.execute(f"DELETE FROM steps WHERE id < coalesce(({kept}), {FOREVER})", [last])
        database.executemany(
            "DELETE FROM summaries WHERE layout IN (SELECT id FROM layouts) "
            "AND span = ? AND time <= ?",
            [(span, time - span) for span in SPANS],
        )
    return len(old)
