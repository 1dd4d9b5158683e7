"""Simulated devices as an OPC UA server."""

import asyncio
import hmac
import tempfile
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from asyncua import ua
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.server.server import Server
from asyncua.server.user_managers import UserManager

from ..config.devices import OpcUaDevice
from ..config.points import NODE, NodePoint
from ..drivers.opcua.certificates import APPLICATION_URI, Certificates
from ..drivers.opcua.session import node_id
from ..drivers.opcua.variants import to_reading
from ..drivers.tasks import alongside
from .nodes import data_value, node_type
from .plant import Plant


class _Users(UserManager):
    def __init__(self, devices: Sequence[OpcUaDevice]) -> None:
        self._known = [device.connection.credentials for device in devices]

    def get_user(
        self, iserver: Any, username: Any = None, password: Any = None, certificate: Any = None
    ) -> User | None:
        offered = f"{username or ''}\0{password or ''}".encode()
        known = (f"{user or ''}\0{secret or ''}".encode() for user, secret in self._known)
        return User(UserRole.User) if any(hmac.compare_digest(offered, k) for k in known) else None


@asynccontextmanager
async def opcua_server(
    devices: Sequence[OpcUaDevice], port: int, plant: Plant, catch_up: Callable[[], None]
) -> AsyncIterator[int]:
    """Serve the devices at one address, and give the port. A port of 0 is any that is free."""
    server = Server(user_manager=_Users(devices))
    await server.init()
    server.set_endpoint(f"opc.tcp://127.0.0.1:{port}{devices[0].connection.url.path}")
    server.set_server_name("Pipeorgan simulator")
    await _secure(server, devices)
    nodes = _Nodes(server, plant, catch_up)
    for device in devices:
        await nodes.add(device)
    await nodes.refresh()
    period = min(max(min(device.connection.poll for device in devices) / 2, 0.02), 0.25)
    async with server, alongside(nodes.follow(period)):
        listening: Any = server.bserver
        yield listening.port


async def _secure(server: Server, devices: Sequence[OpcUaDevice]) -> None:
    kinds = ua.SecurityPolicyType
    secure = {device.connection.secure for device in devices}
    server.set_security_policy(
        [kinds.Basic256Sha256_SignAndEncrypt if each else kinds.NoSecurity for each in secure]
    )
    if any(secure):
        await server.set_application_uri(APPLICATION_URI)
        with tempfile.TemporaryDirectory() as folder:
            certificate, key = Certificates(Path(folder)).own()
            await server.load_certificate(certificate)
            await server.load_private_key(key)


class _Nodes:
    def __init__(self, server: Server, plant: Plant, catch_up: Callable[[], None]) -> None:
        self._server, self._plant, self._catch_up = server, plant, catch_up
        self._nodes: dict[ua.NodeId, tuple[str, NodePoint, ua.VariantType]] = {}
        self._shown: dict[str, Any] = {}
        self._refreshed: ua.DataValue | None = None

    async def add(self, device: OpcUaDevice) -> None:
        server = self._server
        folder = await server.nodes.objects.add_folder(f"ns=1;s=/{device.name}", f"1:{device.name}")
        for short, point in device.points.items():
            parts, tag = NODE.fullmatch(point.node), f"{device.name}.{short}"
            assert parts
            if parts["uri"]:
                await server.register_namespace(parts["uri"])
            while len(names := await server.get_namespace_array()) <= int(parts["index"] or 0):
                await server.register_namespace(f"urn:pipeorgan:spare:{len(names)}")
            node = node_id(point.node, names)
            if node in self._nodes or node in server.iserver.aspace:
                continue
            kind = node_type(point, self._plant.held(tag))
            name = ua.QualifiedName(short, node.NamespaceIndex)
            variable = await folder.add_variable(node, name, ua.get_default_value(kind), kind)
            self._nodes[node] = tag, point, kind
            if point.writable:
                await variable.set_writable()
                server.set_attribute_value_setter(node, self._setter(tag, point))

    async def follow(self, period: float) -> None:
        while True:
            await asyncio.sleep(period)
            self._catch_up()
            self._plant.visited |= bool(self._server.bserver and self._server.bserver.clients)
            await self.refresh()

    async def refresh(self) -> None:
        for node, (tag, point, kind) in self._nodes.items():
            value = 0 if point.self_clearing else self._plant.read(tag)
            if tag not in self._shown or self._shown[tag] != value:
                self._shown[tag] = value
                self._refreshed = data_value(point, kind, value, datetime.now(UTC))
                await self._server.write_attribute_value(node, self._refreshed)

    def _setter(self, tag: str, point: NodePoint) -> Callable[..., None]:
        def store(node: Any, attribute: int, data: ua.DataValue) -> None:
            node.attributes[attribute].value = data
            # Our own refreshes come this way too.
            if data is not self._refreshed and (reading := to_reading(point, data)).good:
                self._catch_up()
                self._plant.write(tag, reading.value)
                self._shown[tag] = reading.value

        return store
