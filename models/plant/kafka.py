"""`[[kafka.topics]]`: topics that a plant already has, with the mappings of `[[mqtt.topics]]`."""

from collections.abc import Iterator
from typing import Annotated, ClassVar

from pydantic import Field

from carbonline.models.fields import matching
from carbonline.models.plant.mqtt import Topic
from carbonline.models.plant.section import Mistake, Names, Section
from carbonline.models.text import Text

_NOT_A_NAME = Text(
    "is not a Kafka topic's name. Give it in full, in letters, digits, dots, hyphens and underscores.",
    "不是有效的 Kafka 主题名。请填写完整名称，只能包含字母、数字、点、连字符和下划线。",
)
_NEVER_LIVE = Text(
    "cannot be used with Kafka, whose messages may be of any age. Map their time.",
    "不能用于 Kafka，因为其消息可能早已发出。请映射 time。",
)


class KafkaTopic(Topic):
    heading: ClassVar[str] = "[[kafka.topics]]"

    topic: Annotated[str, matching(r"[\w.-]{1,249}", _NOT_A_NAME)]
    unix_time: bool = False  # in Debezium rows without a schema, a number is Unix time and not a local clock's


class Kafka(Section):
    topics: Annotated[tuple[KafkaTopic, ...], Field(min_length=1)]

    def mistakes(self, names: Names) -> Iterator[Mistake]:
        for index, topic in enumerate(self.topics):
            found = [(("live",), _NEVER_LIVE)] if topic.live else topic.mistakes(names)
            yield from ((("topics", index, *place), cause) for place, cause in found)
