"""The six modes of a regulating station (MERDC Report 2017, section 10), from its flow."""

from enum import StrEnum


class Mode(StrEnum):
    STATIC = "static"
    START_UP = "start_up"
    NORMAL = "normal"
    EMERGENCY = "emergency"
    SHUTTING_DOWN = "shutting_down"
    LINE_BREAK = "line_break"


class Flowing(StrEnum):
    STOPPED = "stopped"
    LOW = "low"
    SETTLED_LOW = "low, and steady"
    NORMAL = "normal"
    HIGH = "high"


# What is not listed changes nothing. A break overrides the table, and is left only by a start.
TRANSITIONS = {
    (Mode.STATIC, Flowing.LOW): Mode.START_UP,
    (Mode.NORMAL, Flowing.LOW): Mode.SHUTTING_DOWN,
    (Mode.EMERGENCY, Flowing.LOW): Mode.SHUTTING_DOWN,
} | {
    (mode, flowing): then
    for mode in Mode
    if mode is not Mode.LINE_BREAK
    for flowing, then in (
        (Flowing.STOPPED, Mode.STATIC),
        (Flowing.SETTLED_LOW, Mode.NORMAL),
        (Flowing.NORMAL, Mode.NORMAL),
        (Flowing.HIGH, Mode.EMERGENCY),
    )
}

STOPPED, LOW = 0.1, 0.8  # of the normal flow. An orifice reads little under a tenth.


def flowing(flow: float, normal: float, emergency: float | None, steady: bool) -> Flowing:
    """Flow is high from half way to the emergency rate.

    >>> flowing(1100, normal=950, emergency=1210, steady=True)
    <Flowing.HIGH: 'high'>
    """
    if flow < STOPPED * normal:
        return Flowing.STOPPED
    if flow < LOW * normal:
        return Flowing.SETTLED_LOW if steady else Flowing.LOW
    return Flowing.HIGH if emergency and flow > (normal + emergency) / 2 else Flowing.NORMAL
