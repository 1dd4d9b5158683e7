"""Expected values are from the reports that the docs cite, or by hand."""

import json
import math
import random

import pytest
from pytest import approx

from pipeorgan.models.atmosphere import MMHG, barometric_pressure
from pipeorgan.models.readings import NOT_READ, Reading, bad, uncertain
from pipeorgan.models.refusal import Refused
from tests.models.stepping import model


@pytest.mark.parametrize(
    ("feet", "percent", "mmhg", "state"),
    [
        (0, 20.9, 158.8, "normal"),
        (0, 19.4, 147.4, "warning"),
        (0, 17.7, 134.5, "danger"),
        (2700, 20.9, 143.9, "normal"),
        (2700, 20.0, 137.7, "warning"),
        (2700, 19.55, 134.6, "danger"),
    ],
)
def test_oxygen_is_judged_by_partial_pressure(feet, percent, mmhg, state):
    outputs = model("odh", barometric_pressure(feet * 0.3048), sensors=["a", "b"])(
        a=0.21, b=percent / 100
    )
    assert outputs["partial_pressure"].value / MMHG == approx(mmhg, abs=0.1)
    assert outputs["state"].value == state


def test_a_lost_oxygen_sensor_is_unknown_unless_it_has_a_twin():
    alone = model("odh", sensors=["a", "b"])(a=0.209, b=bad("lost"))
    assert (alone["state"].value, alone["warning"].bad) == ("unknown", True)
    twinned = model("odh", sensors=["a", "b"], twins=[["a", "b"]])(a=0.209, b=bad("lost"))
    assert twinned["state"] == Reading("normal")


def test_a_sensor_lost_while_low_holds_its_state():
    step = model("odh", sensors=["a", "b"])
    series = [0.17, bad("lost"), uncertain(0.209, "warming up"), 0.209]
    states = [step(n, a=0.209, b=b)["state"].value for n, b in enumerate(series)]
    assert states == ["danger", "danger", "danger", "normal"]


def states(step, series):
    return [step(now, a=value)["state"].value for now, value in enumerate(series)]


def test_a_level_is_left_only_past_the_hysteresis():
    step = model("odh", sensors=["a"], hysteresis=0.003)
    # 135 mmHg is 17.76 %.
    series = [0.196, 0.194, 0.197, 0.177, 0.180, 0.181, 0.197, 0.199]
    assert states(step, series) == [
        *("normal", "warning", "warning", "danger"),
        *("danger", "warning", "warning", "normal"),
    ]


def test_a_barometer_takes_the_place_of_the_elevation():
    outputs = model("odh", sensors=["a"], barometer="p")(a=0.209, p=640 * MMHG)
    assert outputs["partial_pressure"].value / MMHG == approx(133.76)
    assert outputs["state"] == Reading("danger")


@pytest.mark.parametrize("broken", [bad("lost"), 0.0, 130e3])
def test_a_broken_barometer_is_called_out_and_clears_nothing(broken):
    step = model("odh", sensors=["a"], barometer="p")
    assert step(0, a=0.197, p=700 * MMHG)["state"].value == "warning"
    outputs = step(1, a=0.209, p=broken)
    assert outputs["partial_pressure"].value / MMHG == approx(0.209 * 700)
    assert (outputs["state"].value, outputs["state"].good) == ("warning", False)
    assert outputs["suspects"].value.startswith("p ")
    assert step(2, a=0.209, p=700 * MMHG)["state"] == Reading("normal")


@pytest.mark.parametrize(
    ("readings", "warning", "isolate"),
    [
        ((0.19, 0.209, 0.209), True, False),
        ((0.19, 0.19, 0.209), True, True),
        ((0.19, bad("lost"), 0.209), True, False),
        ((0.19, bad("lost"), bad("lost")), True, True),
        ((0.19, 0.25, uncertain(0.209, "in doubt")), True, True),
        ((0.209, 0.209, bad("lost")), None, False),
        ((bad("lost"), bad("lost"), bad("lost")), None, None),
    ],
)
def test_one_sensor_warns_and_two_of_three_isolate(readings, warning, isolate):
    outputs = model("odh", sensors=list("abc"), vote=2)(**dict(zip("abc", readings, strict=True)))
    assert (outputs["warning"].value, outputs["isolate"].value) == (warning, isolate)


def test_a_warming_sensor_is_blind_to_good_air_but_not_to_bad():
    step = model("odh", sensors=["a"], checks={"warm_up": 2})
    series = [0.209, 0.209, 0.209, bad("lost"), 0.209, 0.17, 0.209]
    assert states(step, series) == [
        *("unknown", "unknown", "normal", "unknown"),
        *("unknown", "danger", "normal"),
    ]


