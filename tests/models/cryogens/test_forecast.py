"""The forecasts, against the closed forms of Jefferson Lab's ES&H Manual 6540."""

import math
import random

import pytest
from pytest import approx

from tests.models.stepping import model

FRESH, LIMIT, VOLUME, NEVER = 0.209, 135 / 760, 200.0, 86400


def blown(fan, spill):
    return lambda t: FRESH * (fan + spill * math.exp(-(fan + spill) * t / VOLUME)) / (fan + spill)


def drawn(fan, spill):
    return lambda t: FRESH * (1 - spill / fan * (1 - math.exp(-fan * t / VOLUME)))


def watch(oxygen, seconds, lag=0.0, noise=0.0, digit=1e-9, **settings):
    """Give the outputs each second, from a sensor that is late and noisy."""
    step = model("odh", sensors=["a"], volume=VOLUME, lag=lag, **settings)
    chance, sensed = random.Random(1), oxygen(0)
    for now in range(seconds):
        sensed += (
            (oxygen(now - 0.5) - sensed) * -math.expm1(-1 / lag) if lag else oxygen(now) - sensed
        )
        yield now, step(now, a=digit * round((sensed + chance.gauss(0, noise)) / digit))


@pytest.mark.parametrize(
    ("oxygen", "spill", "ventilation"),
    [
        (blown(0, 0.3), 0.3, {}),
        (blown(0, 0.02), 0.02, {}),
        (blown(1, 0.3), 0.3, {"supply": 1}),
        (drawn(1, 0.22), 0.22, {"exhaust": 1}),
        (blown(0, 0.3), 0.3, {"exhaust": 0.1}),
    ],
)
def test_a_steady_spill_is_forecast_within_20_percent(oxygen, spill, ventilation):
    truth = next(t / 10 for t in range(10**5) if oxygen(t / 10) <= LIMIT)
    seen = watch(oxygen, int(0.85 * truth), lag=5, noise=1e-4, ventilation=ventilation)
    for now, outputs in list(seen)[max(int(0.2 * truth), 35) :]:
        assert outputs["time_to_limit"].value == approx(truth - now, rel=0.2), now
        assert outputs["spill_rate"].value == approx(spill, rel=0.2), now


def test_a_sudden_spill_shows_within_seconds():
    *_, (_, outputs) = watch(lambda t: blown(0, 2)(max(t - 100, 0)), 108)
    assert outputs["spill_rate"].value == approx(2, rel=0.05)


@pytest.mark.parametrize("spill", [0.05, 0.01])
def test_a_sensor_that_reads_in_steps_still_forecasts_a_slow_leak(spill):
    truth = VOLUME / spill * math.log(FRESH / LIMIT)
    seen = list(watch(blown(0, spill), int(0.8 * truth), digit=0.001))
    for now, outputs in seen[int(0.3 * truth) :]:
        assert outputs["time_to_limit"].value == approx(truth - now, rel=0.2), now


def test_noise_is_no_spill():
    seen = [outputs for _, outputs in watch(lambda _: FRESH, 700, noise=2e-4)]
    assert {each["time_to_limit"].value for each in seen} == {NEVER}
    assert {each["spill_rate"].value for each in seen if each["spill_rate"].good} == {0}


def test_overstated_ventilation_cannot_promise_safety():
    *_, (now, outputs) = watch(blown(0, 0.1), 60, ventilation={"supply": 50})
    truth = VOLUME / 0.1 * math.log(FRESH / LIMIT) - now
    assert outputs["time_to_limit"].value < 3 * truth


def test_the_time_to_go_back_in_follows_the_fans():
    *_, (now, outputs) = watch(
        lambda t: FRESH - 0.06 * math.exp(-2 * t / VOLUME),
        30,
        ventilation={"exhaust": 2},
        hysteresis=0.003,
    )
    truth = VOLUME / 2 * math.log(0.06 / (FRESH - 0.198)) - now
    assert outputs["time_to_safe"].value == approx(truth, rel=0.02)


@pytest.mark.parametrize("ventilation", [{}, {"supply": 2}])
def test_air_that_is_not_recovering_is_never_safe(ventilation):
    *_, (_, outputs) = watch(lambda _: 0.19, 30, ventilation=ventilation)
    assert outputs["time_to_safe"].value == NEVER
