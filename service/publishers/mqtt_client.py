"""aiomqtt's client, with a way to send many values at once."""

import asyncio

import aiomqtt

BATCH = 200  # messages that are sent before any is acknowledged
DRAINING = 0.005  # s between looks at what is still unsent


class Client(aiomqtt.Client):
    def post(self, topic: str, payload: bytes) -> None:
        """Queue a message at QoS 0. `publish` would spend several turns of the loop on each."""
        if failure := self._client.publish(topic, payload).rc:
            raise aiomqtt.MqttCodeError(failure, "Could not publish message")

    async def drain(self) -> None:
        """Wait until what was posted has left, so that a slow broker builds no queue here."""
        try:
            async with asyncio.timeout(self.timeout):
                while self._client.want_write():  # noqa: ASYNC110 - paho has no call for it
                    await asyncio.sleep(DRAINING)
        except TimeoutError:
            raise aiomqtt.MqttError("the broker is not reading") from None
