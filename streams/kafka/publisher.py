"""Put messages on the topics, with kafka-python."""

import json
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from datetime import date
from decimal import Decimal
from itertools import islice
from threading import Lock
from typing import Any

from kafka import KafkaProducer, errors

from carbonline.models.text import Refusal, Text
from carbonline.streams.kafka.servers import BrokerUnavailable, answering_servers, not_permitted, topic_named
from carbonline.streams.kafka.settings import Inbound, KafkaSettings, Topic, kafka_settings
from carbonline.streams.kafka.topics import create_topics, explained, topic_for

# A message's key and value. Messages with the same key keep their order.
# Bytes are sent as they are, None as a tombstone, and anything else as JSON.
Message = tuple[str | None, object]

# kafka-python's own buffer has no limit.
_MOST_UNCONFIRMED = 2000
# Half of a broker's default `message.max.bytes`.
_ARRAY_BYTES = 500_000
# Between a failure and the next connection, as callers try again at once.
_REST_S = 1


class Publisher:
    """Safe to share between threads. It connects, and creates missing topics, when it is first used."""

    def __init__(self, settings: KafkaSettings, timeout_s: float = 10) -> None:
        self.settings, self._timeout_s = settings, timeout_s
        self._producer: Any = None
        self._lock, self._failed_at = Lock(), float("-inf")

    def publish(self, topic: Topic, messages: Iterable[Message]) -> None:
        """Return once the broker has them all. After `BrokerUnavailable`, some of them may have arrived."""
        self._publish((topic, *message) for message in messages)

    def send_events(self, events: Iterable[Mapping[str, Any]], per_message: int = 100) -> None:
        """Publish each event to the topic of its type, in arrays. One meter's readings keep their order."""
        self._publish(_arrays(iter(events), per_message))

    def _publish(self, messages: Iterator[tuple[Topic, str | None, object]]) -> None:
        while some := list(islice(messages, _MOST_UNCONFIRMED)):
            with explained(self.settings):
                producer = self._connected()
                try:
                    self._send(producer, some)
                except (errors.KafkaError, OSError, Refusal):
                    # An idempotent producer does not recover from every refusal, and a new one costs little.
                    self._discard(producer)
                    raise

    def _send(self, producer: Any, messages: list[tuple[Topic, str | None, object]]) -> None:
        sent, name = [], ""
        try:
            for topic, key, value in messages:
                name = self.settings.topic(topic)
                key_bytes, value_bytes = None if key is None else key.encode(), None if value is None else encode(value)
                sent.append((name, producer.send(name, value_bytes, key_bytes)))
            while sent:
                name, future = sent.pop(0)
                future.get(3 * self._timeout_s)
        except (errors.TopicAuthorizationFailedError, errors.ClusterAuthorizationFailedError) as error:
            # The second is the answer to an idempotent producer that may write to no topic at all.
            raise not_permitted(self.settings, "Write", topic_named(name)) from error
        except (errors.MessageSizeTooLargeError, errors.RecordListTooLargeError) as error:
            raise BrokerUnavailable(_too_large(name)) from error

    def _connected(self) -> Any:
        with self._lock:
            if self._producer is None:
                time.sleep(max(0, self._failed_at + _REST_S - time.monotonic()))
                create_topics(self.settings, self._timeout_s, where_permitted=True)
                timeout_ms, codec = int(self._timeout_s * 1000), self.settings.compression
                self._producer = KafkaProducer(
                    **self.settings.kafka_python_options(answering_servers(self.settings, self._timeout_s)),
                    acks="all",
                    compression_type=None if codec == "none" else codec,
                    batch_size=256 * 1024,
                    linger_ms=5,
                    allow_auto_create_topics=False,
                    bootstrap_timeout_ms=timeout_ms,
                    max_block_ms=timeout_ms,
                    request_timeout_ms=timeout_ms,
                    delivery_timeout_ms=2 * timeout_ms,
                    reconnect_backoff_max_ms=2000,
                    metrics_enabled=False,
                )
            return self._producer

    def _discard(self, producer: Any) -> None:
        with self._lock:
            # Another thread may have replaced it already.
            if producer is not None and producer is self._producer:
                self._producer, self._failed_at = None, time.monotonic()
                producer.close(timeout=1)

    def close(self) -> None:
        self._discard(self._producer)


def _too_large(topic: str) -> Text:
    return Text(
        f"A message is too large for the topic {topic}. Keep each event under 1 MB, and the topic's"
        " max.message.bytes at Kafka's default or above.",
        f"消息过大，主题 {topic} 无法接收。请将单个事件控制在 1 MB 以内，并确保该主题的 max.message.bytes"
        " 不低于 Kafka 的默认值。",
    )


@contextmanager
def open_publisher(servers: str | None) -> Iterator[Publisher | None]:
    """`servers` is the value of CARBONLINE_KAFKA. Without one there is no publisher."""
    if not servers:
        yield None
        return
    with closing(Publisher(kafka_settings(servers))) as publisher:
        yield publisher


def encode(value: object) -> bytes:
    return value if isinstance(value, bytes) else _ENCODER.encode(value).encode()


def _jsonable(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Decimal):
        return str(value)  # A float would round it.
    raise TypeError(f"{type(value).__name__} has no JSON form")


_ENCODER = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=_jsonable)


def _arrays(events: Iterator[Mapping[str, Any]], per_message: int) -> Iterator[tuple[Topic, str | None, bytes]]:
    while some := list(islice(events, 10 * per_message)):
        groups: dict[tuple[Inbound, str | None], list[Mapping[str, Any]]] = {}
        for event in some:
            key = str(event["meter"]) if "meter" in event else None
            groups.setdefault((topic_for(event.get("type")), key), []).append(event)
        for (topic, key), group in groups.items():
            for at in range(0, len(group), per_message):
                yield from ((topic, key, array) for array in _small_enough(group[at : at + per_message]))


def _small_enough(events: list[Mapping[str, Any]]) -> list[bytes]:
    array, half = encode(events), len(events) // 2
    if len(array) <= _ARRAY_BYTES or not half:
        return [array]
    return _small_enough(events[:half]) + _small_enough(events[half:])
