"""Which topics a worker reads: the inbound ones, and those that plant files name."""

import logging
import time
from contextlib import suppress

from carbonline.models.alerts import Finding
from carbonline.models.text import Text
from carbonline.store import findings, plants
from carbonline.store.database import Database, Outage
from carbonline.streams.envelopes.messages import followed_topics
from carbonline.streams.kafka.settings import KafkaSettings
from carbonline.streams.kafka.topics import INBOUND, BrokerUnavailable, visible_topics

log = logging.getLogger(__name__)

_LOOK_AGAIN_S = 15


def plants_by_topic(settings: KafkaSettings, named: dict[str, list[str]]) -> dict[str, list[str] | None]:
    """Whose events each topic may hold. None stands for every plant."""
    return {**named, **dict.fromkeys(map(settings.topic, INBOUND))}


class Subscription:
    def __init__(self, settings: KafkaSettings, database: Database) -> None:
        self._settings, self._database = settings, database
        self._topics = self._inbound = sorted(map(settings.topic, INBOUND))
        self._named: dict[str, list[str]] | None = None
        self._looked_at = float("-inf")

    def topics(self) -> list[str]:
        """As they should be now. During an outage, as they were. A plant's own topic is never created."""
        with suppress(BrokerUnavailable, *Outage):
            self._refresh()
        return self._topics

    def _refresh(self) -> None:
        with self._database.connection() as conn:
            known = plants.all_plants(conn)
        named = followed_topics(known)
        wanted = sorted({*self._inbound, *named})
        if named == self._named and (wanted == self._topics or time.monotonic() - self._looked_at < _LOOK_AGAIN_S):
            return
        # One that is read already stays, as dropping it would cost all workers a rebalance.
        unseen = set(wanted) - set(self._topics)
        absent = unseen - visible_topics(self._settings) if unseen else set()
        for plant_id in sorted(known):
            found = [_absent(topic) for topic in sorted(absent) if plant_id in named[topic]]
            with self._database.transaction() as conn:
                findings.sync(conn, plant_id, "kafka-topics", found)
        if absent and named != self._named:
            log.warning("topics that plant files name are missing or not permitted: %s", ", ".join(sorted(absent)))
        self._topics = [topic for topic in wanted if topic not in absent]
        self._named, self._looked_at = named, time.monotonic()


def _absent(topic: str) -> Finding:
    return Finding(
        code="topic_missing",
        subject=topic,
        title=Text(f"The Kafka topic {topic} cannot be read", f"无法读取 Kafka 主题 {topic}"),
        detail=Text(
            "The plant file names it, but it does not exist or the workers' account may not see it.",
            "工厂文件中配置了该主题，但它不存在，或所用的 Kafka 账号无权访问。",
        ),
        action=Text(
            "Check its name in the plant file, and have IT give the account Read on it.",
            "请核对工厂文件中的主题名称，并请 IT 人员为该账号授予此主题的 Read 权限。",
        ),
    )