def test_a_frozen_sensor_blinds_its_zone_until_it_moves():
    step = model("odh", sensors=["a"], checks={"frozen_after": 2})
    assert states(step, [0.209, 0.209, 0.209, 0.2089]) == ["normal", "normal", "unknown", "normal"]


def test_a_sensor_that_read_high_is_not_believed_as_it_falls():
    step = model("odh", sensors=["a"])
    assert states(step, [0.24, 0.23, 0.209, 0.19]) == ["unknown", "unknown", "unknown", "warning"]
    step.model.grant("recalibrated", 4)
    assert step(4, a=0.209)["state"] == Reading("normal")
    with pytest.raises(Refused):
        step.model.grant("recalibrated", 5)


def test_a_spike_upward_is_forgiven():
    assert states(model("odh", sensors=["a"]), [0.25, 0.209]) == ["unknown", "normal"]


@pytest.mark.parametrize(
    ("a", "b", "seconds", "suspects"),
    [
        (0.209, 0.202, 599, "none"),
        (0.209, 0.202, 600, "b drifting"),
        (0.216, 0.209, 600, "a drifting"),
        (0.209, 0.198, 9, "none"),
        (0.209, 0.198, 10, "a disagreeing, b disagreeing"),
        (0.19, 0.19, 600, "none"),
    ],
)
def test_drift_and_disagreement_are_called_out(a, b, seconds, suspects):
    step = model("odh", sensors=["a", "b"], twins=[["a", "b"]])
    step(0, a=a, b=b)
    outputs = step(seconds, a=a, b=b)
    assert outputs["suspects"].value == suspects
    assert outputs["sensor_fault"].value == (suspects != "none")
    assert outputs["oxygen"] == Reading(min(a, b))


def test_nothing_is_called_out_before_the_first_reading():
    outputs = model("odh", sensors=["a"])(a=NOT_READ)
    assert (outputs["sensor_fault"].bad, outputs["state"].value) == (True, "unknown")


@pytest.mark.parametrize(
    ("feet", "words"),
    [(2200, ""), (2700, "143.9 mmHg"), (4000, "always in warning"), (6000, "always in danger")],
)
def test_check_flags_a_high_site(feet, words):
    zone = model("odh", sensors=["a"]).model
    warnings = zone.warnings(zone.settings, barometric_pressure(feet * 0.3048))
    assert [words in each for each in warnings] == [True] * bool(words)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"vote": 2}, "more than the 1 sensor"),
        ({"classes": [1, 0]}, "needs 1 number"),
        ({"ventilation": {"supply": 1}}, "add the zone's `volume`"),
        ({"fans": {"f": {"proof": "p"}}}, "either `supply` or `exhaust`"),
        ({"fans": {"f": {"proof": "p", "supply": 1}}, "classes": [0, 1]}, "cannot rise"),
    ],
)
def test_settings_that_cannot_be_meant_are_refused(settings, words):
    with pytest.raises(ValueError, match=words):
        model("odh", sensors=["a"], **settings)


@pytest.mark.parametrize("seed", range(20))
def test_no_history_hides_low_oxygen_or_a_blind_zone(seed):
    chance = random.Random(seed)
    settings = {
        "sensors": list("abc"),
        "twins": chance.choice([[], [["a", "b"]], [["a", "b", "c"]]]),
        "vote": chance.randint(1, 3),
        "hysteresis": chance.choice([0, 0.003]),
        "checks": {"warm_up": chance.choice([0, 3]), "frozen_after": 6},
        "volume": 50,
    }
    step, now, owed = model("odh", **settings), 0.0, set()
    readings = dict.fromkeys("abc", NOT_READ)
    for _ in range(150):
        value = chance.choice([0.0, 0.17, 0.19, 0.197, 0.209, 0.209, 0.209, 0.21, 0.25])
        choices = [Reading(value)] * 4 + [uncertain(value, "in doubt"), bad("lost")]
        readings[chance.choice("abc")] = chance.choice(choices)
        if chance.random() < 0.05:  # a restart
            memory, step = json.loads(json.dumps(step.model.memory)), model("odh", **settings)
            step.model.memory = memory
        outputs = step(now := now + chance.choice([0, 0.5, 2]), **readings)

        # A sensor that has read low owes a good, normal reading.
        owed -= {name for name, each in readings.items() if each.good}
        owed |= {name for name, each in readings.items() if not each.bad and each.value < 0.195}
        if owed:
            assert outputs["warning"].value and outputs["state"].value in ("warning", "danger")
        if len(owed) >= settings["vote"]:
            assert outputs["isolate"].value
        if not any(each.good and each.value < 0.235 for each in readings.values()):
            assert outputs["state"].value != "normal" and outputs["time_to_safe"].bad
        assert all(each.bad == (each.value is None) for each in outputs.values())
        assert all(0 <= e.value < math.inf for e in outputs.values() if type(e.value) is float)
