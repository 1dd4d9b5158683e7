from contextlib import AsyncExitStack
from dataclasses import replace

from pipeorgan.service.journal.folder import Folder
from pipeorgan.service.journal.recall import Consent
from pipeorgan.service.serving import running
from tests.peers.programs import NodeOpcUa
from tests.peers.subscriber import Subscriber
from tests.service.fault_run import fault_run
from tests.stations import line, station
from tests.waiting import eventually, until


def servers(mosquitto, influxdb):
    return f"mqtt: {{url: '{mosquitto.url}'}}, influxdb: {{url: '{influxdb.url}', bucket: plant}}"


def test_a_line_break_from_the_wire_to_the_broker_and_the_database(
    start, stack, tmp_path, device, mosquitto, influxdb
):
    hall = stack.enter_context(NodeOpcUa(tmp_path, {"O2": ["Double", 20.9]}))
    heard = stack.enter_context(Subscriber(mosquitto.port))
    oxygen = (
        f"  oxygen: {{url: '{hall.url}', tags: {{pit: {{node: 'nsu=urn:hall;s=O2', unit: '%'}}}}}}"
    )
    text = line(device.port, f"publish: {{{servers(mosquitto, influxdb)}}}")
    service = start(
        text.replace("models:", f"{oxygen}\nmodels:\n  hall: {{kind: odh, sensors: [oxygen.pit]}}")
    )
    until(lambda: service.value("hall.state") == "normal" and service.value("excess.flow"))
    assert service.get("tags")["hall.partial_pressure"]["unit"] == "mmHg"

    device.set_float(0, 18.1)
    until(lambda: device.get("holding", 4) == [1])
    margin = until(
        lambda: [m["values"] for m in heard.json("values/excess") if m["values"]["exceeded"]]
    )
    assert margin[0]["margin"] == -1
    [trip] = until(
        lambda: [event for event in heard.json("test/events") if event["kind"] == "trip"]
    )
    assert (trip["name"], trip["state"]) == ("line_break", "tripped")
    assert until(lambda: heard.json("values/oxygen"))[-1]["values"]["pit"] == 20.9
    until(
        lambda: influxdb.query(
            f"SELECT * FROM events WHERE id = {trip['id']} AND state = 'tripped'"
        )
    )
    assert (
        until(lambda: influxdb.query("SELECT margin FROM excess WHERE exceeded = true"))[0][
            "margin"
        ]
        == -1
    )
    assert influxdb.query("SELECT last(pit) FROM oxygen WHERE station = 'test'")[0]["last"] == 20.9


def test_nothing_is_lost_or_doubled_by_kills(tmp_path):
    counts = fault_run(tmp_path, seed=1, kills=12)
    assert counts["records"] > 100 and counts["events"] > 10


async def test_twenty_stations_share_a_broker_and_a_database(
    stack, tmp_path, device, mosquitto, influxdb
):
    heard = stack.enter_context(Subscriber(mosquitto.port))
    device.set("holding", 100, *range(20))
    async with AsyncExitStack() as stations:
        for n in range(20):
            tags = f"{{x: {{holding: {100 + n}, type: uint16}}}}"
            text = f"devices: {{d: {{url: '{device.url}', timeout: 9 s, tags: {tags}}}}}\n"
            declared = replace(
                station(text + f"publish: {{{servers(mosquitto, influxdb)}}}"), name=f"s{n}"
            )
            await stations.enter_async_context(
                running(declared, Folder(tmp_path / f"s{n}"), Consent())
            )
        await eventually(lambda: all(len(heard.payloads(f"/s{n}/values/d")) > 2 for n in range(20)))
    for n in range(20):
        assert {m["values"]["x"] for m in heard.json(f"/s{n}/values/d")} - {None} == {n}
        assert until(lambda n=n: heard.payloads(f"/s{n}/status")[1:]) == [b"offline"]
    rows = influxdb.query("SELECT min(x), max(x) FROM d GROUP BY station")
    assert {row["station"]: (row["min"], row["max"]) for row in rows} == {
        f"s{n}": (n, n) for n in range(20)
    }
    events = influxdb.query("SELECT * FROM events WHERE kind = 'service'")
    assert len(events) == 40 and all(event["name"] == event["station"] for event in events)
