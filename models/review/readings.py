"""Time that meters do not account for, and readings that were not simply booked."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from itertools import groupby
from statistics import median
from typing import NamedTuple

from carbonline.models.alerts import Finding
from carbonline.models.days import DAY
from carbonline.models.meters.outcome import Verdict
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.models.review import senders_sentences as sentences
from carbonline.models.review.history import Daily, History

RECENT = timedelta(days=30)
GAP_HOURS = 24
NOISY_READINGS = 10
# With the weekends around it, a national holiday lasts up to this long.
_HOLIDAY_DAYS = 10


class Irregularity(NamedTuple):
    """A meter's readings of one verdict in the window."""

    meter: str
    verdict: Verdict
    readings: int
    recent: int  # of those, within RECENT
    first: datetime
    last: datetime


def irregular_readings(plant: Plant, found: Iterable[Irregularity], now: datetime) -> Iterator[Finding]:
    causes = defaultdict(list)
    for irregularity in found:
        if _needs_attention(irregularity, now):
            cause = sentences.irregularity(plant, irregularity.verdict, irregularity.readings, irregularity.last)
            causes[irregularity.meter].append(cause)
    for meter, said in causes.items():
        yield sentences.irregular_readings(meter, said)


def _needs_attention(found: Irregularity, now: datetime) -> bool:
    """Unbooked use counts for as long as it is in the window; what was mended, only while it is news."""
    match found.verdict:
        case "wrong_unit" | "too_high" | "gap":
            return True
        case "waiting":
            return now - found.first > DAY
        case "noise" | "overlap":
            return found.recent >= NOISY_READINGS
        case "reset" | "catch_up":
            return found.recent > 0
    return False


def meter_gaps(history: History) -> Iterator[Finding]:
    for meter, hours in sorted(history.hours.items()):
        gaps = sorted(_gaps(hours, history.window), key=lambda gap: -gap[1])
        if (total := sum(missing for _, missing in gaps)) >= GAP_HOURS:
            yield sentences.meter_gap(meter, gaps, total)


def _gaps(hours: Daily, window: Period) -> Iterator[tuple[Period, float]]:
    """Runs of days that fall short of their weekday's usual hours, between the first and the last day of data."""
    days = list(Period(min(hours) + DAY, max(hours) - DAY).days())
    weekdays = [[hours.get(day, 0) for day in days if day.weekday() == weekday] for weekday in range(7)]
    usual = [median(values or [0]) for values in weekdays]
    # A long outage lowers every weekday alike, and is no habit.
    if not any(usual):
        usual = [median(hours.values())] * 7
    around_the_clock = min(usual) >= 23

    def missing(day: date) -> float:
        short = usual[day.weekday()] - hours.get(day, 0)
        # The hour of a clock change is none, and a meter that keeps working hours may keep shorter ones.
        return short if short > 1 and (around_the_clock or day not in hours) else 0

    due = [day for day in days if day in window and usual[day.weekday()]]
    for is_gap, group in groupby(due, key=lambda day: missing(day) > 0):
        run = list(group)
        period = Period(run[0], run[-1])
        if is_gap and (around_the_clock or period.length > _HOLIDAY_DAYS):
            yield period, sum(map(missing, run))
