"""The demo's MQTT broker, in a process of its own. It ends when its standard input closes."""

import asyncio
import logging
import socket
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from ..config.problems import BadInput

USUAL_PORT = 1883
START_WITHIN = 60.0


def free_port(wanted: int) -> int:
    """Return a loopback port that is free: the one that is wanted, if it is."""
    try:
        with socket.create_server(("127.0.0.1", wanted)) as probe:
            return probe.getsockname()[1]
    except OSError:
        return free_port(0) if wanted else 0


@asynccontextmanager
async def broker() -> AsyncIterator[int]:
    pipe = asyncio.subprocess.PIPE
    # In a session of its own, so that Ctrl-C stops the service first and the broker last.
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-P", "-m", __name__, stdin=pipe, stdout=pipe, start_new_session=True
    )
    assert process.stdin and process.stdout
    try:
        port = await asyncio.wait_for(process.stdout.readline(), START_WITHIN)
        if not port.strip().isdigit():
            raise BadInput("The demo's MQTT broker did not start.")
        yield int(port)
    finally:
        process.stdin.close()
        if process.returncode is None:
            process.kill()
        await process.wait()


async def _serve() -> None:
    from amqtt.broker import Broker
    from amqtt.errors import BrokerError

    logging.disable()
    for port in (free_port(USUAL_PORT), free_port(0)):  # another demo may take it meanwhile
        listeners = {"default": {"type": "tcp", "bind": f"127.0.0.1:{port}"}}
        plugins = {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}}
        try:
            await Broker({"listeners": listeners, "plugins": plugins}).start()
        except BrokerError:
            continue
        print(port, flush=True)
        await asyncio.to_thread(sys.stdin.read)
        return


if __name__ == "__main__":
    asyncio.run(_serve())
