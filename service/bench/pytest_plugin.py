"""Fixtures for a user's own tests. Every pytest run loads this, so it imports nothing of ours."""

from typing import Any

import pytest


@pytest.fixture
def pipeorgan_bench() -> Any:
    """`async with pipeorgan_bench(station) as bench` runs a station against its simulated plant."""
    from .handles import open_bench

    return open_bench


@pytest.fixture
def pipeorgan_devices() -> Any:
    """`async with pipeorgan_devices(station) as devices` serves its devices, to your own client."""
    from .handles import open_devices

    return open_devices
