"""Drops are those of TM-881-A's ring with four stations of two, recomputed for the whole ring."""

import copy
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from pipeorgan.models.readings import Reading, bad
from pipeorgan.models.refusal import Refused
from tests.models.stepping import PSI, model

DUTY = {"a1": 1, "a2": 1, "b1": 7, "b2": 7, "c1": 13, "c2": 13, "d1": 19, "d2": 19}
SPARES = {"sa": 1, "sc": 13}
HOUR, LOST = 3600, bad("lost")


def ring(spares=(), hours=None, memory=None, **more):
    """Return a step in which the duty machines run, at 1 atm, unless it is told otherwise."""
    boxes = DUTY | {name: SPARES[name] for name in spares}
    machines = {
        name: {"box": box, "capacity": 1.2 / 7, "running": name, "suction": f"{name}_inlet"}
        | {"spare": name in spares, "hours": hours}
        for name, box in boxes.items()
    }
    bare = model("helium_ring", compressors=machines, timeout=10, **more)
    bare.model.memory = copy.deepcopy(memory or {})
    usual = {name: name in DUTY for name in boxes} | {f"{name}_inlet": 101325 for name in boxes}

    def step(now=0, **changes):
        return bare(now, **usual | changes)

    step.model = bare.model
    return step


def inlets(pressure):
    return {f"{name}_inlet": pressure for name in DUTY}


def commands(found):
    return {name[:2]: each.value for name, each in found.items() if "command" in name and each.good}


def test_a_whole_ring_knows_what_each_loss_would_do():
    found = ring()()
    assert found["drop"].value / PSI == approx(0.1932, rel=0.01)
    assert found["spare_capacity"].value == approx(1.2 / 7)
    assert found["weakest_box"].value == 4
    assert (found["box_4_pressure"].value - 101325) / PSI == approx(0.1932, rel=0.01)
    assert found["box_1_boiling"].value == approx(4.222, abs=0.002)
    assert found["b2_drop_if_lost"].value / PSI == approx(0.6879, rel=0.01)
    assert (found["b2_spare_if_lost"].value, found["b2_share"].value) == approx((0, 7 / 8))
    assert found["at_risk"] == found["overloaded"] == Reading(False)
    assert ring(max_drop=0.6 * PSI)()["at_risk"] == Reading(True)


def test_one_loss_puts_it_at_risk_and_two_overload_it():
    found = ring()(c1=False)
    assert (found["at_risk"].value, found["overloaded"].value) == (True, False)
    assert (found["c1_share"].value, found["a1_share"].value) == approx((0, 1))
    found = ring()(c1=False, a1=False)
    assert found["overloaded"].value and found["spare_capacity"].value == approx(-1.2 / 7)
    assert found["drop"].bad and found["highest_boiling"].bad
    assert ring()(**dict.fromkeys(DUTY, False))["overloaded"] == Reading(True)


def test_a_meter_moves_the_load_and_a_lost_one_spoils_it():
    step = ring(meters={10: "meter"})
    found = step(meter=0.15)
    assert (found["load"].value, found["weakest_box"].value) == (approx(1.3), 10)
    assert found["b1_share"].value > found["a1_share"].value
    found = step(meter=LOST)
    assert all(found[name].bad for name in ("load", "at_risk", "box_1_pressure", "a1_share"))


def test_inlets_cover_for_one_another_and_outvote_a_wrong_one():
    assert ring()(a1_inlet=LOST, b1_inlet=2e5)["box_1_pressure"] == Reading(101325)
    found = ring()(**inlets(LOST))
    assert found["box_1_pressure"].bad and found["overloaded"].bad
    assert found["a1_share"] == Reading(approx(7 / 8))


def test_high_inlets_open_the_machines_and_cast_doubt_on_the_margin():
    found = ring()(**inlets(1.05 * 101325 + PSI / 2))
    assert found["a1_share"] == Reading(approx(15 / 16))
    assert found["overloaded"] == Reading(False)
    assert found["at_risk"].value is True
    assert found["at_risk"].quality == found["spare_capacity"].quality == "uncertain"
    found = ring()(**inlets(1.05 * 101325 + 1.01 * PSI))
    assert found["overloaded"] == found["at_risk"] == Reading(True)
    assert found["a1_share"] == Reading(1)


