"""The topics: which one an event belongs on, which exist, and creating the rest."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from typing import Any, TypeVar, get_args

from kafka import KafkaAdminClient, errors
from kafka.admin import ConfigResource, ConfigResourceType

from carbonline.models.text import Text
from carbonline.streams.kafka.servers import BrokerUnavailable as BrokerUnavailable
from carbonline.streams.kafka.servers import answering_servers, not_permitted, topic_named, unavailable
from carbonline.streams.kafka.settings import Inbound, KafkaSettings, Topic

T = TypeVar("T")

INBOUND: tuple[Inbound, ...] = get_args(Inbound)
TOPICS: tuple[Topic, ...] = (*INBOUND, "footprints", "alerts")

# Until it is stored, a topic holds an event's only copy. Kafka's default of a week is less than a long holiday.
_RETENTION_MS = 30 * 24 * 3600 * 1000
_REPLICAS = 3
# A broker that has just died stays on the cluster's list for some seconds, and requests may be sent to it.
_ATTEMPTS = 4
_PASSING = (
    errors.KafkaConnectionError,
    errors.NodeNotReadyError,
    errors.RequestTimedOutError,
    errors.KafkaTimeoutError,
)


@contextmanager
def explained(settings: KafkaSettings) -> Iterator[None]:
    """Turn kafka-python's errors into one that a person can act on."""
    try:
        yield
    except (errors.KafkaError, OSError) as error:
        raise unavailable(settings, error) from error


def topic_for(event_type: object) -> Inbound:
    return next((topic for topic in INBOUND if topic == event_type), "plant")


@contextmanager
def admin_client(settings: KafkaSettings, timeout_s: float = 10) -> Iterator[Any]:
    with explained(settings), closing(_admin(settings, answering_servers(settings, timeout_s), timeout_s)) as admin:
        yield admin


def _admin(settings: KafkaSettings, servers: Sequence[str], timeout_s: float) -> Any:
    timeout_ms = int(timeout_s * 1000)
    return KafkaAdminClient(
        **settings.kafka_python_options(servers),
        bootstrap_timeout_ms=timeout_ms,
        request_timeout_ms=timeout_ms,
    )


def _ask(settings: KafkaSettings, timeout_s: float, question: Callable[[Any, list[str]], T]) -> T:
    """`question` gets a client and the bootstrap servers that answer. It may be asked several times."""

    def attempt() -> T:
        servers = answering_servers(settings, timeout_s)
        with closing(_admin(settings, servers, timeout_s)) as admin:
            return question(admin, servers)

    with explained(settings):
        for number in range(1, _ATTEMPTS):
            with suppress(*_PASSING):
                return attempt()
            time.sleep(number * timeout_s / 5)
        return attempt()


def missing_topics(settings: KafkaSettings, timeout_s: float = 10) -> list[str]:
    """Changes nothing. Raises `BrokerUnavailable`."""
    return _ask(settings, timeout_s, lambda admin, _: _missing(admin, settings))


def _missing(admin: Any, settings: KafkaSettings) -> list[str]:
    existing = set(admin.list_topics())
    return [name for name in map(settings.topic, TOPICS) if name not in existing]


def visible_topics(settings: KafkaSettings, timeout_s: float = 10) -> set[str]:
    """All that exist and that the account may see."""
    return _ask(settings, timeout_s, lambda admin, _: set(admin.list_topics()))


def feed_name(settings: KafkaSettings, timeout_s: float = 10) -> str:
    """What positions are kept under. Offsets mean nothing on another cluster, even in a topic of the same name."""
    cluster_id = _ask(settings, timeout_s, lambda admin, _: admin.describe_cluster().get("cluster_id"))
    return f"{cluster_id}/{settings.prefix}"


def compacted_topics(settings: KafkaSettings, timeout_s: float = 10) -> list[str]:
    """The inbound topics that keep only each key's last message, as far as the account may know."""
    asked = [ConfigResource(ConfigResourceType.TOPIC, settings.topic(name), ["cleanup.policy"]) for name in INBOUND]
    # Only a warning rests on it, and not every broker answers the question: Tansu hangs up.
    with suppress(BrokerUnavailable), admin_client(settings, timeout_s) as admin:
        described = admin.describe_configs(asked, config_filter="all").get("topic", {})
        policies = {name: found.get("cleanup.policy", {}).get("value") for name, found in described.items()}
        return sorted(name for name, policy in policies.items() if "compact" in (policy or ""))
    return []


