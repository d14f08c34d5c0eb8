"""Whether each polled meter is being read."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from carbonline.models.plant import Plant
from carbonline.models.plant.poll import Poll
from carbonline.models.polling.messages import polled_meters
from carbonline.models.text import Text

State = Literal["failing", "unattended", "unfinished", "reading"]

_ORDER: tuple[State, ...] = ("failing", "unattended", "unfinished", "reading")
_SHORTEST_ABSENCE = timedelta(minutes=5)

NO_FORMAT = Text(
    "It has no format yet. Have the meter probed, and add the format that matches its display.",
    "尚未设置数据格式。请先试读，再填写与表盘一致的格式。",
)


class Polled(NamedTuple):
    """What collectors have reported of a meter."""

    tried_at: datetime
    read_at: datetime | None
    problem: Text | None


class PollHealth(NamedTuple):
    meter: str
    poll: Poll
    state: State
    read_at: datetime | None
    problem: Text | None


def poll_health(plant: Plant, reported: Mapping[str, Polled], now: datetime) -> list[PollHealth]:
    """The worst first."""
    found = []
    for name, meter in polled_meters(plant).items():
        last = reported.get(name)
        state, problem = _judge(meter.poll, last, now)
        found.append(PollHealth(name, meter.poll, state, last.read_at if last else None, problem))
    return sorted(found, key=lambda one: _ORDER.index(one.state))


def _judge(poll: Poll, last: Polled | None, now: datetime) -> tuple[State, Text | None]:
    period = timedelta(seconds=poll.every_seconds)
    if poll.protocol == "modbus" and poll.format is None:
        return "unfinished", NO_FORMAT
    if last is None or now - last.tried_at > max(3 * period, _SHORTEST_ABSENCE):
        return "unattended", _no_collector(poll.collector)
    # One lost reply is no fault, nor is the failure of one collector while another reads the meter.
    if last.problem and (last.read_at is None or last.tried_at - last.read_at > 1.5 * period):
        return "failing", last.problem
    return "reading", None


def _no_collector(name: str | None) -> Text:
    collector = Text(f"The collector {name}", f"采集器 {name} ") if name else Text("The collector", "采集器")
    return Text(
        f"{collector.en} does not report on it. Check that it runs, and that it reaches this server.",
        f"{collector.zh}没有上报此表。请检查其是否在运行，以及能否连接本服务器。",
    )


def copied_polls(plant: Plant) -> Iterator[Text]:
    """Meters that read the very same value, as when a table was copied and its address not changed."""
    readers = defaultdict(list)
    for name, meter in polled_meters(plant).items():
        poll = meter.poll
        item = (poll.table, poll.first_register) if poll.protocol == "modbus" else meter.data_id.upper()
        readers[poll.collector, poll.address, poll.device, item].append(name)
    for first, *others in readers.values():
        for other in others:
            yield Text(
                f"{other} reads the same value as {first}, so that use is booked twice. Check its device and register.",
                f"{other} 与 {first} 读取的是同一个数值，用量会被重复计入。请核对表地址和寄存器地址。",
            )
