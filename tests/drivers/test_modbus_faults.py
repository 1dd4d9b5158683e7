"""Devices and lines that misbehave, on real sockets and terminals."""

import asyncio
from itertools import pairwise

import pytest

from tests.drivers.driving import driving, one
from tests.peers.proxy import Proxy
from tests.peers.scripted_modbus import ScriptedModbus, refusal
from tests.waiting import eventually

WRITABLE = "holding: 5, type: int16, writable: true"


def word(address):
    return f"holding: {address}, type: uint16"


def serving(device, wire):
    return device.on_pty() if wire == "serial" else device.on_socket()


@pytest.mark.parametrize("wire", ["serial", "rtu over tcp", "tcp", "tcp with id 0"])
@pytest.mark.parametrize("delay", [0.3, 0.7])
async def test_a_late_reply_is_never_taken_for_the_next(wire, delay):
    async def late(asked, reply):
        if asked.address == 100 and len(device.requests) < 9:
            await asyncio.sleep(delay)
        return reply

    device = ScriptedModbus(late, rtu=not wire.startswith("tcp"), zero_id=wire.endswith("0"))
    device.registers.update({100: 1111, 200: 2222})
    tags = {"first": word(100), "second": word(200)}
    async with serving(device, wire) as url, driving(one(url, tags, timeout="200 ms")) as field:
        await eventually(lambda: min(len(field.good(f"d.{tag}")) for tag in tags) > 5)
    assert field.seen["d.errors"][-1].value > 0
    assert (set(field.good("d.first")), set(field.good("d.second"))) == ({1111}, {2222})


@pytest.mark.parametrize("rtu", [False, True])
@pytest.mark.parametrize("reply", ["03020001", "0306000100020003"])
async def test_a_reply_of_the_wrong_length_is_bad(rtu, reply):
    device = ScriptedModbus(lambda *_: bytes.fromhex(reply), rtu=rtu)
    async with (
        device.on_socket() as url,
        driving(one(url, {"x": "holding: 0, type: uint32"})) as field,
    ):
        await eventually(lambda: field.seen["d.x"])
    assert all(reading.bad for reading in field.seen["d.x"])


async def test_an_unanswered_write_is_sent_once():
    device = ScriptedModbus(lambda asked, reply: reply if asked.function == 3 else None)
    async with (
        device.on_socket() as url,
        driving(one(url, {"x": WRITABLE}, timeout="300 ms")) as field,
    ):
        assert (await field.write("d.x", 1)).outcome == "unknown"
        await field.next("d.x")
    assert len(device.writes()) == 1


@pytest.mark.parametrize("wire", ["serial", "tcp"])
async def test_a_dead_unit_is_probed_with_back_off_and_comes_back(wire):
    dead = {2}
    device = ScriptedModbus(
        lambda asked, reply: None if asked.unit in dead else reply, rtu=wire == "serial"
    )
    async with serving(device, wire) as url:
        keys = f'url: "{url}", poll: 50 ms, timeout: 200 ms, tags: {{x: {{{word(0)}}}}}'
        text = "devices:\n" + "".join(f"  u{n}: {{unit_id: {n}, {keys}}}\n" for n in (1, 2, 3))
        async with driving(text) as field:
            await eventually(lambda: sum(asked.unit == 2 for asked in device.requests) >= 5)
            dead.clear()
            await field.shows("u2.x", 0)
    probes = [asked.time for asked in device.requests if asked.unit == 2]
    assert probes[4] - probes[3] > 5 * 0.2  # so it holds the line for under a fifth of the time
    assert len(field.good("u1.x")) > 20 < len(field.good("u3.x"))
    assert len(device.connections) <= 1


