"""Sources and meters that have stopped reporting."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from carbonline.models.alerts import Finding
from carbonline.models.days import DAY
from carbonline.models.plant import Plant
from carbonline.models.plant.meters import Meter
from carbonline.models.plant.sources import Source
from carbonline.models.review import senders_sentences as sentences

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
        yield sentences.silent_source(plant, name, last_heard.get(name))


def meter_findings(plant: Plant, stamps: Mapping[str, Sequence[datetime]], now: datetime) -> Iterator[Finding]:
    for name in silent_meters(plant, stamps, now):
        yield sentences.silent_meter(plant, name, max(stamps[name], default=None))
