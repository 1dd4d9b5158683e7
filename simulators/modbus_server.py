"""Simulated Modbus devices on a socket or a pseudo-terminal.

Pymodbus's server has no way to ignore a request, echo it or answer late, so only its framers and
messages are used.
"""

import asyncio
import math
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from typing import Any

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU

from ..config.devices import ModbusDevice
from ..config.points import Table
from ..drivers.modbus.messages import Refusal
from .plant import Plant
from .registers import ILLEGAL_FUNCTION, ILLEGAL_VALUE, Registers

CODEC = DecodePDU(is_server=True)
READS: dict[int, Table] = {1: "coil", 2: "discrete", 3: "holding", 4: "input"}
WRITES: dict[int, Table] = {5: "coil", 15: "coil", 6: "holding", 16: "holding"}
NO_ANSWER_FROM_UNIT = 0x0B
MAX_FRAME = 260


class ModbusServer:
    """The devices at one address. `catch_up` brings the plant to the present."""

    def __init__(
        self, devices: Sequence[ModbusDevice], plant: Plant, catch_up: Callable[[], None]
    ) -> None:
        self._plant, self._catch_up = plant, catch_up
        self._units: dict[int, list[Registers]] = {}
        for device in devices:
            self._units.setdefault(device.connection.unit_id, []).append(Registers(device, plant))
        self._settings = [device.connection for device in devices]
        self._names = [device.name for device in devices]
        self._rtu = "rtu" in self._settings[0].url.scheme
        self._framer = FramerRTU(CODEC) if self._rtu else FramerSocket(CODEC)

    async def talk(
        self, receive: Callable[[], Awaitable[bytes]], send: Callable[[bytes], Any]
    ) -> None:
        """Serve one connection until it closes."""
        clock, buffer = asyncio.get_running_loop().time, b""
        # A fifth is spared, for the time between the client's clock and ours.
        deaf_until = clock() + 0.8 * max(each.connect_delay for each in self._settings)
        gap = 0.8 * max(each.request_gap for each in self._settings)
        while (data := await receive()) and not self._away():
            if any(each.local_echo for each in self._settings):
                send(data)
            buffer = (buffer + data)[-2 * MAX_FRAME :]
            while (frame := self._framer.decode(buffer))[0]:
                used, unit, transaction, pdu = frame
                buffer = buffer[used:]
                if pdu and clock() >= deaf_until and (reply := await self._reply(unit, pdu)):
                    send(self._framer.encode(reply, unit, transaction))
                    deaf_until = clock() + gap if gap else -math.inf

    def _away(self) -> bool:
        faults = [self._plant.links.get(name) for name in self._names]
        return all(fault and fault.kind == "away" for fault in faults)

    async def _reply(self, unit: int, pdu: bytes) -> bytes | None:
        # Entries of a station file may share a unit. The first that has the address answers.
        refusal = Refusal(NO_ANSWER_FROM_UNIT)
        for registers in self._units.get(unit, ()):
            fault = self._plant.links.get(registers.device.name)
            if fault and fault.kind != "late":
                if fault.kind == "silent":
                    return None
                continue
            self._catch_up()
            self._plant.visited = True
            try:
                reply = _answer(registers, pdu)
            except Refusal as error:
                refusal = error
                continue
            if fault:
                await asyncio.sleep(fault.delay)
            return reply
        unheard = self._rtu and refusal.code == NO_ANSWER_FROM_UNIT
        return None if unheard else bytes([pdu[0] | 0x80, refusal.code])


def _answer(registers: Registers, pdu: bytes) -> bytes | None:
    function, request = pdu[0], None
    if function not in READS and function not in WRITES:
        raise Refusal(ILLEGAL_FUNCTION)
    with suppress(Exception):  # pymodbus raises several kinds for a malformed request
        request = CODEC.decode(pdu)
    if request is None:
        raise Refusal(ILLEGAL_VALUE)
    if function in WRITES:
        bits = request.bits[: request.count] if function == 15 else request.bits[:1]
        values = [*(request.registers or bits)]
        answers = registers.write(WRITES[function], request.address, values, function >= 15)
        return pdu[:5] if answers else None
    values = registers.read(READS[function], request.address, request.count)
    if function <= 2:
        data = sum(bit << n for n, bit in enumerate(values)).to_bytes(
            (len(values) + 7) // 8, "little"
        )
    else:
        data = b"".join(word.to_bytes(2) for word in values)
    return bytes([function, len(data)]) + data
