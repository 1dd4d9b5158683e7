"""Running one scenario over many parameters and seeds."""

import asyncio
import math
import multiprocessing
import statistics
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import islice, product
from typing import Any, NamedTuple

from ...config.problems import BadInput
from ...config.urls import Url
from ...simulators.simulation import UNSECURED, changed
from .outcome import Outcome
from .scenario import Scenario, Setup, load_scenario
from .script import play

MOST_RUNS, MOST_POINTS = 100_000, 2000

# Gives the outcome of each scenario with each seed, in order.
Runner = Callable[[Sequence[Scenario], Sequence[int]], Iterator[Outcome]]


class Tally(NamedTuple):
    runs: int
    failed: int
    missed_trips: int
    false_trips: int
    fastest: float | None  # times to trip
    median: float | None
    slowest: float | None


def campaign(
    name: str,
    station: str | None,
    sweeps: Mapping[str, Sequence[Any]],
    seeds: int,
    runner: Runner,
    progress: Callable[[float], None],
) -> list[tuple[dict[str, Any], Tally]]:
    count = math.prod(map(len, sweeps.values()))
    if count > MOST_POINTS or count * seeds > MOST_RUNS:
        raise BadInput(f"The limit is {MOST_POINTS:,} combinations and {MOST_RUNS:,} runs.")
    points = [dict(zip(sweeps, values, strict=True)) for values in product(*sweeps.values())]
    scenarios = [_portable(load_scenario(name, Setup(), station, point)) for point in points]
    first = scenarios[0].plan.seed

    def counted() -> Iterator[Outcome]:
        for number, outcome in enumerate(runner(scenarios, range(first, first + seeds)), 1):
            progress(number / count / seeds)
            yield outcome

    outcomes = iter(list(counted()))
    return [(point, _tally(list(islice(outcomes, seeds)))) for point in points]


def locally(
    jobs: int | None, scenarios: Sequence[Scenario], seeds: Sequence[int]
) -> Iterator[Outcome]:
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"))
    try:
        yield from pool.map(run_once, *zip(*product(scenarios, seeds), strict=True))
    finally:
        pool.shutdown(cancel_futures=True)


def on_dask(address: str, scenarios: Sequence[Scenario], seeds: Sequence[int]) -> Iterator[Outcome]:
    try:
        from distributed import Client
    except ImportError:
        raise BadInput("--dask needs an extra: pip install 'pipeorgan[dask]'") from None
    try:
        client: Any = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise BadInput(f"--dask: cannot reach the scheduler: {error}") from None
    with client:
        # Each scenario is wrapped, since Dask would take its dataclasses apart.
        batches = [client.map(partial(run_once, each), seeds, pure=False) for each in scenarios]
        for batch in batches:
            yield from client.gather(batch)


def run_once(scenario: Scenario, seed: int) -> Outcome:
    seeded = replace(scenario, plan=replace(scenario.plan, seed=seed))
    return replace(asyncio.run(play(seeded, Setup(), traced=False)), marks=[])


def _portable(scenario: Scenario) -> Scenario:
    """A worker needs no files, and is given no secrets."""
    devices = {
        name: changed(device, url=Url(device.connection.url.scheme), **UNSECURED)
        for name, device in scenario.station.devices.items()
    }
    return replace(scenario, station=replace(scenario.station, devices=devices, document=None))


def _tally(outcomes: list[Outcome]) -> Tally:
    expected = [time for outcome in outcomes for time in outcome.times_to_trip]
    times = [time for time in expected if time is not None]
    spread = [round(pick(times), 3) if times else None for pick in (min, statistics.median, max)]
    failed = sum(not outcome.passed for outcome in outcomes)
    false = sum(outcome.false_trips for outcome in outcomes)
    return Tally(len(outcomes), failed, len(expected) - len(times), false, *spread)
