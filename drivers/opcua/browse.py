"""Finding the variables of an OPC UA server. Nothing here writes."""

from collections import deque
from typing import NamedTuple

from asyncua import ua

from ...config.devices import OpcUaConnection
from ...config.points import NodePoint
from ...models.readings import Reading
from .certificates import Certificates
from .session import connect
from .variants import to_reading

MOST_NODES = 5000


class Variable(NamedTuple):
    path: tuple[str, ...]
    node: str  # as a station file writes it
    reading: Reading


async def browse(
    settings: OpcUaConnection, certificates: Certificates, start: str | None
) -> tuple[list[Variable], bool]:
    """Return the variables under a node, and whether that is all of them."""
    async with connect(settings, certificates) as session:
        root = session.resolve(start or "i=85")  # Objects
        waiting, seen = deque[tuple[ua.NodeId, tuple[str, ...]]]([(root, ())]), {root}
        found: list[tuple[tuple[str, ...], ua.NodeId]] = []
        while waiting and len(seen) < MOST_NODES:
            parent, path = waiting.popleft()
            for child in await session.client.get_node(parent).get_children_descriptions():
                node = ua.NodeId(
                    child.NodeId.Identifier, child.NodeId.NamespaceIndex, child.NodeId.NodeIdType
                )
                # Namespace 0 holds the server's own description of itself.
                if node not in seen and 0 < node.NamespaceIndex < len(session.namespaces):
                    seen.add(node)
                    waiting.append((node, below := (*path, child.BrowseName.Name)))
                    if child.NodeClass == ua.NodeClass.Variable:
                        found.append((below, node))
        values = await session.read([node for _, node in found])
        variables = []
        for (path, node), data in zip(found, values, strict=True):
            uri, identifier = (
                session.namespaces[node.NamespaceIndex],
                node.to_string().split(";", 1)[1],
            )
            written = node.to_string() if ";" in uri else f"nsu={uri};{identifier}"
            variables.append(Variable(path, written, to_reading(NodePoint.model_construct(), data)))
    return variables, not waiting
