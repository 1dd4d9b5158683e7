"""The report to sign: one HTML file that needs nothing else."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from html import escape
from importlib.metadata import version
from pathlib import Path

from .outcome import Outcome
from .plots import plot
from .results import Results, unexercised
from .scenario import Scenario

MOST_EVENTS = 200
PLOTTED = ("step", "trip", "alarm")


class _Html(str):
    """Text that is already markup. All other text is escaped."""


def report(results: Results) -> str:
    failed = sum(not outcome.passed for _, outcome in results)
    verdict = f"{failed} of {len(results)} scenarios failed" if failed else "Every scenario passed"
    summary = [
        (
            _verdict(outcome.passed),
            _Html(f'<a href="#s{n}">{escape(each.path.stem)}</a>'),
            each.description,
        )
        for n, (each, outcome) in enumerate(results)
    ]
    stations = [
        (each.station.name, _tag("code", each.digest), ", ".join(left) or "none")
        for each, left in unexercised(results)
    ]
    made = f"Pipeorgan {version('pipeorgan')}, {datetime.now(UTC):%Y-%m-%d %H:%M} UTC."
    body = [
        _tag("h1", f"Bench report: {verdict.lower()}"),
        _tag(
            "p", f"{made} A simulated plant is a model of the real one, and proves only the logic."
        ),
        _table(("Result", "Scenario", "What it shows"), summary),
        _table(("Station", "SHA-256 of its file", "Exercised by no scenario"), stations),
        *(_section(n, *result) for n, result in enumerate(results)),
        _tag("footer", *(_tag("span", blank) for blank in ("Name", "Signature", "Date"))),
    ]
    style = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    head += f"<title>Bench report</title><style>{style}</style>"
    return f'<!doctype html>\n<html lang="en">{head}\n' + "\n".join([*body, "</html>\n"])


def _section(number: int, scenario: Scenario, outcome: Outcome) -> _Html:
    facts = (
        f"{scenario.station.name}, seed {outcome.seed}, {outcome.duration:.1f} s {outcome.mode}."
    )
    checks = [
        (_verdict(c.passed), c.line, c.expected, c.found, f"{c.time:.2f} s") for c in outcome.checks
    ]
    marks = list(enumerate(outcome.marks[:MOST_EVENTS], 1))
    events = [
        (
            n,
            f"{m.time:.2f} s",
            _tag("b", m.name) if m.kind == "step" else " ".join(m[1:4]),
            m.message,
        )
        for n, m in marks
    ]
    plotted = [(n, mark) for n, mark in marks if mark.kind in PLOTTED]
    more = len(outcome.marks) - len(marks)
    return _tag(
        "section",
        _Html(f'<h2 id="s{number}">{escape(scenario.path.stem)} {_verdict(outcome.passed)}</h2>'),
        _tag("p", f"{scenario.description} Station {facts}"),
        _table(("Result", "Line", "Expected", "Measured", "At"), checks),
        *(_Html(plot(trace, outcome.duration, plotted)) for trace in outcome.traces),
        _table(("No.", "At", "What happened", ""), events),
        _tag("p", f"And {more:,} later events.") if more else "",
    )


def _tag(name: str, *children: object) -> _Html:
    inner = "".join(each if isinstance(each, _Html) else escape(str(each)) for each in children)
    return _Html(f"<{name}>{inner}</{name}>")


def _table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> _Html:
    head = _tag("tr", *(_tag("th", each) for each in heads))
    return _tag("table", head, *(_tag("tr", *(_tag("td", cell) for cell in row)) for row in rows))


def _verdict(passed: bool) -> _Html:
    return _Html('<b class="pass">pass</b>' if passed else '<b class="fail">FAIL</b>')
