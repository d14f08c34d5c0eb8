"""Time that meters do not account for, and readings that were not simply booked."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from itertools import groupby
from statistics import median
from typing import NamedTuple

from carbonline.models.alerts import Finding
from carbonline.models.days import DAY
from carbonline.models.meters.outcome import VERDICTS, Verdict
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.models.review.history import CLAUSE, Daily, History
from carbonline.models.rounding import display
from carbonline.models.text import Text

RECENT = timedelta(days=30)
GAP_HOURS = 24
NOISY_READINGS = 10
# With the weekends around it, a national holiday lasts up to this long.
_HOLIDAY_DAYS = 10
_MOST_CAUSES = 10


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
            number, when = irregularity.readings, f"{irregularity.last.astimezone(plant.zone):%Y-%m-%d %H:%M}"
            verdict = VERDICTS[irregularity.verdict]
            causes[irregularity.meter].append(
                Text(
                    f"{verdict.en}: {number}, the latest at {when}.", f"{verdict.zh}：{number} 条，最近一条在 {when}。"
                )
            )
    for meter, said in causes.items():
        yield Finding(
            "irregular_readings",
            meter,
            Text(f"Meter {meter} has irregular readings", f"计量表 {meter} 存在异常读数"),
            Text("Some of its readings could not be booked as they came.", "部分读数无法按原样入账。"),
            Text(
                "The Data page lists them. Correct the meter's settings, or replace or void the readings.",
                "可在“数据”页面查看。请更正计量表设置，或更正、作废这些读数。",
            ),
            CLAUSE,
            tuple(said),
        )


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
            yield Finding(
                "meter_gap",
                meter,
                Text(f"Meter {meter} has gaps", f"计量表 {meter} 数据有缺口"),
                Text(
                    f"It does not account for {display(total)} h of the last year, and that use is in no footprint.",
                    f"最近一年有 {display(total)} 小时没有计量数据，这部分用量未计入碳足迹。",
                ),
                Text(
                    "Import the meter's own export for those days, or send an estimate as readings with a `note`.",
                    "请导入计量表在这些日期的导出数据，或以读数形式补发估算值并填写备注。",
                ),
                CLAUSE,
                tuple(_gap_cause(*gap) for gap in gaps[:_MOST_CAUSES]),
            )


def _gap_cause(period: Period, hours: float) -> Text:
    return Text(f"{display(hours)} h", f"{display(hours)} 小时").at(str(period if period.length > 1 else period.start))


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