def compaction_warning(topics: Sequence[str]) -> Text:
    names = ", ".join(topics)
    return Text(
        f"Compacted: {names}. Kafka may drop an unread message there once a later one has the same key."
        " Set cleanup.policy=delete, or give each event a key of its own.",
        f"以下主题启用了日志压缩：{names}。同一键有了新消息后，Kafka 可能丢弃尚未读取的旧消息。"
        "请设置 cleanup.policy=delete，或为每个事件使用不同的键。",
    )


def create_topics(settings: KafkaSettings, timeout_s: float = 10, *, where_permitted: bool = False) -> list[str]:
    """Create the missing topics and return their names. Existing ones are left as they are.

    A topic that the account may not see counts as missing. With `where_permitted` it is passed over.
    """
    created: list[str] = []

    def create(admin: Any, answering: list[str]) -> None:
        missing = _missing(admin, settings)
        for name in missing:
            try:
                if _create(admin, settings, name, len(answering)):
                    created.append(name)
            except errors.TopicAuthorizationFailedError:
                if not where_permitted:
                    raise not_permitted(settings, f"{_use_of(settings, name)} / Create", topic_named(name)) from None
        if missing and (refused := _await_topics(admin, settings, timeout_s if created else 1)) and not where_permitted:
            raise not_permitted(settings, _use_of(settings, refused[0]), topic_named(refused[0]))

    _ask(settings, timeout_s, create)
    return created


def _use_of(settings: KafkaSettings, name: str) -> str:
    return "Read" if name in map(settings.topic, INBOUND) else "Write"


def _await_topics(admin: Any, settings: KafkaSettings, timeout_s: float) -> list[str]:
    """Brokers learn of a new topic a moment after it is made. Returns those that the account may not see."""
    deadline = time.monotonic() + timeout_s
    while True:
        described = admin.describe_topics(list(map(settings.topic, TOPICS)))
        states = {topic["name"]: errors.for_code(topic["error_code"]) for topic in described}
        if errors.UnknownTopicOrPartitionError not in states.values() or time.monotonic() > deadline:
            return sorted(name for name, state in states.items() if state is errors.TopicAuthorizationFailedError)
        time.sleep(0.1)


def _create(admin: Any, settings: KafkaSettings, name: str, answering: int) -> bool:
    """With up to three replicas, counting brokers that are down. False if it was there already."""
    most = least = settings.replication_factor or 0
    if not most:
        # A silent bootstrap server may be a broker that the cluster does not count, or has not met yet.
        listed = len(settings.servers) if answering < len(settings.servers) else 1
        most, least = _REPLICAS, min(_REPLICAS, listed)
    for replicas in range(most, least - 1, -1):
        # A message is confirmed only when it would outlive one broker.
        configs = {"retention.ms": str(_RETENTION_MS)} | ({"min.insync.replicas": "2"} if replicas > 2 else {})
        options = {"num_partitions": settings.partitions, "replication_factor": replicas, "configs": configs}
        try:
            admin.create_topics({name: options})
        except errors.InvalidReplicationFactorError:
            continue
        except errors.TopicAlreadyExistsError:
            # Another worker may be starting at the same time.
            return False
        return True
    raise BrokerUnavailable(
        Text(
            f"The topic {name} needs {least} replicas, and Kafka has fewer brokers. Start every broker of"
            " CARBONLINE_KAFKA, or set CARBONLINE_KAFKA_REPLICATION_FACTOR to the number that it has.",
            f"主题 {name} 需要 {least} 个副本，但 Kafka 的节点不足。请启动 CARBONLINE_KAFKA 列出的所有节点，"
            "或将 CARBONLINE_KAFKA_REPLICATION_FACTOR 设为实际节点数。",
        )
    )
