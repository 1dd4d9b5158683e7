import openpyxl
import pytest

from pipeorgan.config.problems import BadInput
from pipeorgan.config.station import load_station
from pipeorgan.config.tables.register_map import RegisterMap
from tests.command import pipeorgan

VENDOR = [
    ["Model 7 register map, revision C"],
    ["Register", "Parameter", "Data Type", "Units", "Scale", "R/W", "Description"],
    ["Measurements"],
    ["30001", "Inlet Pressure", "FLOAT", "barg", "", "R", 'The "inlet"; see ${HOME}'],
    ["30003", "Temp. (case)", "INT16", "°C", "0,1", "R", ""],
    ["30004", "Reserved", "", "", "", "", ""],
    ["40010", "Set point", "UINT16", "counts?", "", "R/W", ""],
    ["10002", "Errors", "BOOL", "", "", "R", ""],
]


@pytest.mark.parametrize(
    ("addressing", "table", "address"),
    [
        ("wire", "input", 30001),
        ("one-based", "input", 30000),
        ("modicon", None, 0),
        ("modicon-zero", None, 1),
    ],
)
def test_30001_means_what_the_convention_says(tmp_path, addressing, table, address):
    (path := tmp_path / "map.csv").write_text("Address,Name,Type\n30001,State,uint16\n")
    assert RegisterMap(path, addressing, table).tags == {
        "state": {"input": address, "type": "uint16"}
    }


def test_the_convention_is_never_guessed(tmp_path):
    (path := tmp_path / "map.csv").write_text("Address,Name,Type\n30001,State,uint16\n")
    assert "--addressing" in pipeorgan("import", path, status=2).stderr
    assert "--table" in pipeorgan("import", path, "--addressing", "wire", status=2).stderr


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_vendors_map_becomes_a_profile(tmp_path, station_file, kind):
    path = tmp_path / f"map.{kind}"
    if kind == "csv":
        rows = (";".join('"' + cell.replace('"', '""') + '"' for cell in row) for row in VENDOR)
        path.write_text("\r\n".join(rows), encoding="cp1252")
    else:
        book = openpyxl.Workbook()
        for row in VENDOR:
            book.active.append(
                [{"0,1": 0.1}.get(cell, int(cell) if cell.isdigit() else cell) for cell in row]
            )
        book.save(path)
    done = pipeorgan("import", path, "--addressing", "modicon")
    (tmp_path / "seven.yaml").write_text(done.stdout)
    found = load_station(
        str(station_file("devices: {d: {url: 'modbus://127.0.0.1', profile: seven.yaml}}"))
    )
    assert {
        name: (p.table, p.address, p.type, p.scale, p.unit.name, p.writable)
        for name, p in found.devices["d"].points.items()
    } == {
        "inlet_pressure": ("input", 0, "float32", 1, "barg", False),
        "temp_case": ("input", 2, "int16", 0.1, "°C", False),
        "set_point": ("holding", 9, "uint16", 1, "", False),
        "errors_1": ("discrete", 1, None, 1, "", False),
    }
    assert "HOME" in found.tags["d.inlet_pressure"].description
    assert [note.split(":")[1] for note in done.stderr.splitlines()] == ["3", "6", "7", "7", "8"]


def test_every_faulty_row_is_named(tmp_path):
    (path := tmp_path / "map.csv").write_text(
        "Address,Name,Type\n40000,A,int16\n4x,B,int16\n40003,C,bcd\n40004,D,\n"
    )
    with pytest.raises(BadInput) as raised:
        RegisterMap(path, "modicon")
    assert [problem.line for problem in raised.value.problems] == [2, 3, 4, 5]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Address (hex),Name,Type\n0010,A,int16\n002A,B,int16", [(16, None), (42, None)]),
        ("Offset,Register,Name,Type\n0,5,A,int16\n1,6,B,int16", [(5, None), (6, None)]),
        ("Offset,Register,Name,Type\n-40,5,A,int16\n,6,B,int16", [(5, -40), (6, None)]),
    ],
)
def test_hexadecimal_addresses_and_the_two_meanings_of_offset(tmp_path, text, expected):
    (path := tmp_path / "map.csv").write_text(text)
    found = RegisterMap(path, "wire", "holding")
    assert [(keys["holding"], keys.get("offset")) for keys in found.tags.values()] == expected
    assert bool(found.notes) == ("Offset" in text)
