"""Settings are from Table II of MERDC Report 2017."""

from itertools import count, groupby

import pytest
from pytest import approx

from pipeorgan.models.readings import bad
from tests.models.stepping import GPM, PSI, model

AIR = 101325.0
TAGS = ("inlet", "outlet", "flow", "position", "relief_position", "latched", "exceeded")
NORMAL = {"inlet": 400, "outlet": 150, "flow": 950, "position": 0.4, "relief_position": 0.0}


def station(line="8-in tubing", **more):
    """Return a function that holds some readings, in psig and gpm, for a time."""
    tags = {tag: tag for tag in TAGS}
    step = model("regulating_station", line=line, outlet_setting=AIR + 150 * PSI, **tags | more)
    clock = count()

    def hold(seconds=1, **changes):
        shown = NORMAL | {"latched": False, "exceeded": False} | changes
        si = {key: AIR + shown[key] * PSI for key in ("inlet", "outlet")}
        si["flow"] = shown["flow"] * GPM
        outputs = [step(next(clock), **shown | si) for _ in range(seconds)][-1]
        return {key: reading.value for key, reading in outputs.items()}

    return hold


@pytest.mark.parametrize(
    ("line", "limit"),
    [
        ("6-in tubing", 600),
        ("8-in tubing", 500),
        ("12-in tubing", 400),
        ("8-in welded", 1340),
        ("12-in welded", 1140),
    ],
)
def test_the_presets_follow_the_reports_rules(line, limit):
    outputs = station(line)(inlet=300)
    back_pressure = 1.1 * limit if "tubing" in line else limit + 50
    margins = [outputs[f"{name}_margin"] / PSI for name in ("limit", "back_pressure", "relief")]
    assert margins == approx([limit - 300, back_pressure - 300, limit + 100 - 300], abs=0.01)


def test_the_modes_of_a_day():
    hold = station()
    day = [hold(5, flow=flow)["mode"] for flow in (0, 300, 600, 950, 1210, 950, 500, 0, 950)]
    day += [hold(5, flow=1500, latched=True)["mode"], hold(5, flow=0)["mode"], hold(5)["mode"]]
    assert [mode for mode, _ in groupby(day)] == [
        *("static", "start_up", "normal", "emergency", "normal", "shutting_down", "static"),
        *("normal", "line_break", "normal"),
    ]


@pytest.mark.parametrize(
    ("readings", "words"),
    [
        ({"outlet": 220}, "not closing"),
        ({"outlet": 80}, "not opening"),
        ({"inlet": 570}, "back-pressure pilot"),
        ({"inlet": 610, "position": 1.0}, "has not lifted"),
        ({"relief_position": 0.3}, "open under its setting"),
        ({"exceeded": True}, "has not latched"),
        ({"latched": True}, "has not shut"),
        ({"inlet": 548, "outlet": 300}, "None"),  # the back-pressure pilot overrules
        ({"inlet": 155, "outlet": 100, "position": 1.0}, "None"),  # nothing to reduce
    ],
)
def test_a_pilot_or_valve_that_is_not_doing_its_job(readings, words):
    hold = station()
    assert not hold(1, **readings)["faulty"]
    outputs = hold(40, **readings)
    assert words in outputs["fault"]
    assert ";" not in outputs["fault"]


@pytest.mark.parametrize(("flow", "faulty"), [(950, True), (0, False)])
def test_with_no_position_the_flow_shows_a_valve_that_is_not_reducing(flow, faulty):
    assert station(position=None)(40, outlet=220, flow=flow)["faulty"] is faulty


def test_time_until_the_tank_is_full():
    hold = station(tank={"level": "tank", "capacity": 40.0})
    assert [hold(tank=0.05 * t) for t in range(101)][-1]["time_to_full"] == approx(35 / 0.05)


def test_a_set_point_ramps_from_where_it_stands_and_stops_at_the_pipes_limit():
    hold = station(positioners={"outlet": "at"}, outlet_wanted="wanted", rate=20 * PSI)
    at, path = AIR + 430 * PSI, []
    for _ in range(5):
        at = hold(at=at, wanted=AIR + 900 * PSI)["outlet_set_point"]
        path.append((at - AIR) / PSI)
    assert path == approx([450, 470, 490, 500, 500], abs=0.01)
    assert hold(at=bad("lost"), wanted=AIR)["outlet_set_point"] is None
