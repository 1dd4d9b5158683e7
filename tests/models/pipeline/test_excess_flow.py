"""Expected values are from the reports that the docs cite, or by hand."""

import pytest
from pytest import approx

from pipeorgan.models.pipeline.orifice import Orifice
from pipeorgan.models.readings import bad
from tests.models.stepping import GPM, INCH, PSI, model

PLATE = {"pipe_bore": 6.065 * INCH, "orifice_bore": 3.803 * INCH}
GASOLINE = {"specific_gravity": 0.725, "viscosity": 0.62e-6}


def excess(**more):
    return model(
        "excess_flow", differential="dp", **PLATE, fluid=GASOLINE, trip_at=17.1 * PSI, **more
    )


@pytest.mark.parametrize(("psi", "gpm"), [(15.17, 1300), (81.02, 3000), (5.73, 800), (90, 3162)])
def test_orifice_flow_by_iso_5167(psi, gpm):
    plate = Orifice(*PLATE.values(), 0.725 * 999, 0.62e-6)
    assert plate.flow(psi * PSI) / GPM == approx(gpm, rel=0.002)


def test_margins_to_the_trip():
    outputs = excess()(dp=15.17 * PSI)
    assert outputs["margin"].value / PSI == approx(1.93)
    assert outputs["flow_margin"].value / GPM == approx(1380 - 1300, abs=1)


def test_time_to_trip_follows_the_trend():
    step = excess()
    outputs = [step(n / 10, dp=(10 + 0.05 * n) * PSI) for n in range(61)][-1]
    assert outputs["time_to_trip"].value == approx((17.1 - 13) / 0.5)


def test_an_excess_must_last_the_confirm_time():
    step = excess(confirm=0.3)
    series = [20, 20, 20, 10, 20, 20, 20, 20]
    exceeded = [step(n / 10, dp=psi * PSI)["exceeded"].value for n, psi in enumerate(series)]
    assert exceeded == [False] * 7 + [True]


def test_a_bad_differential_spoils_everything_unless_it_is_over_range():
    assert all(reading.bad for reading in excess()(dp=bad("lost")).values())
    outputs = excess()(dp=bad("over range", beyond=1))
    assert outputs["exceeded"].value is True
    assert outputs["flow"].bad


def test_reverse_flow_is_uncertain():
    flow = excess()(dp=-5.73 * PSI)["flow"]
    assert (flow.value / GPM, flow.quality) == (approx(-800, rel=0.002), "uncertain")


@pytest.mark.parametrize(
    ("psi", "state"), [(0, "ABC"), (204, "ABC"), (206, "AB"), (349, "AB"), (351, "A")]
)
def test_the_published_coil_thresholds(psi, state):
    outputs = model("pipe_organ", logic="threshold", index="a")(a=psi * PSI)
    shown = [outputs[name].value for name in ("state", "bypass_b", "bypass_c")]
    assert shown == [state, "B" not in state, "C" not in state]


def test_a_change_of_fuel_moves_the_trip_flow_and_diesel_at_the_emergency_rate_is_too_near():
    fuels = {"gasoline": GASOLINE, "diesel": {"specific_gravity": 0.8448, "viscosity": 4e-6}}
    keys = {"fuels": fuels, "fuel": "fuel", "trip_at": 17.1 * PSI, "planned_flow": 1210 * GPM}
    step = model("excess_flow", differential="dp", **PLATE, **keys)
    found = [step(dp=17.1 * PSI, fuel=name) for name in fuels]
    assert [each["flow"].value / GPM for each in found] == approx([1380, 1287], rel=0.01)
    assert [each["plan_too_near"].value for each in found] == [False, True]
    [warning] = step.model.warnings(step.model.settings, 101325.0)
    assert "diesel" in warning


@pytest.mark.parametrize(
    ("high", "verdicts"),
    [
        (False, [False, True, True]),
        (True, [False, False, True]),
        (bad("lost"), [False, None, True]),
    ],
)
def test_the_choice_of_pilot(high, verdicts):
    step = excess(high_trip_at=90 * PSI, high_pilot="high")
    assert [step(dp=psi * PSI, high=high)["exceeded"].value for psi in (10, 50, 95)] == verdicts


def test_a_transducers_noise_at_rest_is_no_flow():
    assert [excess()(dp=psi * PSI)["flow"][:2] for psi in (-0.05, 0.05)] == [(0, "good")] * 2
