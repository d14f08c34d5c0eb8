"""The alert about messages that the broker deleted before they were read."""

from collections.abc import Mapping
from uuid import uuid4

from carbonline.models.alerts import Alert
from carbonline.models.text import Text
from carbonline.streams.kafka.offsets import Partition

_PLACES_NAMED = 10


def loss_alert(losses: Mapping[Partition, int]) -> Alert:
    """The count is of offsets. Where senders use transactions, their markers and aborted messages are among them."""
    total = sum(losses.values())
    counts = {f"{topic}[{number}]": lost for (topic, number), lost in sorted(losses.items())}
    largest = sorted(counts.items(), key=lambda pair: -pair[1])[:_PLACES_NAMED]
    return Alert(
        key=f"messages_lost/{uuid4()}",
        kind="messages_lost",
        severity="critical",
        title=Text(f"Kafka deleted unread messages: {total:,}", f"Kafka 删除了 {total:,} 条尚未读取的消息"),
        detail=Text(
            f"The broker deleted messages, {total:,} at most, before a worker had stored them. Their events are missing"
            " from the ledger. Where plants share a topic, they may have been another's.",
            f"最多有 {total:,} 条消息在入库之前已被 Kafka 删除，其中的事件未记入台账。"
            "如果多个工厂共用主题，这些消息也可能属于其他工厂。",
        ),
        action=Text(
            "Have the senders send everything again from before the outage; repeats add nothing."
            " Have IT keep the topics for longer than the workers can be down.",
            "请让各发送方从中断之前的时间起重新发送，重复内容不会再次入账；并请 IT 人员延长主题的保留时间，"
            "使其长于可能的停机时间。",
        ),
        causes=tuple(Text(f"{place}: {lost:,}", f"{place}：{lost:,} 条") for place, lost in largest),
        data={"count": total, "partitions": counts},
    )
