"""The OPC UA driver against node-opcua."""

import asyncio
import re
import shlex

import pytest

from tests.command import pipeorgan
from tests.drivers.driving import driving, one
from tests.peers.programs import NodeOpcUa
from tests.peers.proxy import Proxy
from tests.waiting import eventually

NODES = {
    "O2": ["Double", 20.9],
    "Speed": ["Int16", 5],
    "Level": ["Float", 1.5],
    "Fan": ["Boolean", False],
}
NODES |= {"Label": ["String", "north"], "Still": ["Double", 7]}
MANY = {f"N{n}": ["Double", n] for n in range(250)}


def at(name, more=""):
    return f'node: "nsu=urn:hall;s={name}", {more}'


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with NodeOpcUa(tmp_path_factory.mktemp("server"), NODES | MANY, limit=100) as server:
        yield server


@pytest.mark.parametrize("mode", ["subscribe", "poll"])
async def test_quality_follows_the_status_code(server, mode):
    async with driving(one(server.url, {"x": at("O2")}, mode=mode, poll="100 ms")) as field:
        for value, status, expected in [
            (20.1, 0, (20.1, "good")),
            (20.2, 0x808C0000, (None, "bad")),
            (20.3, 0x000000C0, (20.3, "good")),
            (20.4, 0x40900000, (20.4, "uncertain")),
        ]:
            server.ask({"node": "O2", "value": value, "status": status})
            assert (await field.shows("d.x", expected[0]))[:2] == expected
        assert (server.ask({})["items"] > 0) == (mode == "subscribe")


async def test_a_value_unchanged_for_an_hour_is_still_delivered_as_good(server):
    async with driving(one(server.url, {"x": at("Still")}, poll="100 ms")) as field:
        await eventually(lambda: len(field.good("d.x")) > 15)
    assert set(field.seen["d.x"]) == {(7, "good", "", 0)}


@pytest.mark.parametrize("mode", ["subscribe", "poll"])
async def test_more_nodes_than_one_call_allows_and_each_has_its_own_result(server, mode):
    tags = {name: at(name) for name in (*MANY, "Missing")}
    tags |= {"stranger": 'node: "nsu=urn:other;s=N1"', "mistyped": at("Label", "unit: psi")}
    async with driving(one(server.url, tags, mode=mode, poll="200 ms")) as field:
        assert (await field.next("d.Missing")).reason == "BadNodeIdUnknown"
        server.ask({"node": "N249", "value": len(mode)})
        await field.shows("d.N249", len(mode))
    assert [field.good(f"d.N{n}")[-1] for n in range(249)] == list(range(249))
    assert not field.good("d.stranger") + field.good("d.mistyped")


async def test_writes_are_bare_values_of_the_nodes_own_type(server):
    values = {"Speed": -3, "Level": 2.25, "Fan": True}
    tags = {name: at(name, "writable: true") for name in values}
    async with driving(one(server.url, tags, poll="100 ms")) as field:
        await field.next("d.Fan")
        for name, value in values.items():
            assert (await field.write(f"d.{name}", value)).outcome == "confirmed"
            assert server.ask({"node": name})["value"] == value
        assert (await field.write("d.Speed", 70000)).outcome == "failed"
    assert server.ask({})["stamped"] == 0


async def test_a_silent_link_is_noticed_and_a_write_is_never_sent_later(server):
    proxy, tags = Proxy(server.port), {"x": at("Still"), "y": at("Speed", "writable: true")}
    async with (
        proxy.running() as port,
        driving(one(f"opc.tcp://127.0.0.1:{port}", tags, poll="100 ms", timeout="1 s")) as field,
    ):
        await field.next("d.x")
        proxy.silent = True
        await eventually(lambda: field.seen["d.errors"][-1].value)
        delivered = len(field.seen["d.x"])
        assert (await field.write("d.y", 99)).outcome == "failed"
        assert len(field.seen["d.x"]) == delivered
        proxy.silent = False
        assert (await field.next("d.x")).good
    assert server.ask({"node": "Speed"})["value"] != 99


async def test_a_restart_with_namespaces_in_another_order(stack, tmp_path):
    server = stack.enter_context(NodeOpcUa(tmp_path, NODES, namespaces=["urn:hall", "urn:b"]))
    async with driving(one(server.url, {"x": at("O2"), "y": at("Still")}, poll="100 ms")) as field:
        await field.shows("d.x", 20.9)
        server.kill()
        server.options |= {
            "namespaces": ["urn:b", "urn:hall"],
            "nodes": NODES | {"O2": ["Double", 19]},
        }
        await asyncio.to_thread(server.start)
        await field.shows("d.x", 19)
        await field.next("d.x")
        assert server.ask({}).items() >= {"sessions": 1, "items": 2}.items()
    assert server.ask({})["sessions"] == 0


async def test_a_link_that_keeps_dropping_does_not_use_up_five_sessions(stack, tmp_path):
    server = stack.enter_context(NodeOpcUa(tmp_path, NODES, sessions=5))
    proxy = Proxy(server.port)
    async with (
        proxy.running() as port,
        driving(
            one(f"opc.tcp://127.0.0.1:{port}", {"x": at("O2")}, poll="100 ms", timeout="1 s")
        ) as field,
    ):
        for _ in range(7):
            await field.next("d.x")
            errors = field.seen["d.errors"][-1].value
            proxy.cut_off()
            await eventually(lambda errors=errors: field.seen["d.errors"][-1].value > errors)
        assert (await field.next("d.x")).good
    assert not any("TooManySessions" in reading.value for reading in field.seen["d.last_error"])


async def test_security_from_first_contact_to_a_write(stack, tmp_path, data):
    server = stack.enter_context(NodeOpcUa(tmp_path, NODES, secure=True))
    tags = {"x": at("O2"), "fan": at("Fan", "writable: true")}
    keys = {"user": "ada", "poll": "100 ms", "timeout": "5 s"}
    async with driving(one(server.url, tags, password="s3cret-word", **keys), data) as field:
        refusal = (await field.next("d.last_error")).value
        assert not field.seen["d.x"]
        command = shlex.split(re.search(r"pipeorgan (trust [0-9a-f]{64} .*)", refusal)[1])
        assert "Trusted" in (await asyncio.to_thread(pipeorgan, *command)).stdout
        await field.shows("d.x", 20.9)
        assert (await field.write("d.fan", True)).outcome == "confirmed"
    assert (data / "opcua/client.pem").stat().st_mode & 0o077 == 0

    async with driving(one(server.url, tags, password="wrong-word", **keys), data) as field:
        assert "Denied" in (await field.next("d.last_error")).value
    assert not field.seen["d.x"]


async def test_probe_browses_and_prints_tags_that_can_be_pasted(server):
    output = pipeorgan("probe", server.url).stdout
    async with driving(output) as field:
        await field.shows("probed.label", "north")
        await field.shows("probed.n7", 7)
