"""Where a device or a server is."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

SERIAL, OPC_UA = "modbus+rtu", "opc.tcp"
DEVICE_PORTS = {"modbus": 502, "modbus+rtu+tcp": 502, SERIAL: 0, OPC_UA: 4840}


@dataclass(frozen=True)
class Url:
    scheme: str
    host: str = ""
    port: int = 0
    path: str = ""
    baud: int = 9600
    parity: str = "N"
    stop_bits: int = 1
    user: str | None = field(default=None, repr=False, compare=False)
    password: str | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        """The address without its credentials, and so safe to show."""
        if self.scheme == SERIAL:
            line = f"baud={self.baud}&parity={self.parity}&stop_bits={self.stop_bits}"
            return f"{SERIAL}://{self.path}?{line}"
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.scheme}://{host}:{self.port}{self.path}"


def parse_url(written: Any, ports: Mapping[str, int]) -> Url:
    """Read a URL whose scheme is one of `ports`. No message quotes it: it may hold a password."""
    if isinstance(written, Url):
        return written
    try:
        parts = urlsplit(str(written).strip())
        port = parts.port
        (parts.hostname or "").encode("idna")
    except ValueError:
        raise ValueError("the host or port is malformed. A port is 1 to 65535.") from None
    if parts.scheme not in ports:
        raise ValueError(f"start it with {' or '.join(f'{name}://' for name in ports)}")
    if parts.scheme == SERIAL:
        return _serial(parts.netloc + parts.path, dict(parse_qsl(parts.query, True)))
    if not parts.hostname or port == 0 or parts.query or " " in parts.netloc:
        raise ValueError(f"write it like {parts.scheme}://127.0.0.1:{ports[parts.scheme]}")
    if parts.scheme.startswith("modbus") and (parts.path.strip("/") or parts.username):
        raise ValueError("a Modbus address ends at its port. The unit goes under unit_id.")
    return Url(
        parts.scheme,
        parts.hostname,
        port or ports[parts.scheme],
        parts.path.rstrip("/"),
        user=parts.username and unquote(parts.username),
        password=parts.password and unquote(parts.password),
    )


def _serial(path: str, options: dict[str, str]) -> Url:
    baud, parity = options.pop("baud", "9600"), options.pop("parity", "N").upper()
    stop_bits = options.pop("stop_bits", "1")
    sound = baud.isdecimal() and 50 <= int(baud) <= 4_000_000 and stop_bits in ("1", "2")
    if options or not path or not sound or parity not in ("N", "E", "O"):
        raise ValueError(f"write it like {SERIAL}:///dev/ttyUSB0?baud=9600&parity=E&stop_bits=1")
    return Url(SERIAL, path=path, baud=int(baud), parity=parity, stop_bits=int(stop_bits))