async def test_a_block_with_a_hole_is_split_for_good_and_a_missing_tag_spoils_only_itself():
    def holes(asked, reply):
        spanned = range(asked.address, asked.address + asked.count)
        return refusal(asked, 2) if 11175 in spanned or 11179 in spanned else reply

    device = ScriptedModbus(holes)
    device.registers.update({11174: 4, 11176: 6, 11177: 7})
    tags = {f"r{n}": word(11170 + n) for n in (4, 6, 7, 9)}
    async with device.on_socket() as url, driving(one(url, tags, max_gap=2)) as field:
        assert "illegal address" in (await field.next("d.r9")).reason
        device.requests.clear()
        assert [(await field.next(f"d.r{n}")).value for n in (4, 6, 7)] == [4, 6, 7]
    assert {asked[2:4] for asked in device.requests} == {(11174, 1), (11176, 2), (11179, 1)}


@pytest.mark.parametrize("code", [4, None])
async def test_a_failing_block_spoils_only_its_own_tags(code):
    device = ScriptedModbus(lambda a, reply: reply if a.address else code and refusal(a, code))
    tags = {"broken": word(0), "sound": word(50)}
    async with device.on_socket() as url, driving(one(url, tags, timeout="100 ms")) as field:
        await eventually(lambda: len(field.good("d.sound")) > 10)
    assert not field.good("d.broken")


