"""How much faster than real time the shipped scenarios run, once the libraries are loaded."""

import asyncio
import statistics
import time

from pipeorgan.config.document import shelf_of
from pipeorgan.service.bench.scenario import Setup, load_scenario
from pipeorgan.service.bench.script import play

if __name__ == "__main__":
    scenarios = [load_scenario(str(path), Setup()) for path in shelf_of("scenarios").values()]
    ratios = []
    for _ in range(16):
        began = time.perf_counter()
        simulated = sum(asyncio.run(play(each, Setup())).duration for each in scenarios)
        ratios.append(simulated / (time.perf_counter() - began))
    least, median, most = (round(pick(ratios[1:])) for pick in (min, statistics.median, max))
    print(f"{median} times real time; {least} to {most} in fifteen runs")
