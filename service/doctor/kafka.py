"""The Kafka broker and the topics."""

from collections.abc import Iterator
from contextlib import suppress

from carbonline.models.plant import Plant
from carbonline.models.text import Refusal, Text, did_you_mean
from carbonline.service.doctor.check import Check
from carbonline.service.settings import Settings

_TIMEOUT_S = 5
_NEED_BROKER = Text("They need the broker.", "需先连通 Kafka。")
_UNUSED = Text(
    "CARBONLINE_KAFKA is not set, so events come only by HTTP, MQTT and files.",
    "未设置 CARBONLINE_KAFKA，事件只能通过 HTTP、MQTT 和文件接入。",
)
_UNFOLLOWED = Text(
    "The plant file has [[kafka.topics]], and CARBONLINE_KAFKA is not set. Set it, and run `carbonline worker`.",
    "工厂文件中有 [[kafka.topics]]，但未设置 CARBONLINE_KAFKA。请设置后运行 `carbonline worker`。",
)


def examine(settings: Settings) -> Iterator[Check]:
    if settings.kafka is None:
        yield Check("broker", "skipped", _UNUSED)
        return
    from carbonline.streams.kafka.settings import kafka_settings
    from carbonline.streams.kafka.topics import compacted_topics, compaction_warning, missing_topics

    try:
        kafka = kafka_settings(settings.kafka)
        missing = ", ".join(missing_topics(kafka, _TIMEOUT_S))
    except Refusal as refusal:
        yield from (Check("broker", "failed", reason) for reason in refusal.reasons)
        yield Check("topics", "skipped", _NEED_BROKER)
        return
    servers = ",".join(kafka.servers)
    yield Check("broker", "ok", Text(f"Kafka at {servers} answers.", f"Kafka {servers} 连接正常。"))
    # Not every broker tells every account its topics' settings.
    with suppress(Refusal):
        if compacted := compacted_topics(kafka, _TIMEOUT_S):
            yield Check("topics", "warning", compaction_warning(compacted))
    if not missing:
        yield Check("topics", "ok", Text(f"All {kafka.prefix}.* topics exist.", f"{kafka.prefix}.* 各主题均已存在。"))
        return
    absent = Text(
        f"Missing: {missing}. Start `carbonline worker`, which creates them, or have the broker's administrator"
        " create them for this account. Check CARBONLINE_KAFKA_PREFIX.",
        f"缺少主题：{missing}。请启动 `carbonline worker` 自动创建，或请 Kafka 管理员为本账号创建，"
        "并检查 CARBONLINE_KAFKA_PREFIX。",
    )
    yield Check("topics", "failed", absent)


def own_topics(settings: Settings, plant: Plant) -> Iterator[Check]:
    """Those that the plant file names. Nobody creates them, so a mistyped name would only stay silent."""
    if plant.kafka is None:
        return
    if settings.kafka is None:
        yield Check("topics", "failed", _UNFOLLOWED)
        return
    from carbonline.streams.kafka.settings import kafka_settings
    from carbonline.streams.kafka.topics import admin_client

    try:
        with admin_client(kafka_settings(settings.kafka), _TIMEOUT_S) as admin:
            existing = set(admin.list_topics())
    except Refusal:
        yield Check("topics", "skipped", _NEED_BROKER)
        return
    absent = Text(
        "The broker shows no such topic. Correct its name, or give this account Read and Describe on it.",
        "Kafka 中看不到该主题。请更正名称，或为本账号授予该主题的 Read 和 Describe 权限。",
    )
    for name in dict.fromkeys(entry.topic for entry in plant.kafka.topics):
        if name in existing:
            yield Check("topics", "ok", Text("It exists.", "已存在。"), name)
        else:
            yield Check("topics", "failed", Text.join([absent, did_you_mean(name, existing)]), name)
