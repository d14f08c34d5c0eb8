"""Sources and meters that have stopped reporting."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from carbonline.models.alerts import Finding
from carbonline.models.days import DAY
from carbonline.models.plant import Plant
from carbonline.models.plant.meters import Meter
from carbonline.models.plant.sources import Source
from carbonline.models.text import Text

SHORTEST_METER_SILENCE = DAY
_SHORTEST_GRACE = timedelta(minutes=15)
_WEEKEND = 3 * DAY
_MONTH = 31 * DAY


def is_silent(source: Source, last: datetime | None, now: datetime) -> bool:
    """Its newest event is older than its cadence, plus a tenth for delivery. So is one that never reported."""
    cadence = timedelta(hours=source.cadence_hours)
    return last is None or now - last > cadence + max(cadence / 10, _SHORTEST_GRACE)


def silent_sources(
    plant: Plant, last_heard: Mapping[str, datetime], now: datetime, product: str | None = None
) -> list[str]:
    """All silent sources, or those on which a product depends."""
    return [
        name
        for name, source in plant.sources.items()
        if (product is None or product in (source.products or plant.products))
        and is_silent(source, last_heard.get(name), now)
    ]


def allowed_pause(meter: Meter, stamps: Sequence[datetime]) -> timedelta:
    """How long a meter may stay quiet, from sorted times at which it was read, about one for each day.

    That is half as long again as its second longest pause, so weekends count and one earlier outage does not.
    """
    stated = timedelta(minutes=meter.interval_minutes or 0)
    pauses = sorted(later - earlier for earlier, later in pairwise(stamps))
    usual = pauses[-2:][0] if pauses else stated or _MONTH
    if not stamps or stamps[-1] - stamps[0] < 15 * DAY:
        usual = max(usual, _WEEKEND)
    return max(max(usual, stated) * 1.5, SHORTEST_METER_SILENCE)


def silent_meters(plant: Plant, stamps: Mapping[str, Sequence[datetime]], now: datetime) -> list[str]:
    """Among the meters in `stamps`. One with no stamps was never read."""
    return [
        name
        for name, meter in plant.meters.items()
        if name in stamps
        and not meter.retired
        and (not stamps[name] or now - stamps[name][-1] > allowed_pause(meter, stamps[name]))
    ]


def source_findings(plant: Plant, last_heard: Mapping[str, datetime], now: datetime) -> Iterator[Finding]:
    for name in silent_sources(plant, last_heard, now):
        hours = f"{plant.sources[name].cadence_hours:g}"
        expected = Text(
            f"It is expected at least every {hours} h. Drift is not judged until it reports.",
            f"该来源应至少每 {hours} 小时上报一次。恢复上报前暂缓判定碳足迹偏离。",
        )
        yield Finding(
            "silent_source",
            name,
            Text(f"Source {name} is silent", f"数据来源 {name} 已中断"),
            Text.join([_last_word(plant, last_heard.get(name)), expected]),
            Text(
                "Check the sender and send what is missing, or correct its cadence_hours.",
                "请检查发送方并补发缺失数据，或更正其最长发送间隔。",
            ),
        )


def meter_findings(plant: Plant, stamps: Mapping[str, Sequence[datetime]], now: datetime) -> Iterator[Finding]:
    for name in silent_meters(plant, stamps, now):
        effect = Text("Use that it has not reported is missing from the footprints.", "未上报的用量不会计入碳足迹。")
        yield Finding(
            "silent_meter",
            name,
            Text(f"Meter {name} is silent", f"计量表 {name} 已中断"),
            Text.join([_last_word(plant, max(stamps[name], default=None)), effect]),
            Text(
                "Check the meter and its gateway. If it is out of use, set retired = true.",
                "请检查计量表及其网关。如已停用，请在工厂设置中将其设为已停用。",
            ),
        )


def _last_word(plant: Plant, last: datetime | None) -> Text:
    if last is None:
        return Text("Nothing has arrived from it yet.", "尚未收到任何数据。")
    when = f"{last.astimezone(plant.zone):%Y-%m-%d %H:%M}"
    return Text(f"Its newest data is from {when}.", f"最新数据的时间为 {when}。")
