"""Book readings as they arrive, with the same result as judging a meter's whole history at once.

A reading that follows a settled history is booked from the meter's tail alone. Any other re-derives
the stretch of history that it can affect, which is all of it when a meter's own ceiling moves.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from carbonline.models.events import Reading
from carbonline.models.meters import intervals, register
from carbonline.models.meters.ceiling import count_rates, usual_highest, with_ceiling
from carbonline.models.meters.outcome import Outcome, Sample, meter_postings
from carbonline.models.plant import Plant
from carbonline.models.plant.meters import Meter
from carbonline.models.postings import Sums, Timed
from carbonline.models.units import parse_unit
from carbonline.store import meters
from carbonline.store.database import Connection
from carbonline.store.meters import Readings, Stored, Tail

Judged = list[tuple[Sample, Outcome]]
_OfMeters = Iterable[tuple[str, Sample]]

# A register's walk nearly always rejoins its old course within this much of a late reading.
_REJOIN_WITHIN = timedelta(days=3)
_REJOIN_READINGS = 8


class _Revision(NamedTuple):
    old: list[Stored]
    new: Judged
    tail: Tail


class _Edit(NamedTuple):
    added: list[Sample]
    removed: list[Sample]

    @property
    def times(self) -> tuple[datetime, datetime]:
        times = [sample.time for sample in (*self.added, *self.removed)]
        return min(times), max(times)

    def applied_to(self, stored: Sequence[Stored]) -> list[Sample]:
        return sorted({row.sample for row in stored}.difference(self.removed).union(self.added))


def readings_among(events: Iterable[Timed]) -> Iterator[tuple[Timed, Reading]]:
    return ((timed, timed.event) for timed in events if type(timed.event) is Reading)


def book_readings(conn: Connection, plant: Plant, added: _OfMeters, removed: _OfMeters, sums: Sums) -> None:
    """Store the readings' outcomes, and add what they change in the ledger to `sums`."""
    edits: dict[str, _Edit] = defaultdict(lambda: _Edit([], []))
    for side, samples in enumerate((added, removed)):
        for name, sample in samples:
            edits[name][side].append(sample)
    if not edits:
        return
    tails = meters.lock_tails(conn, plant.id, edits)
    outdated: list[Stored] = []
    fresh: list[tuple[str, Sample, Outcome]] = []
    for name, edit in edits.items():
        meter, tail = plant.meters[name], tails[name]
        edit.added.sort()
        if tail.last_time is None and not edit.removed:
            # Its first readings, so there is no history to look up.
            revision = _Revision([], *judge_history(meter, edit.added))
        else:
            judge = _judge_under_own_ceiling if meter.max_per_hour is None else _judge
            revision = judge(Readings(conn, plant.id, name), meter, tail, edit)
        old, new, tails[name] = revision
        if old:
            unchanged = {row[:2] for row in old}.intersection(new)
            old, new = [row for row in old if row[:2] not in unchanged], [row for row in new if row not in unchanged]
            outdated += old
            sums.subtract(meter_postings(name, meter, [row.outcome for row in old], plant.zone))
        fresh += [(name, sample, outcome) for sample, outcome in new]
        sums.add(meter_postings(name, meter, [outcome for _, outcome in new], plant.zone))
    meters.delete(conn, outdated)
    meters.insert(conn, plant.id, fresh)
    meters.save_tails(conn, plant.id, tails)


def judge_history(meter: Meter, samples: Sequence[Sample]) -> tuple[Judged, Tail]:
    """Judge all of a meter's sorted readings."""
    rates = count_rates(meter, samples)
    meter = with_ceiling(meter, usual_highest(rates))
    if meter.kind == "register":
        outcomes = register.walk(meter, samples)
        tail = _register_tail(samples, outcomes)
    else:
        outcomes, tail = intervals.settle(meter, samples), _interval_tail(meter, Tail(), samples)
    return list(zip(samples, outcomes, strict=True)), tail._replace(rates=rates)


def _judge(history: Readings, meter: Meter, tail: Tail, edit: _Edit) -> _Revision:
    revise = _revise_register if meter.kind == "register" else _revise_intervals
    return _append(meter, tail, edit) or revise(history, meter, tail, edit)


def _judge_under_own_ceiling(history: Readings, meter: Meter, tail: Tail, edit: _Edit) -> _Revision:
    rates = _rates_after(history, meter, tail, edit)
    highest = usual_highest(rates)
    after = with_ceiling(meter, highest)
    if highest != usual_highest(tail.rates) and tail.last_time and not _is_unmoved(history, after):
        stored = history.between(None, None)
        return _Revision(stored, *judge_history(meter, edit.applied_to(stored)))
    old, new, tail = _judge(history, after, tail, edit)
    return _Revision(old, new, tail._replace(rates=rates))


def _is_unmoved(history: Readings, meter: Meter) -> bool:
    """Whether a new ceiling surely leaves the stored outcomes as they are."""
    if meter.max_per_hour is None:
        return False
    return history.are_all_good(within_per_hour=parse_unit(meter.unit).to_base(meter.max_per_hour / 2))


def _rates_after(history: Readings, meter: Meter, tail: Tail, edit: _Edit) -> dict[int, int]:
    if (before := _leading_up(meter, tail, edit)) is not None:
        return count_rates(meter, [*before, *edit.added], tail.rates)
    first, last = edit.times
    stored = history.between(history.stamp_before(first), history.stamp_after(last))
    outdated = count_rates(meter, [row.sample for row in stored])
    return Counter(count_rates(meter, edit.applied_to(stored), tail.rates)) - Counter(outdated)


