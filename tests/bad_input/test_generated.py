"""A sample of the spoilt input that benchmarks/bad_input.py tries in bulk."""

import pytest

from tests.bad_input.readers import READERS
from tests.bad_input.requests import demo_client
from tests.bad_input.trials import capped, try_files

SEEDS = dict.fromkeys(READERS, 150) | {"station": 100, "scenario": 60, "extreme_step": 30}


@pytest.fixture(scope="module")
def pool():
    with capped() as pool:
        yield pool


def assert_sound(trials):
    assert [trial for trial in trials if trial.fault] == []
    assert {trial.verdict for trial in trials} == {"accepted", "refused"}


@pytest.mark.parametrize("kind", READERS)
def test_a_spoilt_file_gives_finite_results_or_is_refused_by_name(pool, kind):
    assert_sound(pool.submit(try_files, kind, range(SEEDS[kind])).result())


def test_a_spoilt_request_is_served_or_refused_and_the_service_lives(tmp_path):
    with demo_client(tmp_path) as client:
        assert_sound([client.request(seed) for seed in range(400)])
        assert_sound([client.websocket(seed) for seed in range(15)])
