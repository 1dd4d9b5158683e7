"""Expected values are from the reports that docs/models.md cites, or by hand."""

import pytest
from pytest import approx

from pipeorgan.models.atmosphere import MMHG, barometric_pressure
from pipeorgan.models.orifice import Orifice
from pipeorgan.models.readings import Reading, bad, uncertain
from pipeorgan.models.registry import KINDS

PSI, GPM, INCH, LBF = 6894.757, 6.30902e-5, 0.0254, 4.448222
PLATE = {"pipe_bore": 6.065 * INCH, "orifice_bore": 3.803 * INCH}
GASOLINE = {"specific_gravity": 0.725, "viscosity": 0.62e-6}


def model(kind, atmosphere=101325.0, **settings):
    """Return a function from the time and the inputs to the outputs."""
    made = KINDS[kind](KINDS[kind].settings_type(**settings), atmosphere)

    def step(now=0.0, **inputs):
        readings = {k: v if isinstance(v, Reading) else Reading(v) for k, v in inputs.items()}
        outputs = made.step(readings, now)
        assert outputs.keys() == made.outputs(made.settings).keys()
        return outputs

    return step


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


def compressor(**more):
    gas = {
        "methane": 0.849,
        "ethane": 0.082,
        "propane": 0.025,
        "isobutane": 0.005,
        "n-butane": 0.012,
    }
    gas |= {"pentane": 0.005, "hexane": 0.005, "nitrogen": 0.012, "carbon dioxide": 0.005}
    tags = {"suction": "low", "discharge": "high", "suction_temperature": "inlet"}
    cylinder = {"bore": 6 * INCH, "rod": 2.5 * INCH}
    return model("compressor", **tags, gas=gas, cylinder=cylinder, max_rod_load=25000 * LBF, **more)


def test_sagers_worked_example():
    outputs = compressor()(low=253.3 * PSI, high=1063.3 * PSI, inlet=540 / 1.8)
    assert outputs["ratio"].value == approx(4.20, abs=0.005)
    assert outputs["discharge_temperature"].value * 1.8 - 460 == approx(271, abs=1)
    assert outputs["rod_load_compression"].value / LBF == approx(24164, rel=0.002)
    assert outputs["rod_load_tension"].value / LBF == approx(17713, rel=0.002)
    assert (outputs["reversal"].value, outputs["exceeded"].value) == (True, False)


@pytest.mark.parametrize(
    ("low", "high", "inlet"), [(400, 1300, 300), (100, 470, 280), (253, 1063, 320)]
)
def test_each_compressor_limit_alone_is_an_excess(low, high, inlet):
    step = compressor(running="on")
    outputs = step(low=low * PSI, high=high * PSI, inlet=inlet, on=True)
    assert sum(reading.value < 0 for name, reading in outputs.items() if "margin" in name) == 1
    assert outputs["exceeded"].value is True
    assert step(low=low * PSI, high=high * PSI, inlet=inlet, on=False)["exceeded"].value is False
