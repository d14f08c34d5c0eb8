"""Clocks. A declaration ends on a day, so every machine must agree on which day it is."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from carbonline.models.plant import Plant
from carbonline.models.text import Text
from carbonline.service.doctor.check import Check
from carbonline.store import data_flow, health
from carbonline.store.database import Connection

_NOTICEABLE_S = 5
_HARMFUL_S = 60
_SENDER_AHEAD_S = 300

_SYNCHRONISE = Text(
    "Turn on time synchronisation on both machines, for instance with `timedatectl set-ntp true`.",
    "请在两台机器上启用时间同步，例如运行 `timedatectl set-ntp true`。",
)
_SAME_CLOCK = Text(
    "The embedded database shares this machine's clock. `timedatectl` shows whether that is synchronised.",
    "内置数据库与本机使用同一时钟。可用 `timedatectl` 查看其是否已同步。",
)


def compared(other: Text, asked: datetime, theirs: datetime) -> Check:
    """`theirs` was read at some moment between `asked` and now."""
    apart_s = max(asked - theirs, theirs - datetime.now(UTC), timedelta()).total_seconds()
    if apart_s < _NOTICEABLE_S:
        return Check("clock", "ok", Text(f"This machine agrees with {other.en}.", f"本机时钟与{other.zh}一致。"))
    cause = Text(
        f"This machine and {other.en} are {apart_s:,.0f} s apart.", f"本机时钟与{other.zh}相差 {apart_s:,.0f} 秒。"
    )
    return Check("clock", "warning" if apart_s < _HARMFUL_S else "failed", Text.join([cause, _SYNCHRONISE]))


def against_database(conn: Connection, *, is_embedded: bool) -> Check:
    if is_embedded:
        return Check("clock", "skipped", _SAME_CLOCK)
    return compared(Text("the database server", "数据库服务器"), datetime.now(UTC), health.clock(conn))


def of_plant(conn: Connection, plant: Plant) -> Iterator[Check]:
    now, zone = datetime.now(UTC), plant.site.timezone
    local = now.astimezone(plant.zone)
    if health.local_time(conn, now, zone) == local.replace(tzinfo=None):
        shown = f"{local:%Y-%m-%d %H:%M}"
        yield Check("clock", "ok", Text(f"Plant time is {shown} ({zone}).", f"工厂时间为 {shown}（{zone}）。"))
    else:
        differs = Text(
            f"The database server and this machine disagree about the time in {zone}. Update tzdata on both.",
            f"数据库服务器与本机对 {zone} 的当地时间理解不一致。请在两处更新 tzdata。",
        )
        yield Check("clock", "failed", differs)
    if (last := health.last_act(conn, plant.id)) and last > now + timedelta(seconds=_HARMFUL_S):
        shown = f"{last.astimezone(plant.zone):%Y-%m-%d %H:%M}"
        future = Text(
            f"The audit log's last entry is dated {shown}, which is still to come. Set this machine's clock, or that"
            " of the machine which wrote the entry.",
            f"审计日志最后一条记录的时间 {shown} 尚未到来。请校准本机或写入该记录的机器的时钟。",
        )
        yield Check("clock", "failed", future)
    for source in data_flow.freshness(conn, plant.id):
        if -source.event_age_s > _SENDER_AHEAD_S:
            minutes = f"{-source.event_age_s / 60:,.0f}"
            ahead = Text(
                f"A source has sent an event dated {minutes} minutes from now. Check the sender's clock and time zone.",
                f"某数据来源发来的事件时间比现在晚 {minutes} 分钟。请检查发送方的时钟和时区。",
            )
            yield Check("clock", "warning", ahead, source.source or None)
