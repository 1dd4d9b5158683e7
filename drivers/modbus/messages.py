"""Requests, and what their replies must look like."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass

from pymodbus.pdu import DecodePDU, ModbusPDU, bit_message, register_message

from ...config.points import BIT_TABLES, Table

READS: dict[Table, type[ModbusPDU]] = {
    "coil": bit_message.ReadCoilsRequest,
    "discrete": bit_message.ReadDiscreteInputsRequest,
    "holding": register_message.ReadHoldingRegistersRequest,
    "input": register_message.ReadInputRegistersRequest,
}
EXCEPTIONS = {
    0x01: "illegal function",
    0x02: "illegal address",
    0x03: "illegal value",
    0x04: "device failure",
    0x05: "still working on it",
    0x06: "busy",
    0x08: "memory parity error",
    0x0A: "the gateway has no path to the unit",
    0x0B: "the gateway had no answer from the unit",
}
CODEC = DecodePDU(is_server=False)


class NoReply(Exception):
    def __init__(self, reason: str, *, sent: bool = True) -> None:
        super().__init__(reason)
        self.sent = sent


class WrongReply(Exception):
    """The device answered, but not what was asked."""


class Refusal(WrongReply):
    def __init__(self, code: int) -> None:
        super().__init__(f"exception {code:02X}: {EXCEPTIONS.get(code, 'unknown')}")
        self.code = code


@dataclass(frozen=True, eq=False)
class Request:
    pdu: bytes
    head: bytes  # how a true reply starts
    size: int  # and how long it is
    table: Table
    address: int
    count: int

    @property
    def reads(self) -> bool:
        return self.pdu[0] <= 4

    def answered_by(self, reply: bytes) -> bool:
        return len(reply) == self.size and reply.startswith(self.head)

    def refused_by(self, reply: bytes) -> bool:
        return len(reply) == 2 and reply[0] == self.pdu[0] | 0x80

    def values(self, reply: bytes) -> list[int]:
        """Check a reply, and return the registers or bits that it carries."""
        if self.refused_by(reply):
            refusal = Refusal(reply[1])
            if refusal.code in (0x05, 0x06, 0x0A, 0x0B):  # these say nothing against the values
                raise NoReply(str(refusal), sent=refusal.code in (0x05, 0x0B))
            raise refusal
        if not self.answered_by(reply):
            raise WrongReply("the reply does not match the request")
        if not self.reads:
            return []
        if self.table in BIT_TABLES:
            return [*CODEC.decode(reply).bits[: self.count]]
        return [*struct.unpack_from(f">{self.count}H", reply, 2)]  # pymodbus takes 20 times as long


def read(table: Table, address: int, count: int) -> Request:
    pdu = _encoded(READS[table](address=address, count=count))
    length = (count + 7) // 8 if pdu[0] <= 2 else 2 * count
    return Request(pdu, bytes([pdu[0], length]), 2 + length, table, address, count)


def write(table: Table, address: int, values: Sequence[int], function: int | None) -> Request:
    """`function` 16 asks for the multiple form, 15 for a coil, even for one value."""
    multiple = function == 16 or len(values) > 1
    if table == "coil":
        kinds = bit_message.WriteSingleCoilRequest, bit_message.WriteMultipleCoilsRequest
        message = kinds[multiple](address=address, bits=[bool(value) for value in values])
    else:
        kinds = (
            register_message.WriteSingleRegisterRequest,
            register_message.WriteMultipleRegistersRequest,
        )
        message = kinds[multiple](address=address, registers=list(values))
    pdu = _encoded(message)
    return Request(pdu, pdu[:5], 5, table, address, len(values))


def _encoded(message: ModbusPDU) -> bytes:
    return bytes([message.function_code]) + CODEC.encode(message)
