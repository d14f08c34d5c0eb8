"""Interval and power meters: each reading stands for a span of time, and no time is counted twice."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import datetime, timedelta
from operator import attrgetter

from carbonline.models.days import TICK, TICKS_PER_HOUR
from carbonline.models.exact import part
from carbonline.models.meters.outcome import Outcome, Sample, booked, is_plausible
from carbonline.models.plant.meters import Meter

Span = tuple[datetime, datetime]

# A value with an error code's digits is a true reading if a neighbour's value is within this ratio of it.
_LIKE_ITS_NEIGHBOUR = 3
_TIME = attrgetter("time")


def stated_span(meter: Meter, sample: Sample) -> Span | None:
    if sample.start is not None and sample.start < sample.time:
        return sample.start, sample.time
    if meter.interval_minutes is None:
        return None
    return _from_stamp(meter, sample.time, timedelta(minutes=meter.interval_minutes))


def settle(meter: Meter, samples: Sequence[Sample]) -> list[Outcome]:
    """One outcome for each of the sorted samples.

    Where spans overlap, the earlier one keeps the shared time, then the longer, then the higher
    value, which is the choice that cannot understate. The other keeps its share of the rest.
    """
    stamps = sorted({sample.time for sample in samples})
    outcomes = [Outcome("waiting")] * len(samples)
    usable = []
    for index, sample in enumerate(samples):
        span = stated_span(meter, sample) or _implied_span(meter, stamps, sample.time)
        if sample.is_error_code and not (span and _is_like_a_neighbour(samples, stamps, sample, span)):
            outcomes[index] = Outcome("noise")
        elif span is not None:
            start, end = span
            use = part(sample.value, (end - start) // TICK, TICKS_PER_HOUR) if meter.kind == "power" else sample.value
            if is_plausible(meter, use, start, end):
                usable.append((start, start - end, -use, index))
            else:
                is_in_wh = is_plausible(meter, use / 1000, start, end) and not is_plausible(meter, use / 10, start, end)
                outcomes[index] = Outcome("wrong_unit" if is_in_wh else "too_high")
    covered_until = None
    for start, minus_length, minus_use, index in sorted(usable):
        end = start - minus_length
        if covered_until is None or covered_until <= start:
            outcomes[index] = booked("good", meter, -minus_use, start, end)
        elif covered_until < end:
            rest = part(-minus_use, (end - covered_until) // TICK, (end - start) // TICK)
            outcomes[index] = booked("overlap", meter, rest, covered_until, end)
        else:
            outcomes[index] = Outcome("overlap")
            continue
        covered_until = end
    return outcomes


def _is_like_a_neighbour(samples: Sequence[Sample], stamps: Sequence[datetime], sample: Sample, span: Span) -> bool:
    at = bisect_left(stamps, sample.time)
    near = [stamp for stamp in stamps[max(at - 1, 0) : at + 2] if abs(stamp - sample.time) <= _reach(span)]
    return any(
        other.value <= sample.value * _LIKE_ITS_NEIGHBOUR and sample.value <= other.value * _LIKE_ITS_NEIGHBOUR
        for other in samples[bisect_left(samples, near[0], key=_TIME) : bisect_right(samples, near[-1], key=_TIME)]
        if other.time != sample.time and not other.is_error_code
    )


def _reach(span: Span) -> timedelta:
    """How far a neighbour's stamp may be. Stamps are seldom exactly one interval apart."""
    return (span[1] - span[0]) * 1.5


def open_until(sample: Sample, span: Span) -> datetime:
    """A reading whose span starts from then on cannot change this one's outcome."""
    return span[1] + _reach(span) + TICK if sample.is_error_code else span[1]


def _implied_span(meter: Meter, stamps: Sequence[datetime], stamp: datetime) -> Span | None:
    """Up to the neighbouring stamp. The reading at the open end borrows its neighbour's length."""
    at = bisect_left(stamps, stamp)
    sides = (at - 1, at + 1) if meter.stamps == "end" else (at + 1, at - 1)
    neighbour = next((stamps[side] for side in sides if 0 <= side < len(stamps)), None)
    return None if neighbour is None else _from_stamp(meter, stamp, abs(stamp - neighbour))


def _from_stamp(meter: Meter, stamp: datetime, length: timedelta) -> Span:
    return (stamp - length, stamp) if meter.stamps == "end" else (stamp, stamp + length)
