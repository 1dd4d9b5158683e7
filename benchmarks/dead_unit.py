"""The poll rate of two units on a serial line with a dead third, over their rate with none dead."""

import asyncio

from tests.drivers.driving import driving
from tests.peers.scripted_modbus import ScriptedModbus

SECONDS = 30


async def polls(dead, poll, timeout):
    device = ScriptedModbus(lambda asked, reply: None if asked.unit == dead else reply, rtu=True)
    async with device.on_pty() as url:
        keys = f"url: '{url}', poll: {poll}, timeout: {timeout}, tags: {{x: {{input: 0, bit: 0}}}}"
        text = "devices:\n" + "".join(f"  u{n}: {{unit_id: {n}, {keys}}}\n" for n in (1, 2, 3))
        async with driving(text) as field:
            await asyncio.sleep(SECONDS)
    return len(field.good("u1.x") + field.good("u3.x"))


async def main():
    for timing in (("100 ms", "200 ms"), ("100 ms", "1 s"), ("20 ms", "300 ms")):
        alive, dead = await asyncio.gather(polls(None, *timing), polls(2, *timing))
        print("Poll {}, timeout {}:".format(*timing), f"{dead / alive:.2f}")


if __name__ == "__main__":
    asyncio.run(main())
