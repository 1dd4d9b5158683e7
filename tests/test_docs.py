"""The docs say what the code does."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from pipeorgan.config.alarm_section import AlarmKeys
from pipeorgan.config.devices import ModbusConnection, OpcUaConnection
from pipeorgan.config.output_section import OutputKeys
from pipeorgan.config.points import NodePoint, RegisterPoint
from pipeorgan.config.publish_section import InfluxDb, Mqtt, Retention
from pipeorgan.config.station import TopKeys
from pipeorgan.config.trip_section import TripKeys
from pipeorgan.models.alarms import TRANSITIONS
from pipeorgan.models.registry import KINDS as MODELS
from pipeorgan.service.bench.steps import VERBS
from pipeorgan.service.studies.case import Case
from pipeorgan.service.studies.registry import KINDS as STUDIES
from pipeorgan.simulators.plants.registry import KINDS as PARTS
from tests.command import pipeorgan

ROOT = Path(__file__).parents[1]


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def keys(*schemas):
    return [field.alias or name for each in schemas for name, field in each.model_fields.items()]


def missing(words, text):
    return [word for word in words if not re.search(rf"`{word}\b|\b{word}:", text)]


def example(name, language):
    return re.search(rf"```{language}\n(.*?)```", page(name), re.DOTALL)[1]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("station-file", keys(TopKeys)),
        ("devices", keys(ModbusConnection, OpcUaConnection, RegisterPoint, NodePoint)),
        ("protection", keys(AlarmKeys, TripKeys, OutputKeys)),
        ("publishing", keys(Mqtt, InfluxDb)),
        ("operations", keys(Retention)),
        ("bench", list(VERBS)),
    ],
)
def test_every_key_is_documented(name, words):
    assert missing(words, page(f"docs/{name}.md")) == []


@pytest.mark.parametrize(
    ("kind", "schema"),
    [(kind, each.settings_type) for kind, each in (*MODELS.items(), *PARTS.items())]
    + [(kind, study.case_type) for kind, study in STUDIES.items()],
)
def test_every_kind_has_its_keys_on_one_page(kind, schema):
    words = [kind, *(key for key in keys(schema) if key not in Case.model_fields)]
    assert min((missing(words, page(path)) for path in ROOT.glob("docs/*.md")), key=len) == []


def test_the_alarm_table_is_the_state_machine():
    table = page("docs/protection.md").split("| On being | From | To |\n|---|---|---|\n")[1]
    rows = [row.strip("| ").split(" | ") for row in table.split("\n\n")[0].splitlines()]
    assert {
        (each, trigger): to for trigger, froms, to in rows for each in froms.split(", ")
    } == TRANSITIONS


def test_links_lead_somewhere():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    links = [(p, link) for p in pages for link in re.findall(r"\]\(([^)#]+)", page(p))]
    assert [link for path, link in links if not (path.parent / link).exists()] == []


def test_the_examples_run(tmp_path):
    (tmp_path / "station.yaml").write_text(example("README.md", "yaml"))
    (tmp_path / "break.yaml").write_text(example("docs/bench.md", "yaml"))
    (tmp_path / "test_mine.py").write_text("import pytest\n" + example("docs/bench.md", "python"))
    assert "is valid" in pipeorgan("check", "station.yaml", cwd=tmp_path).stdout
    assert "1 passed" in pipeorgan("bench", "break.yaml", cwd=tmp_path).stdout
    assert b"2 passed" in subprocess.check_output([sys.executable, "-m", "pytest"], cwd=tmp_path)
