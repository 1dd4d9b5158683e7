"""An MQTT subscriber that keeps all that it hears."""

import json
import threading

from paho.mqtt import client as mqtt


class Subscriber:
    def __init__(self, port, topic="#", persistent=False, prepare=lambda client: None):
        self.messages = []
        name = "keeper" if persistent else ""
        self.client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2, name, not persistent)
        subscribed = threading.Event()
        self.client.on_connect = lambda client, *_: client.subscribe(topic, qos=1)
        self.client.on_subscribe = lambda *_: subscribed.set()
        self.client.on_message = lambda client, _, message: self.messages.append(message)
        self.client.reconnect_delay_set(1, 1)
        prepare(self.client)
        self.client.connect("127.0.0.1", port)
        self.client.loop_start()
        assert subscribed.wait(30)

    def payloads(self, ending):
        return [each.payload for each in list(self.messages) if each.topic.endswith(ending)]

    def json(self, ending):
        return [json.loads(payload) for payload in self.payloads(ending) if payload]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.disconnect()
        self.client.loop_stop()
        self.client._reset_sockets()
