"""Expected values are from the reports that the docs cite, or by hand."""

import pytest
from pytest import approx

from pipeorgan.models.atmosphere import MMHG, barometric_pressure
from pipeorgan.models.readings import Reading, bad, uncertain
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
