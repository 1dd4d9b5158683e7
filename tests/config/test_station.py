import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeorgan.config.conflicts import conflicts
from pipeorgan.config.problems import BadInput
from pipeorgan.config.station import load_station
from tests.command import pipeorgan
from tests.stations import line, station

SMALLEST = "devices: {d: {url: 'modbus://127.0.0.1', tags: {x: {holding: 0, type: int16}}}}\n"


def faults(text):
    with pytest.raises(BadInput) as raised:
        station(text)
    return [f"{problem.line}: {problem.message}" for problem in raised.value.problems]


def test_the_defaults():
    found = station(SMALLEST)
    connection = found.devices["d"].connection
    assert (found.units, found.atmosphere, found.scan, found.control) == ("si", 101325, 0.1, False)
    assert (connection.unit_id, connection.order, connection.overdue) == (1, "ABCD", 4)


@pytest.mark.parametrize(
    ("old", "new", "number", "words"),
    [
        ("poll:", "pol:", 9, 'unknown key. Did you mean "poll"?'),
        ("unit: psi}", "unit: psii}", 12, "not a known unit"),
        ("holding: 2,", "holding: 70000,", 13, "65535"),
        ("holding: 2,", "holding: 1,", 13, "starts inside orifice"),
        ("      inlet:", "      orifice:", 13, "already given on line 12"),
        ("line.orifice", "line.orifce", 19, 'Did you mean "line.orifice"?'),
        ("line.orifice", "line.inlet", 19, "is gauge or absolute"),
        ("line.orifice", "excess.margin", 17, "is circular"),
        ("660 psig", "660 psi", 26, 'Write "660 psig" or "660 psia"'),
        ("line.command: 1", "line.command: 4", 28, "outside the limits"),
        ("line.command: 1", "line.inlet: 1", 28, "not writable"),
        ("[excess.exceeded]", "[excess.flow]", 28, "Give it an alarm"),
        ("  excess:", "  events:", 17, "taken"),
        ("  line:", "  a line:", 7, "A name is"),
        ("127.0.0.1:502", "${NO_SUCH_HOST}", 8, "NO_SUCH_HOST is not set"),
        ("    poll", "\tpoll", 9, "not tabs"),
    ],
)
def test_a_fault_is_told_with_its_line_and_a_fix(old, new, number, words):
    found = faults(line().replace(old, new, 1))
    assert any(each.startswith(f"{number}:") and words in each for each in found), found


def test_all_faults_come_at_once_with_no_traceback(station_file):
    text = (
        line().replace("poll:", "pol:").replace("660 psig", "660 psi").replace("17.1 psi", "17.1")
    )
    errors = pipeorgan("check", path := station_file(text), status=2).stderr.splitlines()
    assert [error.split(": ")[0] for error in errors] == [f"{path}:{n}" for n in (9, 23, 26)]


def test_a_secret_is_never_repeated(monkeypatch):
    monkeypatch.setenv("SECRET", "hunter22")
    publish = 'publish: {mqtt: {url: "mqt://me:hunter23@x", format: "${SECRET}"}}'
    assert "hunter" not in str(faults(SMALLEST + publish))
    assert "hunter" not in repr(
        station(SMALLEST + 'publish: {mqtt: {url: "mqtt://me:hunter23@x", password: "${SECRET}"}}')
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a: " + "[" * 5000, "limit of 20 levels"),
        (
            "a0: &a0 [x]\n"
            + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12)),
            "aliases included",
        ),
        ("a: &a [*a]", "needs a finished"),
        ("#" * (3 << 20), "limit of 2 MiB"),
    ],
    ids=["nesting", "aliases", "recursion", "size"],
)
def test_limits(text, words):
    assert words in faults(text)[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_as_windows_saves_it(tmp_path, encoding):
    text = f"version: 1\nstation: s\ndescription: 5 °C\n{SMALLEST}".replace("\n", "\r\n")
    (path := tmp_path / "s.yaml").write_bytes(text.encode(encoding))
    assert load_station(str(path)).description == "5 °C"


def test_a_newer_version_is_refused(tmp_path):
    (path := tmp_path / "s.yaml").write_text("version: 2\n")
    with pytest.raises(BadInput, match="Upgrade"):
        load_station(str(path))


@given(st.data())
def test_a_mangled_file_is_read_or_refused_with_a_message(data):
    words = line().split(" ")
    for _ in range(data.draw(st.integers(1, 3))):
        junk = [
            "",
            "[]",
            "{}",
            "null",
            "-1",
            "1e999",
            "true",
            "x:",
            "x,",
            "'%'",
            "[[1]],",
            "0,",
            "\n",
        ]
        words[data.draw(st.integers(0, len(words) - 1))] = data.draw(st.sampled_from(junk))
    try:
        assert station(" ".join(words)).devices
    except BadInput as error:
        assert all(problem.line for problem in error.problems)


def test_a_users_own_profile_with_a_tag_changed_and_one_left_out(tmp_path, station_file):
    tags = "{p: {input: 1, type: int16, unit: bar}, q: {input: 2, type: int16}}"
    (tmp_path / "mine.yaml").write_text(f"version: 1\nunit_id: 9\ntags: {tags}")
    device = "{url: 'modbus://127.0.0.1', profile: mine.yaml, tags: {p: {unit: barg}, q: null}}"
    found = load_station(str(station_file(f"devices: {{d: {device}}}"))).devices["d"]
    assert (found.connection.unit_id, list(found.points), found.points["p"].unit.name) == (
        9,
        ["p"],
        "barg",
    )


def test_check_shows_the_plan_the_matrix_and_conflicts(station_file):
    text = line(more="  high: {when: [inlet_high], set: {line.command: 2}}\n").replace(
        "\nhigh:", "\n  high:"
    )
    rows = [
        " ".join(row.split()) for row in pipeorgan("check", station_file(text)).stdout.splitlines()
    ]
    assert "Read plan: function 3, holding 0 to 6" in rows
    assert {"line_break high", "when inlet_high . X", "set line.command 1 2"} <= set(rows)
    assert any("set line.command differently" in row for row in rows)
    assert not list(conflicts(load_station("demo")))
