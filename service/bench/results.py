"""Results for programs, and what no scenario reached."""

from collections.abc import Iterator, Sequence
from xml.etree import ElementTree

from .outcome import Check, Outcome
from .scenario import Scenario

Results = Sequence[tuple[Scenario, Outcome]]


def failure(scenario: Scenario, check: Check) -> str:
    place = f"{scenario.path}:{check.line}"
    return f"{place}: {check.expected}: failed at {check.time:.2f} s: {check.found}"


def unexercised(results: Results) -> Iterator[tuple[Scenario, list[str]]]:
    """For each station file, give the declared alarms and trips that never came into action."""
    for digest, scenario in {scenario.digest: scenario for scenario, _ in results}.items():
        station = scenario.station
        declared = [("alarm", name) for name in station.alarms]
        declared += [("trip", name) for name in station.trips]
        reached = {
            each for s, outcome in results if s.digest == digest for each in outcome.exercised
        }
        yield scenario, [" ".join(each) for each in declared if each not in reached]


def junit(results: Results) -> str:
    """A scenario is a suite, and each of its expectations a case."""
    root = ElementTree.Element("testsuites", _counts([c for _, o in results for c in o.checks]))
    for scenario, outcome in results:
        name = _plain(scenario.path.stem)
        suite = ElementTree.SubElement(
            root, "testsuite", _counts(outcome.checks), name=name, time=f"{outcome.duration:.3f}"
        )
        properties = ElementTree.SubElement(suite, "properties")
        facts = {"seed": outcome.seed, "station_sha256": scenario.digest, "mode": outcome.mode}
        for key, value in facts.items():
            ElementTree.SubElement(properties, "property", name=key, value=str(value))
        for check in outcome.checks:
            title = _plain(f"line {check.line}: {check.expected}")
            case = ElementTree.SubElement(suite, "testcase", classname=name, name=title)
            if check.passed:
                ElementTree.SubElement(case, "system-out").text = _plain(check.found)
            else:
                problem = ElementTree.SubElement(case, "failure", message=_plain(check.found))
                problem.text = _plain(failure(scenario, check))
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _counts(checks: Sequence[Check]) -> dict[str, str]:
    failures = sum(not check.passed for check in checks)
    return {"tests": str(len(checks)), "failures": str(failures), "errors": "0"}


def _plain(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
