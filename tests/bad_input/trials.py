"""Trying spoilt files in a process of their own, under a cap on time and memory."""

import io
import multiprocessing
import resource
import signal
import tempfile
import time
import traceback
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from random import Random
from typing import NamedTuple

import psutil

from pipeorgan.config.problems import BadInput
from tests.bad_input.readers import READERS

MOST_GROWTH = 2 << 30  # bytes of address space
MOST_CPU = 20  # s for one input, with any library that it is the first to load


class Trial(NamedTuple):
    seed: int
    input: str
    verdict: str  # accepted, refused or faulty
    fault: str = ""


class OutOfTime(BaseException):
    """Not an Exception, which the engine would contain."""


def capped():
    """Return a pool of one process, in which to call `try_files`."""
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _set_caps)


def cap_memory(process):
    most = process.memory_info().vms + MOST_GROWTH
    process.rlimit(psutil.RLIMIT_AS, (most, most))


def _set_caps():
    def give_up(*_):
        raise OutOfTime

    cap_memory(psutil.Process())
    signal.signal(signal.SIGPROF, give_up)
    warnings.simplefilter("error", RuntimeWarning)  # numpy's word for a lost number


def try_files(kind, seeds):
    with tempfile.TemporaryDirectory() as folder:
        return [_try_file(kind, seed, Path(folder, "spoilt")) for seed in seeds]


def _try_file(kind, seed, path):
    reading = READERS[kind](Random(f"{kind} {seed}"), path)
    change = next(reading)
    signal.setitimer(signal.ITIMER_PROF, MOST_CPU)
    # Compiled code heeds no alarm, so a little later the kernel ends the process.
    _, hard = resource.getrlimit(resource.RLIMIT_CPU)
    resource.setrlimit(resource.RLIMIT_CPU, (round(time.process_time()) + 2 * MOST_CPU, hard))
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            next(reading, None)
    except BadInput as refusal:
        if refusal.problems and refusal.problems[0].file:
            return Trial(seed, change, "refused")
        return Trial(seed, change, "faulty", f"The refusal names no place: {refusal}")
    except (Exception, OutOfTime) as error:
        frames = traceback.extract_tb(error.__traceback__)
        ours = [frame for frame in frames if "site-packages" not in frame.filename][-3:]
        where = " > ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in ours)
        return Trial(seed, change, "faulty", f"{where}: {error!r:.200}")
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return Trial(seed, change, "accepted")
