"""Expected values are from the reports that the docs cite, or by hand."""

import pytest
from pytest import approx

from pipeorgan.models.readings import Reading, bad
from tests.models.stepping import INCH, LBF, PSI, model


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
    more = {"cylinder": {"bore": 6 * INCH, "rod": 2.5 * INCH}} | more
    return model("compressor", **tags, gas=gas, max_rod_load=25000 * LBF, **more)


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
    margins = [outputs[f"{name}_margin"] for name in ("ratio", "temperature", "rod_load")]
    assert sum(margin.value < 0 for margin in margins) == 1
    assert outputs["exceeded"].value is True
    assert step(low=low * PSI, high=high * PSI, inlet=inlet, on=False)["exceeded"].value is False


WHOLE = {
    "bore": 6 * INCH,
    "rod": 2.5 * INCH,
    "stroke": 13 * INCH,
    "speed": 327 / 60,
    "clearance": 0.09,
}
EXAMPLE = {"low": 253.3 * PSI, "high": 1063.3 * PSI, "inlet": 540 / 1.8}
HP, MMSCFD = 745.69987, 1e6 / 86400  # the output is in standard cubic feet a second
TWO_MMSCFD = 2 * 13.7908  # mol/s: P V / (R T), at 14.65 psia and 60 degF


def test_the_examples_throughput_and_margins():
    step = compressor(cylinder=WHOLE, max_power=220 * HP, min_capacity=TWO_MMSCFD)
    found = {name: reading.value for name, reading in step(**EXAMPLE).items()}
    assert found["volumetric_efficiency"] == approx(0.74, abs=0.01)
    assert found["volumetric_efficiency_margin"] == approx(0.74 - 0.15, abs=0.01)
    assert found["capacity"] / MMSCFD == approx(2.253707, rel=0.002)
    assert found["capacity_margin"] / MMSCFD == approx(0.253707, abs=0.005)
    assert found["mass_flow"] == approx(2.253707 / 2 * TWO_MMSCFD * 0.01953, rel=0.002)
    assert (found["power"] / HP, found["power_margin"] / HP) == approx((208.2, 11.8), abs=0.3)
    assert found["compression_margin"] / LBF == approx(25000 - 24145, abs=2)
    assert found["tension_margin"] / LBF == approx(25000 - 17682, abs=2)
    assert found["reversal_margin"] / LBF == approx(17682, abs=2)


@pytest.mark.parametrize("limit", [{"max_power": 200 * HP}, {"min_volumetric_efficiency": 0.8}])
def test_power_or_efficiency_is_an_excess_only_on_load(limit):
    step = compressor(cylinder=WHOLE, loaded="loaded", start_up=20, **limit)
    assert step(0, **EXAMPLE, loaded=True)["exceeded"] == Reading(False)
    assert step(20, **EXAMPLE, loaded=True)["exceeded"] == Reading(True)
    assert step(21, **EXAMPLE, loaded=bad("lost"))["exceeded"] != Reading(False)
    assert step(22, **EXAMPLE, loaded=False)["exceeded"] == Reading(False)


def test_check_warns_that_the_rule_for_power_does_not_suit_helium():
    natural = compressor(cylinder=WHOLE).model
    helium = natural.settings.model_copy(update={"gas": {"helium": 1}})
    assert natural.warnings(natural.settings, 101325) == []
    assert "suits natural gas" in natural.warnings(helium, 101325)[0]


def test_a_stopped_or_starting_machine_has_no_verdict_against_it():
    step = compressor(cylinder=WHOLE, running="on", start_up=20, min_capacity=10 * TWO_MMSCFD)
    level = EXAMPLE | {"high": EXAMPLE["low"]}
    verdicts = "on_load", "reversal_lost", "capacity_short"
    for now, on, expected in (
        (0, False, False),
        (5, True, False),
        (24, True, False),
        (25, True, True),
    ):
        found = step(now, **level, on=on)
        assert [found[name] for name in verdicts] == [Reading(expected)] * 3
    assert not found["power"].good  # the rule does not vanish at a ratio of 1
    stopped = step(26, **level, on=False)
    assert stopped["capacity"] == stopped["power"] == Reading(0.0)


@pytest.mark.parametrize("lost", ["low", "high", "inlet", "on"])
def test_a_lost_input_spoils_the_throughput(lost):
    found = compressor(cylinder=WHOLE, running="on")(**EXAMPLE | {"on": True, lost: bad("lost")})
    assert found["capacity"].bad and found["power"].bad


def test_a_limit_that_cannot_be_judged_is_refused():
    with pytest.raises(ValueError, match="max_power needs the cylinder's stroke"):
        compressor(max_power=1e5)
    with pytest.raises(ValueError, match="all of stroke, speed and clearance"):
        compressor(cylinder=WHOLE | {"speed": None})
