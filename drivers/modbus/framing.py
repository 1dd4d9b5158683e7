"""Frames on a TCP stream or an RTU line, and which request each one answers.

This does no IO. Pymodbus's own client takes a late reply for the answer to the next request, so
only its framers are used.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from pymodbus.framer import FramerRTU, FramerSocket

from . import messages
from .messages import CODEC, Request

MAX_FRAME = 260


class Garbled(Exception):
    """The stream has lost its framing, and only a new connection will mend it."""


class Frame(NamedTuple):
    unit: int
    pdu: bytes
    answers: bool  # the request now awaited


class TcpFraming:
    """Replies are matched by transaction id. Id 0 is never sent, as some devices always send it."""

    def __init__(self) -> None:
        self._framer = FramerSocket(CODEC)
        self._transaction = self._unit = 0
        self.reset()

    def reset(self) -> None:
        self._buffer = b""
        self._ids_echoed = False

    @property
    def survives_timeout(self) -> bool:
        return self._ids_echoed and not self._buffer

    def marker(self, unit: int, request: Request, now: float) -> Request | None:
        return None

    def frame(self, unit: int, request: Request, expires: float) -> bytes:
        self._transaction, self._unit = self._transaction % 0xFFFF + 1, unit
        return self._framer.encode(request.pdu, unit, self._transaction)

    def receive(self, data: bytes) -> Iterator[Frame]:
        self._buffer += data
        while len(self._buffer) >= 6:
            size = 6 + int.from_bytes(self._buffer[4:6])
            if any(self._buffer[2:4]) or not 9 <= size <= MAX_FRAME:
                raise Garbled
            if len(self._buffer) < size:
                return
            _, unit, transaction, pdu = self._framer.decode(self._buffer[:size])
            self._buffer = self._buffer[size:]
            self._ids_echoed |= transaction == self._transaction
            ours = transaction == (self._transaction if self._ids_echoed else 0)
            yield Frame(unit, pdu, ours and unit == self._unit)


class RtuFraming:
    """RTU has no transaction id, so each unit has a list of the requests that it still owes.

    A unit answers in order. A frame therefore goes to the oldest owed request that it fits, and
    settles all before that one. A late reply is thus never taken for a newer request's answer.
    """

    survives_timeout = True

    def __init__(self, local_echo: bool) -> None:
        self._framer = FramerRTU(CODEC)
        self._echo_declared = self._echoes = local_echo
        self._owed: dict[int, list[tuple[Request, float]]] = defaultdict(list)
        self._awaited: tuple[int, Request] | None = None
        self.reset()

    def reset(self) -> None:
        # What is owed is kept: a serial bridge passes a late reply to the next connection.
        self._buffer = self._echo = b""

    def marker(self, unit: int, request: Request, now: float) -> Request | None:
        """Return a read to send first, if this one's reply would look like an owed reply.

        The marker's reply has another length, and proves that the owed one will not come.
        """
        owed = self._owed[unit] = [entry for entry in self._owed[unit] if entry[1] > now]
        if not request.reads or all(earlier.head != request.head for earlier, _ in owed):
            return None
        shortest = messages.read(request.table, request.address, 1)
        if shortest.head != request.head:
            return shortest
        count = 9 if request.pdu[0] <= 2 else 2
        return messages.read(request.table, min(request.address, 65536 - count), count)

    def frame(self, unit: int, request: Request, expires: float) -> bytes:
        if not request.reads:  # a write's reply repeats it, so an older twin need not be owed
            self._owed[unit] = [e for e in self._owed[unit] if e[0].head != request.head]
        self._owed[unit].append((request, expires))
        self._awaited = unit, request
        sent = self._framer.encode(request.pdu, unit, 0)
        self._buffer = b""
        self._echo = sent if request.reads or self._echoes else b""
        return sent

    def receive(self, data: bytes) -> Iterator[Frame]:
        self._buffer = (self._buffer + data)[-2 * MAX_FRAME :]
        # An echo of a single write is the very image of its confirmation. Reads show whether
        # the adapter echoes, even if nobody declared it.
        if self._echo and self._echo in self._buffer:
            self._buffer = self._buffer.replace(self._echo, b"", 1)
            self._echo, self._echoes = b"", True
        while found := self._hunt():
            unit, pdu = found
            answers = self._settle(unit, pdu)
            if answers and self._echo and pdu[0] <= 4:
                self._echoes = self._echo_declared
            yield Frame(unit, pdu, answers)

    def _hunt(self) -> tuple[int, bytes] | None:
        """Take the first whole frame with a true CRC, skipping any noise before it."""
        buffer = self._buffer
        for start in range(len(buffer) - 4):
            unit, function, length = buffer[start : start + 3]
            size = 5 if function & 0x80 else 5 + length if function <= 4 else 8
            frame = buffer[start : start + size]
            if unit not in self._owed or len(frame) < size:
                continue
            if FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:])):
                self._buffer = buffer[start + size :]
                return unit, frame[1:-2]
        return None

    def _settle(self, unit: int, pdu: bytes) -> bool:
        if self._awaited is None:
            return False
        (asked, awaited), owed = self._awaited, self._owed[unit]
        for index, (request, _) in enumerate(owed):
            if request.answered_by(pdu) or request.refused_by(pdu):
                del owed[: index + 1]
                # A refusal carries no value, so a read can take one whoever it was meant for.
                harmless = awaited.reads and awaited.refused_by(pdu)
                return unit == asked and (request is awaited or harmless)
        # It fits nothing owed: a wrong answer, if it has the function that was asked.
        return unit == asked and pdu[0] == awaited.pdu[0] and not awaited.answered_by(pdu)
