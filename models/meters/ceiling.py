"""The ceiling of a meter without `max_per_hour`: 100 times what its own readings show it to use at most.

Rates are counted by their power of two. So the ceiling depends on the set of readings, follows from
a few numbers however long the history is, and seldom moves.
"""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from math import frexp

from carbonline.models.exact import EXACT
from carbonline.models.meters.error_codes import ERROR_CODES
from carbonline.models.meters.intervals import stated_span
from carbonline.models.meters.outcome import Sample
from carbonline.models.plant.meters import Meter

HEADROOM = 100
_SECONDS_PER_HOUR = 3600


def count_rates(meter: Meter, samples: Sequence[Sample], earlier: Mapping[int, int] | None = None) -> dict[int, int]:
    """For each n, how many hourly rates lie from 2^(n-1) up to 2^n. Each depends on a sample and the one before it."""
    counts = dict(earlier or {})
    if meter.max_per_hour is None:
        for rate in _register_rates(samples) if meter.kind == "register" else _interval_rates(meter, samples):
            if rate > 0:
                power = frexp(rate)[1]
                counts[power] = counts.get(power, 0) + 1
    return counts


def usual_highest(rates: Mapping[int, int]) -> int | None:
    """As its power of two. The very highest rates are passed over, as the false ones are among them."""
    count = sum(rates.values())
    passed_over = max(count // 100, min(3, (count - 1) // 2))
    for power in sorted(rates, reverse=True):
        passed_over -= rates[power]
        if passed_over < 0:
            return power
    return None


def with_ceiling(meter: Meter, power: int | None) -> Meter:
    """The meter as its readings are judged, given its `usual_highest`."""
    return meter if power is None else _limited(meter, power)


@lru_cache(maxsize=2**15)
def _limited(meter: Meter, power: int) -> Meter:
    displayed = EXACT.multiply(HEADROOM, Decimal(2.0**power))
    return meter.model_copy(update={"max_per_hour": EXACT.multiply(displayed, meter.multiplier)})


def _register_rates(samples: Sequence[Sample]) -> Iterator[float]:
    earlier: Sample | None = None
    for sample in samples:
        is_usable = sample.value not in ERROR_CODES
        if earlier and is_usable and (seconds := (sample.time - earlier.time).total_seconds()):
            yield float(sample.value - earlier.value) * _SECONDS_PER_HOUR / seconds
        # A step up from zero is most often a gateway that has come back.
        earlier = sample if is_usable and sample.value else None


def _interval_rates(meter: Meter, samples: Sequence[Sample]) -> Iterator[float]:
    for index, sample in enumerate(samples):
        if sample.is_error_code:
            continue
        start, end = stated_span(meter, sample) or (samples[max(index - 1, 0)].time, sample.time)
        if meter.kind == "power":
            yield float(sample.value)
        elif start < end:
            yield float(sample.value) * _SECONDS_PER_HOUR / (end - start).total_seconds()
