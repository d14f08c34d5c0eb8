"""`[mqtt]` and its `[[mqtt.topics]]`."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, Field, ValidationError

from carbonline.models.events import EVENT_TYPES
from carbonline.models.fields import Host, Name, Port, Strict
from carbonline.models.mistakes import cause_of
from carbonline.models.plant.section import Mistake, Names, Section
from carbonline.models.text import Text, did_you_mean, shown

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_HEADINGS = {"product": "products", "process": "processes", "meter": "meters"}


def _pattern(topic: str) -> str:
    levels = topic.split("/")
    literal = [level for level in levels if level not in ("+", "#") and not _PLACEHOLDER.fullmatch(level)]
    if "#" in levels[:-1] or levels[0] == "$share" or any(sign in level for level in literal for sign in "+#{}"):
        raise ValueError(
            Text(
                f"{shown(topic)} is not a topic filter. Use +, {{field}} or a final # as a whole level, and no $share.",
                f"{shown(topic)} 不是有效的主题过滤器。+、{{字段}} 和末尾的 # 须独占一级，且不能使用 $share。",
            )
        )
    return topic


class Topic(Strict):
    """With nothing but `topic`, its messages are events already. A path such as `ENERGY.Total` leads into a payload."""

    heading: ClassVar[str] = "[[mqtt.topics]]"

    topic: Annotated[Name, AfterValidator(_pattern)]
    meters: dict[Name, Name] = {}  # each meter's path
    event: dict[Name, Any] = {}  # fields with a fixed value
    fields: dict[Name, Name] = {}  # fields taken from a path
    each: Name | None = None  # the path of a list whose entries are mapped one by one
    optional: bool = False  # a message may lack some meters
    live: bool = False  # register readings that carry no time, stamped on arrival

    @property
    def filter(self) -> str:
        return _PLACEHOLDER.sub("+", self.topic)

    @property
    def placeholders(self) -> list[str]:
        return _PLACEHOLDER.findall(self.topic)

    @property
    def is_mapped(self) -> bool:
        return bool(self.meters or self.event or self.fields or self.placeholders)

    @property
    def type(self) -> Any:
        return self.event.get("type", "reading")

    def match(self, topic: str) -> dict[str, str] | None:
        """The placeholders' values, if the topic fits."""
        wanted, levels, found = self.topic.split("/"), topic.split("/"), {}
        if wanted[-1] == "#":
            wanted, levels = wanted[:-1], levels[: len(wanted) - 1]
        if len(wanted) != len(levels):
            return None
        for pattern, level in zip(wanted, levels, strict=True):
            if placeholder := _PLACEHOLDER.fullmatch(pattern):
                found[placeholder[1]] = level
            elif pattern not in ("+", level):
                return None
        return found

    def mistakes(self, names: Names) -> Iterator[Mistake]:
        yield from names.check("meters", "meters", self.meters)
        for field, heading in _HEADINGS.items():
            if field in self.event:
                yield from names.check(heading, "event", str(self.event[field]))
        if self.is_mapped:
            yield from self._mapping_mistakes()
        elif self.each or self.live or self.optional:
            yield (), Text("maps nothing. Add meters or fields.", "未设置映射。请添加 meters 或 fields。")

    def _mapping_mistakes(self) -> Iterator[Mistake]:
        model = EVENT_TYPES.get(str(self.type))
        if model is None or (self.type != "reading" and (self.meters or self.live)):
            known = "reading" if self.meters or self.live else ", ".join(EVENT_TYPES)
            yield ("event", "type"), Text(f"must be one of: {known}.", f"必须是以下之一：{known}。")
            return
        given = [*self.event, *self.fields, *self.placeholders, *(("meter", "value") if self.meters else ())]
        given += ["time"] if self.live else []
        for name in dict.fromkeys(given):
            if name not in model.model_fields:
                cause = Text(f"{name!r} is no field of a {self.type} event.", f"{self.type} 事件没有字段 {name!r}。")
                yield (), Text.join([cause, did_you_mean(name, model.model_fields)])
            elif given.count(name) > 1:
                yield (), Text(f"sets {name} twice. Keep one.", f"重复设置了 {name}，请只保留一处。")
        required = [name for name, field in model.model_fields.items() if field.is_required() and name != "type"]
        if missing := ", ".join(name for name in required if name not in given):
            yield (
                (),
                Text(
                    f"does not set {missing}. Give a path in `fields`, or a fixed value in `event`.",
                    f"未设置 {missing}。请在 fields 中给出路径，或在 event 中给出固定值。",
                ),
            )
        yield from self._wrong_values()
        if self.live and "id" in given:
            yield ("live",), Text("cannot be used with an id. Remove one.", "不能与 id 同时使用，请删除其一。")

    def _wrong_values(self) -> Iterator[Mistake]:
        model = EVENT_TYPES[self.type]
        try:
            model.model_validate({"type": self.type, **self.event})
        except ValidationError as error:
            wrong = (detail for detail in error.errors() if detail["type"] not in ("missing", "extra_forbidden"))
            yield from ((("event", *detail["loc"]), cause_of(detail, model)) for detail in wrong if detail["loc"])


class Mqtt(Section):
    host: Host
    port: Port | None = None
    tls: bool = True
    client_id: Name | None = None
    live_client_id: Name | None = None
    topics: Annotated[tuple[Topic, ...], Field(min_length=1)]

    @property
    def address(self) -> tuple[str, int]:
        return self.host, self.port or (8883 if self.tls else 1883)

    @property
    def subscriptions(self) -> dict[str, int]:
        """Each filter's QoS. A message with no time is worth nothing later, so the broker is not to keep it."""
        return {topic.filter: 0 if topic.live else 1 for topic in self.topics}

    @property
    def kept_subscriptions(self) -> dict[str, int]:
        return {name: qos for name, qos in self.subscriptions.items() if qos}

    @property
    def live_subscriptions(self) -> dict[str, int]:
        return {name: qos for name, qos in self.subscriptions.items() if not qos}

    def mistakes(self, names: Names) -> Iterator[Mistake]:
        if self.live_client_id and self.live_client_id == self.client_id:
            yield ("live_client_id",), Text("must differ from client_id.", "必须与 client_id 不同。")
        for index, topic in enumerate(self.topics):
            yield from ((("topics", index, *place), cause) for place, cause in topic.mistakes(names))
            if topic.live and any(not other.live and _overlap(topic.filter, other.filter) for other in self.topics):
                cause = Text(
                    "shares messages with an entry that is not live. Narrow one of the topics.",
                    "与未设置 live 的条目匹配相同的消息。请缩小其中一个主题的范围。",
                )
                yield ("topics", index, "live"), cause


def _overlap(one: str, other: str) -> bool:
    for levels in zip_longest(one.split("/"), other.split("/")):
        if "#" in levels:
            return True
        if None in levels or (levels[0] != levels[1] and "+" not in levels):
            return False
    return True