def _leading_up(meter: Meter, tail: Tail, edit: _Edit) -> list[Sample] | None:
    """If the edit only adds to the end of a settled history, the samples of that history which it depends on."""
    samples, settled_until = edit.added, tail.settled_until
    if edit.removed or settled_until is None:
        return None
    if meter.kind != "register":
        spans = (intervals.stated_span(meter, sample) for sample in samples)
        return None if any(span is None or span[0] < settled_until for span in spans) else []
    if tail.settled_value is None or samples[0].time <= settled_until:
        return None
    return [Sample(settled_until, tail.settled_value, "", "")]


def _append(meter: Meter, tail: Tail, edit: _Edit) -> _Revision | None:
    samples, before = edit.added, _leading_up(meter, tail, edit)
    if before is None:
        return None
    if meter.kind != "register":
        outcomes, tail = intervals.settle(meter, samples), _interval_tail(meter, tail, samples)
        if any(outcome.verdict == "noise" for outcome in outcomes):
            return None
    else:
        outcomes = register.walk(meter, [*before, *samples], from_good=True)[1:]
        if any(outcome.verdict != "good" for outcome in outcomes) or samples[-1].is_error_code:
            return None
        tail = Tail(samples[-1].time, samples[-1].time, samples[-1].value)
    return _Revision([], list(zip(samples, outcomes, strict=True)), tail)


def _register_tail(samples: Sequence[Sample], outcomes: Sequence[Outcome]) -> Tail:
    if register.is_settled(samples, outcomes):
        return Tail(samples[-1].time, samples[-1].time, samples[-1].value)
    return Tail(samples[-1].time if samples else None)


def _interval_tail(meter: Meter, tail: Tail, added: Sequence[Sample]) -> Tail:
    if not added:
        return tail
    spans = [(sample, span) for sample in added if (span := intervals.stated_span(meter, sample))]
    longest = max([tail.longest_span, *(end - start for _, (start, end) in spans)])
    last_time = max(added[-1].time, tail.last_time or added[-1].time)
    # Without a stated interval, a new stamp can change its neighbour's span, so nothing is settled.
    ends = [intervals.open_until(*spanned) for spanned in spans] + ([tail.settled_until] if tail.settled_until else [])
    return Tail(last_time, max(ends) if meter.interval_minutes else None, None, longest)


def _revise_register(history: Readings, meter: Meter, tail: Tail, edit: _Edit) -> _Revision:
    first, last = edit.times
    # Restart from a reading that moved the count and whose look-ahead ends before the edit.
    seen_from = history.stamp_before(first, register.LOOK_AHEAD_READINGS)
    anchor = history.last_moved_before(min(seen_from, first - register.LOOK_AHEAD)) if seen_from else None
    for horizon in (history.stamp_after(last + _REJOIN_WITHIN, _REJOIN_READINGS), None):
        stored = history.between(anchor, horizon)
        skipped = next((n for n, row in enumerate(stored) if row.outcome.quantity > 0), 0) if anchor else 0
        stored = stored[skipped:]
        samples = edit.applied_to(stored)
        outcomes = register.walk(meter, samples, from_good=anchor is not None)
        if anchor:
            outcomes[0] = stored[0].outcome
        judged = list(zip(samples, outcomes, strict=True))
        if horizon is None:
            break
        if rejoin := _rejoin(stored, judged, last):
            return _Revision([r for r in stored if r.sample <= rejoin], [j for j in judged if j[0] <= rejoin], tail)
    tail = _register_tail(samples, outcomes)
    # Removing the newest readings can bring unsettled ones from before the anchor back into reach.
    return _Revision(stored, judged, Tail(tail.last_time) if edit.removed else tail)


def _rejoin(stored: Sequence[Stored], judged: Judged, after: datetime) -> Sample | None:
    """The first reading past the edit that moves the count in both walks, with its look-ahead loaded."""
    moved_before = {row.sample for row in stored if row.outcome.quantity > 0}
    until = judged[-1][0].time - register.LOOK_AHEAD
    for sample, outcome in judged[: -register.LOOK_AHEAD_READINGS]:
        if after < sample.time < until and outcome.quantity > 0 and sample in moved_before:
            return sample
    return None


def _revise_intervals(history: Readings, meter: Meter, tail: Tail, edit: _Edit) -> _Revision:
    tail = _interval_tail(meter, tail, edit.added)

    def widen(first: datetime, last: datetime) -> tuple[datetime, datetime]:
        # With stamps at the start, a span and one that it overlaps can lie on opposite sides of their stamps.
        first, last = first - 2 * tail.longest_span, last + 2 * tail.longest_span
        return history.stamp_before(first) or first, history.stamp_after(last) or last

    # An edit changes its neighbours' spans, those change what they overlap, and that needs its own neighbours.
    first, last = widen(*widen(*edit.times))
    stored = history.between(*widen(*widen(first, last)))
    samples = edit.applied_to(stored)
    judged = zip(samples, intervals.settle(meter, samples), strict=True)
    if any(sample.time == tail.last_time for sample in edit.removed):
        tail = tail._replace(last_time=samples[-1].time if samples else None)
    return _Revision(
        [row for row in stored if first <= row.sample.time <= last],
        [(sample, outcome) for sample, outcome in judged if first <= sample.time <= last],
        tail,
    )
