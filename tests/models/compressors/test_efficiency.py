"""Helium at 1 bar is all but ideal, so a ratio of 2 takes 300 K to 300 * 2^0.4 K at best."""

import pytest
from pytest import approx

from pipeorgan.models.readings import bad, uncertain
from pipeorgan.models.refusal import Refused
from tests.models.stepping import model

RISE = 300 * (2**0.4 - 1)
SOUND = {"low": 1e5, "high": 2e5, "inlet": 300, "outlet": 300 + RISE / 0.8, "on": True}


def stage(**more):
    tags = {"suction": "low", "discharge": "high", "running": "on"}
    tags |= {"suction_temperature": "inlet", "discharge_temperature": "outlet"}
    return model("compressor_efficiency", **tags, gas={"He": 1}, warm_up=10, smoothing=20, **more)


def run(step, times, **changes):
    return [step(now, **SOUND | changes) for now in times][-1]


def test_it_warms_up_learns_and_then_follows_slowly():
    step = stage()
    assert run(step, range(10), outlet=350)["efficiency"].reason == "warming up"
    assert run(step, range(10, 30))["residual"].reason == "learning what is normal"
    found = run(step, range(30, 60))
    assert found["normal_efficiency"].value == approx(0.8, abs=0.001)
    assert found["residual"].value == approx(0, abs=0.01)
    hot = SOUND["outlet"] + 10
    assert run(step, range(60, 80), outlet=hot)["residual"].value == approx(
        6.32, abs=0.02
    )  # 1 - 1/e
    assert run(step, range(80, 300), outlet=hot)["normal_efficiency"] == found["normal_efficiency"]


def test_a_higher_ratio_alone_leaves_no_residual():
    found = run(
        stage(normal_efficiency=0.8), range(40), high=3e5, outlet=300 + 300 * (3**0.4 - 1) / 0.8
    )
    assert found["residual"].value == approx(0, abs=0.3)


def test_what_was_learnt_outlives_a_restart_until_it_is_learnt_again():
    run(first := stage(), range(40))
    step = stage()
    step.model.memory = dict(first.model.memory)
    worn = 300 + RISE / 0.7
    assert run(step, range(11), outlet=worn)["residual"].value == approx(
        RISE / 0.7 - RISE / 0.8, abs=0.1
    )
    step.model.grant("learn", 11)
    assert run(step, range(11, 40), outlet=worn)["normal_efficiency"].value == approx(
        0.7, abs=0.001
    )
    with pytest.raises(Refused, match="station file"):
        stage(normal_efficiency=0.8).model.grant("learn", 0)


@pytest.mark.parametrize(
    "changes", [{"on": False}, {"high": 1e5}, {"outlet": 300}, {"inlet": bad("lost")}, {"low": 0}]
)
def test_there_is_no_residual_from_a_stopped_machine_or_impossible_readings(changes):
    step = stage(normal_efficiency=0.8)
    assert run(step, range(20))["residual"].good
    assert run(step, [20], **changes)["residual"].bad


def test_nothing_is_learnt_from_doubtful_readings():
    found = run(stage(), range(100), outlet=uncertain(SOUND["outlet"], "drifting"))
    assert found["normal_efficiency"].bad and not found["efficiency"].good
