"""Spoilt files and requests in bulk: how many are accepted, refused, or meet a fault of ours."""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from tests.bad_input.readers import READERS
from tests.bad_input.requests import demo_client
from tests.bad_input.trials import capped, try_files

FIRST_SEED = 10_000  # past those of the tests
FILES = dict.fromkeys(READERS, 2000) | {"station": 1000, "scenario": 600, "extreme_step": 300}
REQUESTS, WEBSOCKETS = 3000, 60


def seeds(count):
    return range(FIRST_SEED, FIRST_SEED + count)


def tally(kind, trials):
    counts = Counter(trial.verdict for trial in trials)
    verdicts = ", ".join(f"{counts[each]:,} {each}" for each in ("accepted", "refused", "faulty"))
    print(f"{kind.replace('_', ' ')}: {len(trials):,} inputs, {verdicts}", flush=True)
    for trial in trials:
        if trial.fault:
            print(f"  seed {trial.seed}, {trial.input}\n    {trial.fault}")
    return counts["faulty"]


def main():
    """Return the number of faults."""
    with capped() as pool:
        faults = sum(
            tally(kind, pool.submit(try_files, kind, seeds(count)).result())
            for kind, count in FILES.items()
        )
    with tempfile.TemporaryDirectory() as folder, demo_client(Path(folder)) as client:
        faults += tally("request", [client.request(seed) for seed in seeds(REQUESTS)])
        faults += tally("websocket", [client.websocket(seed) for seed in seeds(WEBSOCKETS)])
    return faults


if __name__ == "__main__":
    sys.exit(main() > 0)
