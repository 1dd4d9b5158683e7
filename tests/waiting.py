"""Waiting for a condition, with a deadline."""

import asyncio
import time

DEADLINE = 30.0


def until(condition, within=DEADLINE):
    """Return the condition's first true value."""
    end = time.monotonic() + within
    while not (value := condition()):
        assert time.monotonic() < end, "the condition never came true"
        time.sleep(0.02)
    return value


async def eventually(condition, within=DEADLINE):
    end = time.monotonic() + within
    while not (value := condition()):
        assert time.monotonic() < end, "the condition never came true"
        await asyncio.sleep(0.005)
    return value
