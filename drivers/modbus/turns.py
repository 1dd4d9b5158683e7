"""Taking turns on a line."""

import asyncio
from collections import deque


class Turns:
    """A lock that serves commands first, and otherwise first come, first served."""

    def __init__(self) -> None:
        self._taken = False
        self._commands: deque[asyncio.Future[None]] = deque()
        self._polls: deque[asyncio.Future[None]] = deque()

    async def take(self, urgent: bool) -> None:
        if not self._taken:
            self._taken = True
            return
        turn = asyncio.get_running_loop().create_future()
        (self._commands if urgent else self._polls).append(turn)
        try:
            await turn
        except asyncio.CancelledError:
            if not turn.cancelled():
                self.give_up()
            raise

    def give_up(self) -> None:
        while waiting := self._commands or self._polls:
            if not (turn := waiting.popleft()).done():
                turn.set_result(None)
                return
        self._taken = False
