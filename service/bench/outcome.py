"""What came of running a scenario. It is plain data, which can cross from another process."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Check(NamedTuple):
    line: int
    expected: str
    passed: bool
    found: str
    time: float


class Mark(NamedTuple):
    """A step that was taken, or an event of the engine."""

    time: float
    kind: str
    name: str
    state: str
    message: str = ""


@dataclass
class Trace:
    label: str
    unit: str
    limits: list[float]
    samples: list[Any] = field(default_factory=list)  # time, value, quality


@dataclass
class Outcome:
    seed: int
    mode: str
    duration: float = 0.0
    checks: list[Check] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    traces: list[Trace] = field(default_factory=list)
    # For each trip that was expected, how long it took; None if it was missed.
    times_to_trip: list[float | None] = field(default_factory=list)
    false_trips: int = 0

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def exercised(self) -> set[tuple[str, str]]:
        acted = ("tripped", "unacknowledged")
        return {(mark.kind, mark.name) for mark in self.marks if mark.state in acted}