def test_the_nearer_spare_is_started_and_the_other_if_that_fails():
    step = ring(SPARES)
    assert commands(step(0)) == {}
    assert commands(step(1, c1=False)) == {"sc": "start"}
    assert step.model.due == 11
    found = step(11, c1=False)
    assert (commands(found), found["sc_state"].value) == ({"sa": "start"}, "failed")
    found = step(14, c1=False, sa=True)
    assert (commands(found), found["spares"].value, found["failure"].value) == ({}, 0, True)


def test_a_stop_or_a_silent_controller_starts_no_spare():
    step = ring(SPARES)
    step(0)
    step.model.grant("stop_a1", 1)
    assert commands(step(1)) == commands(step(2, a1=False)) == {"a1": "stop"}
    found = step(11, a1=False, b1=LOST)
    assert (commands(found), found["a1_state"].value) == ({}, "stopped")
    assert found["at_risk"].bad and found["b2_share"] == Reading(approx(1))
    with pytest.raises(Refused, match="cannot be read"):
        step.model.grant("start_b1", 12)


def test_a_failure_while_the_service_was_down_is_shown_and_starts_nothing():
    (first := ring(SPARES))(0)
    step = ring(SPARES, memory=first.model.memory)
    step(0, **dict.fromkeys(DUTY, LOST))
    found = step(1, c1=False)
    assert (commands(found), found["c1_state"].value, found["spares"].value) == ({}, "failed", 2)


def test_hours_run_from_the_last_service_through_a_restart():
    step = ring(hours="meter")
    assert step(meter=11999 * HOUR)["service_due"].value is False
    assert step(meter=12000 * HOUR)["service_due"].value is True
    step.model.grant("serviced_a1", 0)
    step = ring(hours="meter", memory=step.model.memory)
    assert step(meter=12500 * HOUR)["a1_service_in"].value == 11500 * HOUR
    assert step(meter=5 * HOUR)["a1_service_in"].bad  # a new panel


def test_without_a_meter_only_running_is_counted():
    step = ring(SPARES)
    step(0)
    step(2 * HOUR)
    found = ring(SPARES, memory=step.model.memory)(0)
    assert [found[f"{name}_service_in"].value / HOUR for name in ("a1", "sa")] == [11998, 12000]


def test_check_warns_of_a_ring_that_could_never_survive_a_loss():
    sound, weak = ring().model, ring(load=[0.051]).model
    assert sound.warnings(sound.settings, 101325) == []
    assert "losing a1 or a2" in weak.warnings(weak.settings, 101325)[0]


WATCHED = ["a1", "c1", "sa", "sc"]
MOMENT = st.tuples(
    st.sampled_from([1, 11]),
    st.none() | st.tuples(st.sampled_from(["start", "stop", "standby"]), st.sampled_from(WATCHED)),
    st.dictionaries(st.sampled_from(WATCHED), st.sampled_from([True, False, LOST]), max_size=2),
)


@given(st.lists(MOMENT, max_size=12))
def test_only_a_request_or_a_failure_starts_a_machine_and_a_failure_only_a_spare(moments):
    step, now, inputs = ring(SPARES), 0, {}

    def states():
        return {name: step.model.memory[name]["state"] for name in WATCHED}

    step(now)
    for seconds, request, changes in moments:
        now, inputs = now + seconds, inputs | changes
        with suppress(Refused):
            if request:
                step.model.grant("_".join(request), now)
        before, found, after = states(), step(now, **inputs), states()
        changed = [(before[name], after[name]) for name in WATCHED if before[name] != after[name]]
        started = [old for old, new in changed if new == "starting"]
        assert set(started) <= {"standby"}
        assert len(started) <= sum(new == "failed" for _, new in changed)
        for name, command in commands(found).items():
            assert command == "stop" or inputs.get(name, name in DUTY) is False
