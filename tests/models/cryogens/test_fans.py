"""A fan counts only as far as its feedback proves it."""

import random

import pytest

from pipeorgan.models.readings import NOT_READ, Reading, bad, uncertain
from tests.models.stepping import model

FAN = {"exhaust": 1.0, "proof": "proof", "command": "run", "power": "power", "prove_within": 5}


def zone():
    return model("odh", sensors=["a"], fans={"east": FAN}, classes=[2, 0])


def test_a_fan_that_fails_stays_failed_until_it_runs():
    step = zone()
    story = [
        (0, False, False, True, "standby", 0),
        (1, True, False, True, "starting", 0),
        (5, True, False, True, "starting", 0),
        (6, True, False, True, "failed", 2),
        (7, False, False, True, "failed", 2),
        (8, True, False, True, "failed", 2),
        (9, True, True, True, "running", 0),
        (10, True, False, False, "unpowered", 2),
        (60, True, False, True, "starting", 0),
    ]
    for now, run, proof, power, state, hazard in story:
        outputs = step(now, a=0.209, run=run, proof=proof, power=power)
        assert (outputs["east_fan"].value, outputs["hazard_class"].value) == (state, hazard), now
        assert outputs["fan_fault"].value == bool(hazard)


def test_a_failure_outlives_a_restart():
    before, after = zone(), zone()
    for now in (0, 5):
        before(now, a=0.209, run=True, proof=False, power=True)
    after.model.memory = before.model.memory
    assert after(a=0.209, run=False, proof=False, power=True)["east_fan"].value == "failed"


def test_a_fan_that_cannot_be_read_earns_no_credit():
    step = zone()
    assert step(a=0.209, run=NOT_READ, proof=NOT_READ, power=NOT_READ)["hazard_class"].bad
    outputs = step(a=0.209, run=True, proof=bad("lost"), power=True)
    assert outputs["hazard_class"] == uncertain(2, "lost")
    assert outputs["fan_fault"].bad


@pytest.mark.parametrize("seed", range(10))
def test_no_history_credits_a_fan_that_is_overdue(seed):
    chance, step = random.Random(seed), zone()
    inputs = dict.fromkeys(("run", "proof", "power"), Reading(False))
    waited = 0
    for now in range(400):
        if chance.random() < 0.3:
            choices = [Reading(True), Reading(True), Reading(False), bad("lost")]
            inputs[chance.choice(list(inputs))] = chance.choice(choices)
        outputs = step(now, a=0.209, **inputs)
        run, proof, power = (each.value for each in inputs.values())
        waited = waited + 1 if (run, proof, power) == (True, False, True) else 0
        if waited > 5 or not power or proof is None:
            assert outputs["fans_available"].value == 0
        assert outputs["fans_running"].value == bool(proof and power and run is not None)
