import pytest

from pipeorgan.service.web.margins import margins_of
from tests.stations import line, station

ALARMS = """alarms:
  near_trip: {tag: excess.margin, below: 20.684 kPa}
  broken: {tag: excess.exceeded, is: true}
  surge: {tag: line.inlet, rising: 5 psi/s}
  astray: {tag: line.inlet, deviates_from: line.setpoint, by: 25 psi}
"""


@pytest.fixture(scope="module")
def margins():
    text = line().replace("alarms:\n", ALARMS).replace("[excess.exceeded]", "[broken, inlet_high]")
    text = text.replace("type: float32, unit: psi}", "type: float32, unit: kPa}")
    return {(each.tag, each.reference): each for each in margins_of(station(text))}


def test_a_models_limit_and_an_alarm_on_its_margin_stand_on_the_measurement_in_its_unit(margins):
    margin = margins["line.orifice", None]
    assert margin.group == "excess"
    assert [(each.value, each.side, each.alarms, each.trips) for each in margin.limits] == [
        (pytest.approx(117.900, abs=1e-3), "high", ("broken",), ("line_break",)),  # 17.1 psi
        (pytest.approx(117.900 - 20.684, abs=1e-3), "high", ("near_trip",), ()),
    ]


def test_a_deviation_has_a_margin_of_its_own_and_a_rate_is_no_limit_on_the_value(margins):
    [own], [apart] = (margins["line.inlet", other].limits for other in (None, "line.setpoint"))
    assert (own.value, own.trips, apart.value) == (660, ("line_break",), 25)
