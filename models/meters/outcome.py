"""A reading, what was made of it, and what that posts to the ledger."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from carbonline.models.days import TICK, TICKS_PER_HOUR, spread
from carbonline.models.events import Reading
from carbonline.models.exact import EXACT, ZERO, part
from carbonline.models.ledger import Posting
from carbonline.models.meters.error_codes import ERROR_CODES
from carbonline.models.plant.meters import Meter
from carbonline.models.postings import Timed
from carbonline.models.text import Text
from carbonline.models.units import parse_unit

Verdict = Literal[
    "good", "rollover", "reset", "catch_up", "frozen", "gap", "noise", "waiting", "wrong_unit", "too_high", "overlap"
]

VERDICTS: dict[Verdict, Text] = {
    "good": Text("booked", "已入账"),
    "rollover": Text("booked as a wrap past the highest display", "按满量程翻转入账"),
    "reset": Text("meter reset or replaced; counted from zero", "计量表清零或更换，从零起计"),
    "catch_up": Text("booked over the time that the value was frozen", "按读数冻结的时段分摊入账"),
    "frozen": Text("frozen value, made up by a later reading", "读数冻结，已由后续读数补齐"),
    "gap": Text("the count jumped; use since the reading before is unknown", "示数跳变，与上一读数之间的用量未知"),
    "noise": Text("noise; not booked", "异常读数，未入账"),
    "waiting": Text("does not fit; waits for more readings", "无法判定，等待后续读数"),
    "wrong_unit": Text("about 1,000 times too large, as Wh for kWh; not booked", "约大 1000 倍（如误用 Wh），未入账"),
    "too_high": Text("above the meter's hourly ceiling; not booked", "超过计量表的每小时上限，未入账"),
    "overlap": Text("overlaps another interval; the shared time is booked once", "与其他时段重叠，重叠部分只计一次"),
}


class Sample(NamedTuple):
    """Sorts into the order in which readings are judged. `value` is as displayed, in the meter's unit."""

    time: datetime
    value: Decimal
    source: str
    id: str
    start: datetime | None = None

    @property
    def is_error_code(self) -> bool:
        """By its digits. Its neighbours may still show that it is a true reading."""
        return self.value in ERROR_CODES


class Outcome(NamedTuple):
    """`quantity` is the use from `start` to `end`, after the multiplier and in the ledger's unit."""

    verdict: Verdict
    start: datetime | None = None
    end: datetime | None = None
    quantity: Decimal = ZERO


def sample_of(timed: Timed, reading: Reading, meter: Meter) -> Sample:
    value = reading.value
    if reading.unit is not None and reading.unit != meter.unit:
        ratio = parse_unit(reading.unit).size / parse_unit(meter.unit).size
        value = part(value, ratio.numerator, ratio.denominator)
    return Sample(timed.time, value, timed.source, timed.id, timed.start)


def is_plausible(meter: Meter, displayed: Decimal, start: datetime, end: datetime) -> bool:
    if displayed <= 0 or end <= start:
        return displayed == 0
    if meter.max_per_hour is None:
        return True
    use = displayed if meter.multiplier == 1 else EXACT.multiply(displayed, meter.multiplier)
    return use <= _most(meter.max_per_hour, end - start)


@lru_cache(maxsize=1024)
def _most(per_hour: Decimal, span: timedelta) -> Decimal:
    """Meters keep their cadence. At a hundred digits, rounding cannot carry a reading across the limit."""
    return EXACT.divide(EXACT.multiply(per_hour, span // TICK), TICKS_PER_HOUR)


def booked(verdict: Verdict, meter: Meter, displayed: Decimal, start: datetime, end: datetime) -> Outcome:
    used = displayed if meter.multiplier == 1 else part(displayed, meter.multiplier)
    return Outcome(verdict, start, end, parse_unit(meter.unit).to_base(used))


def meter_postings(name: str, meter: Meter, outcomes: Iterable[Outcome], zone: ZoneInfo) -> Iterator[Posting]:
    """Each day's use, and the hours that the meter accounts for."""
    used: dict[date, Decimal] = {}
    covered: dict[date, Decimal] = {}
    for _, start, end, quantity in outcomes:
        if start is None or end is None:
            continue
        hours = _hours(start, end, zone)
        for day, share in spread(quantity, start, end, zone) if len(hours) > 1 else ((hours[0][0], quantity),):
            used[day] = EXACT.add(used.get(day, ZERO), share)
        for day, share in hours:
            covered[day] = EXACT.add(covered.get(day, ZERO), share)
    kind, owner = meter.owner
    process, stage, supplier = meter.process or "", meter.stage or "", meter.supplier or ""
    for day, share in used.items():
        yield (day, kind, owner, process, meter.type, stage, meter.item, meter.ledger_unit, supplier, name), share
        yield (day, kind, owner, process, "covered", "", meter.item, "h", "", name), covered[day]


@lru_cache(maxsize=256)
def _hours(start: datetime, end: datetime, zone: ZoneInfo) -> list[tuple[date, Decimal]]:
    """Meters that are read together share their spans."""
    return spread(part(Decimal((end - start) // TICK), 1, TICKS_PER_HOUR), start, end, zone)
