"""Node-RED, reading each device, decoding its floats, and publishing them as JSON."""

import json
from pathlib import Path

from benchmarks.load import FLOATS, POLL
from tests.peers.programs import Program, free_port, installed

MODULES = Path(__file__).with_name("node_modules")
DECODE = f"""
const values = {{}};
for (let n = 0; n < {FLOATS}; n++) values["x" + n] = msg.payload.buffer.readFloatBE(4 * n);
return {{payload: {{time: new Date().toISOString(), values}}}};"""


class NodeRed(Program):
    def __init__(self, folder, ports, broker):
        self._folder = folder / "node-red"
        self._folder.mkdir()
        (self._folder / "node_modules").symlink_to(MODULES)
        host = {"broker": "127.0.0.1", "port": broker, "autoConnect": True, "cleansession": True}
        flow = [{"id": "tab", "type": "tab"}, {"id": "mqtt", "type": "mqtt-broker", **host}]
        flow += [node for n, port in enumerate(ports) for node in _device(f"d{n}", port)]
        settings = {
            "uiHost": "127.0.0.1",
            "uiPort": free_port(),
            "httpAdminRoot": False,
            "telemetry": {"enabled": False, "updateNotification": False},
            "externalModules": {"autoInstall": False},
        }
        (self._folder / "flows.json").write_text(json.dumps(flow))
        (self._folder / "settings.js").write_text(f"module.exports = {json.dumps(settings)}")

    def start(self):
        if not MODULES.exists():
            raise SystemExit("Node-RED is not installed: run `make benchmarks`.")
        red = MODULES / "node-red/red.js"
        self.launch([installed("node"), red, "--no-telemetry", "-u", self._folder, "flows.json"])


def _device(name, port):
    client = {"clienttype": "tcp", "tcpHost": "127.0.0.1", "tcpPort": port, "tcpType": "DEFAULT"}
    client |= {"unit_id": 1, "bufferCommands": True, "commandDelay": 1, "clientTimeout": 1000}
    read = {"dataType": "HoldingRegister", "adr": "0", "quantity": str(2 * FLOATS), "unitid": "1"}
    read |= {"rate": str(round(1000 * POLL)), "rateUnit": "ms", "server": f"{name}-client"}
    steps = {
        "modbus-read": read | {"wires": [[], [f"{name}-function"]]},
        "function": {"func": DECODE, "outputs": 1, "wires": [[f"{name}-mqtt out"]]},
        "mqtt out": {"topic": f"red/values/{name}", "qos": "0", "broker": "mqtt", "wires": []},
    }
    yield {"id": f"{name}-client", "type": "modbus-client", **client}
    for kind, keys in steps.items():
        yield {"id": f"{name}-{kind}", "type": kind, "z": "tab", "x": 0, "y": 0, **keys}
