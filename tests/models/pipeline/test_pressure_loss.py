import pytest
from pytest import approx

from pipeorgan.models.readings import bad
from tests.models.stepping import PSI, model

AIR = 101325.0


def first_rupture(psig, seconds, stopped=lambda t: False, **settings):
    step = model("pressure_loss", pressure="p", unless=["stopped"], **settings)
    outputs = ((t, step(t, p=AIR + psig(t) * PSI, stopped=stopped(t))) for t in range(seconds))
    return next((t for t, each in outputs if each["rupture"].value), None)


@pytest.mark.parametrize(("minutes", "found"), [(14, 100 + 14 * 60 + 5), (17, None)])
def test_a_tenth_lost_counts_only_within_fifteen_minutes(minutes, found):
    def psig(t):
        return 500 - 50 * min(max(t - 100, 0) / (60 * minutes), 1.02)

    assert first_rupture(psig, 1800) == (found and approx(found, abs=2))


@pytest.mark.parametrize(("lasts", "found"), [(2, False), (9, True)])
def test_a_fast_drop_must_be_sustained(lasts, found):
    def psig(t):
        return 1000 - 8 * min(max(t - 100, 0), lasts)

    assert bool(first_rupture(psig, 200, rate=5 * PSI)) is found


def test_the_end_of_a_surge_is_no_loss():
    assert first_rupture(lambda t: 700 if 100 < t < 120 else 500, 400) is None


def test_a_loss_is_explained_while_the_pumps_are_stopped_and_forgotten_after():
    def psig(t):
        return 500 if t < 100 else 300

    assert first_rupture(psig, 400, lambda t: 99 < t < 200) is None
    assert first_rupture(psig, 400) == 105


def test_a_lost_transducer_is_unknown_and_one_under_its_range_is_a_rupture():
    step = model("pressure_loss", pressure="p", confirm=0)
    for t in range(60):
        step(t, p=AIR + 500 * PSI)
    assert step(60, p=bad("lost"))["rupture"].bad
    assert step(61, p=bad("under range", beyond=-1))["rupture"].value is True
