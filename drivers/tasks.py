"""Ending tasks, and running several as one."""

import asyncio
from collections.abc import AsyncIterator, Coroutine, Iterable
from contextlib import asynccontextmanager
from typing import Any

CANCEL_AGAIN = 3.0


async def cancel(*tasks: asyncio.Task) -> None:
    """Cancel until they end: `asyncio.wait_for`, which libraries use, can swallow one attempt."""
    while running := [task for task in tasks if task.cancel()]:
        await asyncio.wait(running, timeout=CANCEL_AGAIN)
    for task in tasks:
        if not task.cancelled():
            task.exception()  # which is the caller's to raise, and not the loop's to log


@asynccontextmanager
async def alongside(job: Coroutine[Any, Any, Any]) -> AsyncIterator[None]:
    """Run a job for as long as the block lasts."""
    task = asyncio.create_task(job)
    try:
        yield
    finally:
        await cancel(task)
    if not task.cancelled():
        task.result()


async def all_of(jobs: Iterable[Coroutine[Any, Any, Any]]) -> None:
    """Start jobs in order, and wait for them all. The first to fail ends the rest, and raises."""
    tasks = [asyncio.create_task(job) for job in jobs]
    try:
        await asyncio.gather(*map(asyncio.shield, tasks))
    finally:
        await cancel(*tasks)