async def test_hundreds_of_tags_with_gaps_are_merged():
    device, tags = ScriptedModbus(), {f"t{n}": word(n * 7 // 2) for n in range(300)}
    device.registers.update({n: n for n in range(1100)})
    async with device.on_socket() as url, driving(one(url, tags, max_gap=4)) as field:
        await field.next("d.t299")
    assert len({asked.address for asked in device.requests}) == 9  # 1,047 registers, 125 at a time
    assert all(field.good(f"d.t{n}")[0] == n * 7 // 2 for n in range(300))


@pytest.mark.parametrize("declared", [{"max_registers": 4}, {}])
async def test_a_device_that_takes_four_registers_a_read(declared):
    device = ScriptedModbus(lambda asked, reply: refusal(asked, 3) if asked.count > 4 else reply)
    tags = {"w": word(0)} | {f"f{n}": f"holding: {n}, type: uint32" for n in (1, 3, 5)}
    async with device.on_socket() as url, driving(one(url, tags, **declared)) as field:
        assert [(await field.next(f"d.{tag}")).good for tag in tags] == [True] * 4
    assert all(asked.address in (0, 1, 3, 5) for asked in device.requests)
    assert not declared or max(asked.count for asked in device.requests) == 4


async def test_a_set_point_is_one_request_and_then_read_back():
    device, tags = ScriptedModbus(), {"x": "holding: 8, type: float32, order: CDAB, writable: true"}
    async with device.on_socket() as url, driving(one(url, tags, poll="60 s")) as field:
        await field.shows("d.x", 0)
        assert (await field.write("d.x", 77.5)).outcome == "confirmed"
    assert [asked[1:4] for asked in device.requests[1:]] == [(16, 8, 2), (3, 8, 2)]
    assert [device.registers[8], device.registers[9]] == [0, 0x429B]


async def test_writes_out_of_range_or_to_inputs_never_reach_the_wire():
    device, tags = ScriptedModbus(), {"x": WRITABLE, "y": word(6)}
    async with device.on_socket() as url, driving(one(url, tags)) as field:
        for tag, value in (("d.x", 70000), ("d.x", 1.5), ("d.x", float("nan")), ("d.y", 1)):
            assert (await field.write(tag, value)).outcome == "failed"
    assert not device.writes()


async def test_a_write_that_does_not_read_back_is_not_confirmed():
    device = ScriptedModbus(lambda asked, reply: b"\x03\x02\0\0" if asked.function == 3 else reply)
    tags = {"x": WRITABLE, "pulse": "holding: 6, type: uint16, writable: true, self_clearing: true"}
    async with device.on_socket() as url, driving(one(url, tags)) as field:
        assert await field.write("d.x", 1) == ("unknown", "written, but reads back as 0")
        assert (await field.write("d.pulse", 1)).outcome == "sent"


@pytest.mark.parametrize("function", [6, 16])
async def test_the_write_function_is_the_devices_choice(function):
    device = ScriptedModbus(
        lambda a, reply: reply if a.function in (3, function) else refusal(a, 1)
    )
    async with (
        device.on_socket() as url,
        driving(one(url, {"x": WRITABLE}, write_function=function)) as field,
    ):
        assert (await field.write("d.x", -3)).outcome == "confirmed"
    assert device.registers[5] == 0xFFFD


async def test_fifteen_units_share_one_socket_fairly_and_a_command_goes_first():
    async def slow(asked, reply):
        await asyncio.sleep(0.01)
        return reply

    device = ScriptedModbus(slow)
    async with device.on_socket() as url:
        keys = f'url: "{url}", poll: 1 ms, timeout: 5 s, tags: {{x: {{{WRITABLE}}}}}'
        text = "devices:\n" + "".join(f"  u{n}: {{unit_id: {n}, {keys}}}\n" for n in range(1, 16))
        async with driving(text) as field:
            await eventually(lambda: len(field.good("u15.x")) > 3)
            counts = [len(field.good(f"u{n}.x")) for n in range(1, 16)]
            asked_at = len(device.requests)
            await field.write("u7.x", 1)
    assert len(device.connections) == 1
    assert max(counts) - min(counts) <= 1
    assert device.requests.index(device.writes()[0]) - asked_at <= 1


async def test_a_device_that_needs_time_after_connecting_and_between_requests():
    device, timing = ScriptedModbus(), {"connect_delay": "1 s", "request_gap": "100 ms"}
    async with (
        device.on_socket() as url,
        driving(one(url, {"a": word(0), "b": word(9)}, **timing)) as field,
    ):
        await field.next("d.b")
    times = [asked.time for asked in device.requests]
    assert times[0] - device.connections[0] > 0.9
    assert min(later - earlier for earlier, later in pairwise(times)) >= 0.099


@pytest.mark.parametrize("declared", ["true", "false"])
async def test_an_echoed_write_is_not_a_confirmation(declared):
    device = ScriptedModbus(
        lambda a, reply: reply if a.function == 3 else None, rtu=True, echo=True
    )
    device.registers[0] = 42
    tags = {"x": word(0), "pulse": f"{WRITABLE}, self_clearing: true"}
    async with (
        device.on_pty() as url,
        driving(one(url, tags, local_echo=declared, timeout="300 ms")) as field,
    ):
        await field.shows("d.x", 42)
        assert (await field.write("d.pulse", 1)).outcome == "unknown"
        device.quirk = lambda _, reply: reply
        assert (await field.write("d.pulse", 2)).outcome == "sent"


async def test_a_tags_quality_follows_its_status_register():
    device = ScriptedModbus()
    tags = {"x": f"{word(0)}, valid_when: {{fault: false}}", "fault": "holding: 1, bit: 3"}
    async with device.on_socket() as url, driving(one(url, tags)) as field:
        assert (await field.next("d.x")).good
        device.registers[1] = 8
        assert (await field.next("d.x"))[:3] == (None, "bad", "fault is true")


@pytest.mark.parametrize("rtu", [False, True])
async def test_no_wrong_value_is_good_through_a_proxy_that_mistreats_traffic(rtu):
    device, tags = ScriptedModbus(rtu=rtu), {f"t{n}": word(10 * n) for n in range(4)}
    device.registers.update({10 * n: 1000 + n for n in range(4)})
    async with device.on_socket() as url:
        scheme, _, port = url.rpartition(":")
        proxy = Proxy(int(port), seed=3, delay=0.02, split=0.1, drop=0.01, cut=0.01, longest=0.06)
        async with (
            proxy.running() as port,
            driving(one(f"{scheme}:{port}", tags, poll="1 ms", timeout="20 ms")) as field,
        ):
            await eventually(lambda: min(len(field.good(f"d.{tag}")) for tag in tags) > 200, 120)
    assert set(proxy.done) == {"delay", "split", "drop", "cut"}
    assert [set(field.good(f"d.{tag}")) for tag in tags] == [{1000}, {1001}, {1002}, {1003}]
