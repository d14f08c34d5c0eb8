"""Spreading over days, against the rule worked out in fractions."""

import random
from collections import Counter
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import pytest

from carbonline.models.days import DailyShares, spread

TICK = timedelta(microseconds=1)


def by_the_rule(quantity, start, end, zone):
    parts, day, booked = {}, start.astimezone(zone).date(), Fraction()
    while (day_end := datetime.combine(day + timedelta(1), time(), zone).astimezone(UTC)) < end:
        so_far = round(Fraction(quantity) * ((day_end - start) // TICK) / ((end - start) // TICK), 12)
        parts[day], booked, day = so_far - booked, so_far, day + timedelta(1)
    return parts | {day: Fraction(quantity) - booked}


@pytest.mark.parametrize("zone", [ZoneInfo("Asia/Shanghai"), ZoneInfo("America/Santiago")], ids=str)
def test_spans_are_spread_by_the_rule_alone_and_together(zone):
    rng, together, expected = random.Random(1), DailyShares(zone), Counter()
    for _ in range(300):
        # Whole hours and tiny quantities make for ties, and for spans that end at midnight.
        step = rng.choice([TICK, timedelta(hours=1), timedelta(hours=12)])
        start = datetime(2025, 1, 1, 4, tzinfo=UTC) + step * rng.randrange(timedelta(300) // step)
        end = start + step * rng.randrange(timedelta(rng.choice([1, 3, 366])) // step)
        quantity = Decimal(rng.choice([1, -1]) * rng.randrange(10 ** rng.choice([1, 14, 27]))).scaleb(-12)
        parts = by_the_rule(quantity, start, end, zone)
        assert spread(quantity, start, end, zone) == list(parts.items())
        together.add(quantity, start, end)
        expected.update(parts)
    assert together.by_day() == sorted(expected.items())


@pytest.mark.parametrize(("quanta", "first_day"), [(1, 0), (3, 2), (5, 2), (-1, 0), (-3, -2)])
def test_half_a_last_digit_goes_to_the_even_one(quanta, first_day):
    start = datetime(2025, 1, 1, tzinfo=UTC)
    parts = spread(Decimal(quanta).scaleb(-12), start, start + timedelta(2), ZoneInfo("UTC"))
    assert [(day, share.scaleb(12)) for day, share in parts] == [
        (date(2025, 1, 1), first_day),
        (date(2025, 1, 2), quanta - first_day),
    ]
