"""The plant's side of the fault run. On every path it does as a client must: it sends again until it is answered."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Event

import httpx
from paho.mqtt.client import CallbackAPIVersion, Client

from carbonline.streams.kafka.publisher import Publisher
from carbonline.streams.kafka.topics import BrokerUnavailable
from tests.faults.traffic import MQTT_TOPIC
from tests.support.waiting import eventually


class Sender:
    def __init__(self, kafka, port, token, mqtt_port):
        self._publisher, self._closed = Publisher(kafka, timeout_s=15), Event()
        self._mqtt, self._acknowledged = Client(CallbackAPIVersion.VERSION2), set()
        self._mqtt.on_publish = lambda _client, _data, mid, *_: self._acknowledged.add(mid)
        self._mqtt.connect("127.0.0.1", mqtt_port)
        self._mqtt.loop_start()
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        self._client = httpx.Client(base_url=f"http://127.0.0.1:{port}", headers=headers, timeout=60, trust_env=False)
        self._others = {"http": (ThreadPoolExecutor(1), self._post), "mqtt": (ThreadPoolExecutor(1), self._tell)}
        self._sendings, self.published = [], 0
        # Bad messages that were sent again after no answer. Each may be on its topic twice.
        self.doubtful = 0

    def send(self, messages):
        """Returns once Kafka has its messages, in their order. The others follow in the background."""
        for message in messages:
            if message.topic in self._others:
                thread, send = self._others[message.topic]
                self._sendings.append(thread.submit(self._until_taken, send, message.value))
            else:
                eventually(lambda message=message: self._publish(message), "Kafka to take a message", 600)
                self.published += 1

    def _publish(self, message):
        try:
            self._publisher.publish(message.topic, [("deleted" if message.value is None else None, message.value)])
        except BrokerUnavailable:
            self.doubtful += message.is_poison
            return False
        return True

    def _until_taken(self, send, value):
        while not (self._closed.is_set() or send(value)):
            self._closed.wait(0.3)

    def _post(self, value):
        with suppress(httpx.TransportError):
            response = self._client.post("/v1/events", content=value)
            assert response.status_code == 503 or "accepted" in response.json(), response.text
            return response.status_code != 503
        return False

    def _tell(self, value):
        """The client sends it again after each reconnection."""
        sent = self._mqtt.publish(MQTT_TOPIC, value, qos=1)
        while not (self._closed.is_set() or sent.mid in self._acknowledged):
            self._closed.wait(0.05)
        self._acknowledged.discard(sent.mid)
        return True

    def is_done(self):
        return all(sending.done() and sending.result() is None for sending in self._sendings)

    def close(self):
        self._closed.set()
        for thread, _ in self._others.values():
            thread.shutdown(wait=False, cancel_futures=True)
        self._client.close()
        self._mqtt.disconnect()
        self._mqtt.loop_stop()
        self._publisher.close()
