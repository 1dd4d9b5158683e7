import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeorgan.models.readings import Reading, bad, uncertain
from pipeorgan.models.refusal import Refused
from tests.models.stepping import model

AT_REST = {"running": False, "run": False, "load": False, "tripped": False, "oil": 3e5}
TURNING = AT_REST | {"running": True, "run": True}


def control():
    tags = {name: name for name in ("running", "run", "load", "tripped")}
    permissives = {"oil": {"pressure": "oil", "above": 2e5, "below": 5e5}}
    times = {"min_off": 60, "load_after": 10, "timeout": 20}
    return model("compressor_control", **tags, permissives=permissives, **times)


def rested():
    step = control()
    step(0, **AT_REST)
    step(60, **AT_REST)
    return step


def test_a_start_waits_for_the_time_off_and_a_load_for_the_run_up():
    step = control()
    step(0, **AT_REST)
    assert step(45, **AT_REST)["time_to_start"].value == 15
    with pytest.raises(Refused, match="another 15 s"):
        step.model.grant("start", 45)
    step.model.grant("start", 60)
    assert step(60, **AT_REST)["run"] == Reading(True)
    assert step(63, **TURNING)["state"].value == "running"
    with pytest.raises(Refused, match="unloaded for another 3 s"):
        step.model.grant("load", 70)
    step.model.grant("load", 73)
    assert step(73, **TURNING)["load"] == Reading(True)
    step.model.grant("stop", 80)
    found = step(80, **TURNING)
    assert found["run"] == found["load"] == found["fault"] == Reading(False)
    assert step(100, **TURNING)["fault"].value is True  # it has not stopped in time


@pytest.mark.parametrize("oil", [1e5, 6e5, bad("lost"), uncertain(3e5, "drifting")])
def test_a_permissive_must_be_met_and_good_until_the_machine_turns(oil):
    step = rested()
    step.model.grant("start", 60)
    found = step(61, **AT_REST | {"oil": oil})
    assert (found["run"].value, found["waiting_for"].value) == (False, "oil")
    step(62, **AT_REST | {"oil": oil})
    with pytest.raises(Refused, match="not met: oil"):
        step.model.grant("start", 62)


@pytest.mark.parametrize("changes", [{"running": False}, {"run": False}])
def test_a_machine_that_is_stopped_on_the_spot_is_not_told_to_run_again(changes):
    step = control()
    assert step(0, **TURNING | {"load": True})["state"].value == "loaded"
    found = step(1, **TURNING | changes)
    assert (found["run"], found["fault"]) == (Reading(False), Reading(True))


@pytest.mark.parametrize(("seen_at", "fault"), [(1.1, False), (25, True)])
def test_a_trip_explains_a_stop_that_was_seen_just_before_it(seen_at, fault):
    step = control()
    step(0, **TURNING)
    step(1, **AT_REST)
    for now in seen_at, seen_at + 1:
        found = step(now, **AT_REST | {"tripped": True})
        assert (found["state"].value, found["fault"].value) == ("tripped", fault)


def test_nothing_is_demanded_before_the_controller_is_read():
    assert all(each.bad for each in control()(0, **AT_REST | {"running": bad("lost")}).values())


SWITCH = st.sampled_from([True, False, False, bad("lost")])
MOMENT = st.tuples(
    st.sampled_from([0.5, 15, 70]),
    st.sampled_from([None, "start", "start", "stop", "load", "unload"]),
    st.just(AT_REST)
    | st.just(TURNING)
    | st.fixed_dictionaries(dict.fromkeys(AT_REST, SWITCH) | {"oil": st.just(3e5)}),
)


@given(st.lists(MOMENT, max_size=40))
def test_only_a_granted_start_demands_that_a_machine_at_rest_should_run(moments):
    step, now, started, last_turned = rested(), 60, None, 0
    for seconds, request, inputs in moments:
        now += seconds
        try:
            if request and step.model.grant(request, now) and request == "start":
                assert now - last_turned >= 60
                started = now
        except Refused:
            pass
        found = step(now, **inputs)
        last_turned = last_turned if inputs["running"] is False else now
        if found["run"] == Reading(True):
            assert inputs["tripped"] is False
            turning = inputs["running"] is True and inputs["run"] is True
            assert turning or (started is not None and now - started < 20)
        else:
            started = None
        assert found["load"] != Reading(True) or found["run"] == Reading(True)
