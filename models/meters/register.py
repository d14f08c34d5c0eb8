"""Registers: running counts, walked in time order from the last good reading."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from carbonline.models.meters.outcome import Outcome, Sample, booked, is_plausible
from carbonline.models.plant.meters import Meter

# How far ahead a reading is judged from: this long, or this many readings if they reach further.
LOOK_AHEAD = timedelta(hours=24)
LOOK_AHEAD_READINGS = 3


def walk(meter: Meter, samples: Sequence[Sample], *, from_good: bool = False) -> list[Outcome]:
    """One outcome for each of the sorted samples. The first usable one only sets the starting count.

    `from_good` says that the first sample is known to be good, whatever its digits.
    """
    outcomes: list[Outcome] = []
    last = moved = -1  # the last good reading, and the one at which the count reached its value
    in_wrong_unit = False
    for index, sample in enumerate(samples):
        if last < 0 and from_good:
            outcome = Outcome("good")
        elif sample.is_error_code and not _is_passing_through(meter, samples, index, last):
            outcome = Outcome("noise")
        elif last < 0:
            outcome = Outcome("good")
        elif _fits(meter, samples[last], sample):
            outcome = booked("good", meter, sample.value - samples[last].value, samples[last].time, sample.time)
        else:
            outcome = _judge_misfit(meter, samples, index, samples[last], samples[moved], in_wrong_unit)
        if outcome.verdict == "catch_up":
            outcomes[moved + 1 :] = [Outcome("frozen") if o.verdict == "good" else o for o in outcomes[moved + 1 :]]
        if outcome.verdict == "wrong_unit":
            in_wrong_unit = True
        elif outcome.verdict not in ("noise", "waiting"):
            if last < 0 or sample.value != samples[last].value:
                moved = index
            last, in_wrong_unit = index, False
        outcomes.append(outcome)
    return outcomes


def is_settled(samples: Sequence[Sample], outcomes: Sequence[Outcome]) -> bool:
    """Whether a later reading that continues from the last one leaves every outcome as it is."""
    if not samples or outcomes[-1].verdict != "good" or samples[-1].is_error_code:
        return False
    for back, (sample, outcome) in enumerate(zip(reversed(samples), reversed(outcomes), strict=True)):
        if back >= LOOK_AHEAD_READINGS and samples[-1].time - sample.time > LOOK_AHEAD:
            break
        if outcome.verdict not in ("good", "noise"):
            return False
    return True


def _is_passing_through(meter: Meter, samples: Sequence[Sample], index: int, last: int) -> bool:
    """Whether the count has reached an error code's digits in the ordinary way, and goes on from there."""
    sample = samples[index]
    following = next((later for later in _ahead(samples, index) if not later.is_error_code), None)
    if meter.max_per_hour is None and not (last >= 0 and following):
        return False
    if last >= 0 and not _fits(meter, samples[last], sample):
        return False
    return _fits(meter, sample, following) if following else last >= 0 and index == len(samples) - 1


def _judge_misfit(
    meter: Meter, samples: Sequence[Sample], index: int, last: Sample, moved: Sample, in_wrong_unit: bool
) -> Outcome:
    sample = samples[index]
    following = samples[index + 1 : index + 3]
    is_low = sample.value * 10 < last.value
    # A counter that starts again each day soon passes its old count, which must not make its restart noise.
    restarts = is_low and _climb(meter, sample, following) and following[1].value < last.value
    if not restarts and any(_continues(meter, last, later) for later in _ahead(samples, index)):
        return Outcome("noise")
    if meter.rollover is not None and sample.value < last.value:
        wrapped = meter.rollover - last.value + sample.value
        if is_plausible(meter, wrapped, last.time, sample.time):
            return booked("rollover", meter, wrapped, last.time, sample.time)
    scaled = sample._replace(value=sample.value / 1000)
    if (in_wrong_unit or scaled.value <= 2 * last.value) and _continues(meter, last, scaled):
        return Outcome("wrong_unit")
    if not following or not _continues(meter, sample, following[0]):
        return Outcome("waiting")
    # A count stuck at zero is a dead gateway far more often than a frozen meter.
    if moved.value > 0 and moved.time < last.time and _continues(meter, moved, sample):
        return booked("catch_up", meter, sample.value - moved.value, moved.time, sample.time)
    if len(following) < 2 or following[1].value == 0 or not _continues(meter, *following):
        return Outcome("waiting")
    if is_low and is_plausible(meter, sample.value, last.time, sample.time):
        return booked("reset", meter, sample.value, last.time, sample.time)
    return Outcome("gap")


def _ahead(samples: Sequence[Sample], index: int) -> Iterator[Sample]:
    for later in range(index + 1, len(samples)):
        if later - index > LOOK_AHEAD_READINGS and samples[later].time - samples[index].time > LOOK_AHEAD:
            return
        yield samples[later]


def _climb(meter: Meter, sample: Sample, following: Sequence[Sample]) -> bool:
    if len(following) < 2 or following[1].value <= sample.value:
        return False
    return _continues(meter, sample, following[0]) and _continues(meter, *following)


def _continues(meter: Meter, earlier: Sample, later: Sample) -> bool:
    """As evidence for another reading, which an error code never is."""
    return _fits(meter, earlier, later) and not later.is_error_code


def _fits(meter: Meter, earlier: Sample, later: Sample) -> bool:
    return is_plausible(meter, later.value - earlier.value, earlier.time, later.time)
