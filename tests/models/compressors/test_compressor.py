"""Expected values are from the reports that the docs cite, or by hand."""

import pytest
from pytest import approx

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
    margins = [outputs[f"{name}_margin"] for name in ("ratio", "temperature", "rod_load")]
    assert sum(margin.value < 0 for margin in margins) == 1
    assert outputs["exceeded"].value is True
    assert step(low=low * PSI, high=high * PSI, inlet=inlet, on=False)["exceeded"].value is False
