"""The doubts that pause labels once they have lasted: nobody can tell whether the claim holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import numpy as np

from carbonline.models.days import DAY
from carbonline.models.footprint import Contribution, Footprint
from carbonline.models.matching.bookings import runs_of
from carbonline.models.matching.doubted import Doubted, lacking_items, set_aside_items, unbelieved
from carbonline.models.matching.scope import OUTPUT
from carbonline.models.periods import Period, month_of, window
from carbonline.models.rounding import comparable
from carbonline.models.rules.rule import Trigger
from carbonline.models.text import Text
from carbonline.models.validity import breaches, patterns
from carbonline.models.validity.effects import Effects
from carbonline.models.validity.matched import Matched, MatchedEffects
from carbonline.models.validity.restatement import Restatement

DoubtCode = Literal[
    "plant_silent",
    "labels_without_output",
    "factor_missing",
    "item_missing",
    "set_aside_too_long",
    "within_margin",
    "not_judged",
    "declared_result_moved",
    "change_unreported",
]

NOTICE_DAYS = 30
# Output that is booked once a month, or a little before packing, still explains a label.
NEAR_LABELS = timedelta(45)
LEAST_LACK = 0.01
# A change may be announced this long before its first month.
_ANNOUNCED_AHEAD = timedelta(62)


@dataclass(frozen=True)
class Doubt:
    code: DoubtCode
    since: date
    waits_days: int  # from then until labels pause
    subject: str = ""  # the item, or the kind of change
    share: float | None = None  # of the declared value
    margin: float = 0
    data: tuple[Doubted, ...] = ()
    causes: tuple[Text, ...] = ()
    parts: tuple[float, ...] = ()  # of a restatement: by data, and by factors

    @property
    def pauses_from(self) -> date:
        return self.since + timedelta(self.waits_days)

    def is_near(self, day: date) -> bool:
        """A plant that shortens the wait is warned in its last third."""
        return day >= self.pauses_from - timedelta(min(NOTICE_DAYS, self.waits_days // 3))


def doubts_on(
    effects: Effects, triggers: dict[str, Trigger], rolling: Footprint, restated: Restatement | None
) -> list[Doubt]:
    patience, on_activity = effects.books.plant.site.pause_after_days, breaches.on_activity(triggers)
    found = [
        silent_plant(effects, patience),
        labels_without_output(effects, patience),
        *missing_factors(effects, rolling, patience),
        *missing_items(effects, patience),
        restated and declared_result_moved(effects, restated),
    ]
    if on_activity and not (restated and restated.hides_drift):
        found += [doubt(effects, on_activity, patience) for doubt in (long_set_aside, within_margin, not_judged)]
        found += unreported_changes(effects, on_activity) if "change" in triggers else ()
    return [doubt for doubt in found if doubt and doubt.is_near(effects.day)]


def silent_plant(effects: Effects, patience: int) -> Doubt | None:
    heard = effects.situation.plant_heard_on
    return Doubt("plant_silent", heard, patience) if heard else None


def declared_result_moved(effects: Effects, restated: Restatement) -> Doubt:
    parts = restated.by_data, restated.by_factors
    return Doubt("declared_result_moved", effects.day, 0, share=restated.effect, parts=parts)


def labels_without_output(effects: Effects, patience: int) -> Doubt | None:
    books, day, matching = effects.books, effects.day, effects.matched.matching
    pieces = matching.inventories[0].pieces
    from_stock = matching.scope.confirmed("product", matching.product, OUTPUT)
    for labelled in sorted(one for one in effects.situation.labelled_on if one in window(day)):
        near = Period(labelled - NEAR_LABELS, min(labelled + NEAR_LABELS, day))
        is_explained = from_stock[matching.scope.cut(Period(labelled, labelled))].any()
        if not is_explained and not (pieces[books.cut(near)] > 0).any():
            return Doubt("labels_without_output", labelled, patience)
    return None


def missing_factors(effects: Effects, rolling: Footprint, patience: int) -> Iterator[Doubt]:
    unpriced: dict[str, date] = {}
    for line in rolling.lines:
        if line.factor is None:
            unpriced[line.item] = min(unpriced.get(line.item, date.max), _first_day_of(line, effects))
    return (Doubt("factor_missing", since, patience + 1, item) for item, since in sorted(unpriced.items()))


def _first_day_of(line: Contribution, effects: Effects) -> date:
    books, year = effects.books, window(effects.day)
    days = month_of(line.month) if line.month else Period(effects.declaration.issued_on, effects.day)
    lapses = [
        day for day in effects.current.changes(line.priced_as) if day in days and not effects.current.at(line.need, day)
    ]
    cut = books.cut(Period(max(days.start, year.start, *lapses), max(days.end, year.start)))
    booked = [row[cut] for account, row in books.rows.items() if account.item == line.item and line.month]
    return books.day(cut.start + int(np.argmax(np.any(booked, axis=0)) if booked and cut.stop > cut.start else 0))


def missing_items(effects: Effects, patience: int) -> Iterator[Doubt]:
    """From the gap with which an item's gaps in the rolling year, oldest first, would add 1%."""
    for gaps in lacking_items(effects.matched.matching, _since_issue(effects), window(effects.day)):
        shares = np.cumsum([gap.stake / effects.scale for gap in gaps])
        if comparable(shares[-1]) >= LEAST_LACK:
            gap = gaps[int(np.argmax(shares.round(9) >= LEAST_LACK))]
            # An item that is booked a few times a year is not missing before its next booking is due.
            waits = max(patience, int(gap.spacing_days) + NOTICE_DAYS if gap.spacing_days > 31 else 0) + 1
            subject = "/".join(filter(None, (gap.key.owner, gap.key.item, gap.key.via)))
            yield Doubt("item_missing", gap.days.start, waits, subject, float(shares[-1]), data=tuple(gaps))


def _since_issue(effects: Effects) -> Period:
    return Period(max(effects.declaration.issued_on + DAY, window(effects.day).start), effects.day)


def long_set_aside(effects: Effects, trigger: Trigger, patience: int) -> Doubt | None:
    """Whether old set-aside data would pass the limit if they were believed."""
    matched, year = effects.matched, window(effects.day)
    data = [*set_aside_items(matched.matching, year, year), *unbelieved(matched.matching, _since_issue(effects), year)]
    for age in (patience + 1, patience + 1 - NOTICE_DAYS):
        last = effects.day - timedelta(max(age, 0))
        old = [one for one in data if one.days.start <= last]
        if old and (effect := would_pass(effects, matched.supposing([one.confirmed_to(last) for one in old]), trigger)):
            since = max(one.days.start for one in old)
            if age <= patience and not would_pass(
                effects, matched.supposing([o.confirmed_to(since) for o in old]), trigger
            ):
                since = last
            return Doubt("set_aside_too_long", since, patience + 1, share=effect, data=tuple(old))
    return None


def would_pass(effects: Effects, matched: MatchedEffects, trigger: Trigger) -> float | None:
    """The effect with which the latest settled day would pass the limit."""
    day = max(effects.holds.through, effects.declaration.issued_on)
    if trigger.name == "drift":
        [year] = matched.of([window(day)])
        return year.effect if trigger.passed_by(year.proven) else None
    return next(
        (so_far.effect for _, so_far in breaches.sustained_runs(matched, trigger, day, effects.holds.allow)), None
    )


def _judged(effects: Effects, trigger: Trigger) -> Sequence[Matched]:
    if trigger.name == "sustained_drift":
        return effects.matched.months(effects.holds.through)
    days = Period(effects.declaration.issued_on + DAY, effects.holds.through).days()
    return [effects.matched.year(day) for day in days if effects.holds.allow(day)]


def within_margin(effects: Effects, trigger: Trigger, patience: int) -> Doubt | None:
    judged = _judged(effects, trigger)
    if trigger.name == "sustained_drift":
        # A month whose bookings are still to come counts at the declared rate, and settles nothing.
        judged = judged[:-1] if len(judged) > 1 and effects.matched.matching.awaits(judged[-1].period) else judged
    run = breaches.latest_run(judged, trigger, breaches.likely)
    if not run or all(trigger.passed_by(one.proven) for one in run):
        return None
    if trigger.name == "drift":
        return Doubt("within_margin", run[0].period.end, patience, share=run[-1].effect, margin=run[-1].margin)
    if len(run) < breaches.WHOLE_MONTHS:
        return None
    # Three such months end nothing even when they are proven, so the wait runs into the fourth.
    since = run[-1].period.end + DAY if len(run) == breaches.WHOLE_MONTHS else run[0].period.start
    waits = 2 * NOTICE_DAYS if len(run) == breaches.WHOLE_MONTHS else patience
    return Doubt("within_margin", since, waits, share=run[-1].effect, margin=run[-1].margin)


def not_judged(effects: Effects, trigger: Trigger, patience: int) -> Doubt | None:
    """A source that may have sent anything is silent, or a shared line cannot be split."""
    settled = effects.day - timedelta(effects.books.plant.site.settle_days)
    if effects.holds.through < settled:
        return Doubt("not_judged", max(effects.holds.through + DAY, effects.declaration.issued_on), patience + 1)
    judged = _judged(effects, trigger)
    runs = runs_of(np.array([one.effect is None and one.functional_units > 0 for one in judged], dtype=bool))
    return (
        Doubt("not_judged", judged[runs[-1].start].period.end, patience)
        if runs and runs[-1].stop == len(judged)
        else None
    )


def unreported_changes(effects: Effects, trigger: Trigger) -> list[Doubt]:
    """polysilicon 11b: a whole month shows another energy mix or main supplier, and passes the limit."""
    declaration, found = effects.declaration, dict[str, Doubt]()
    first_months: dict[str, date] = {}
    for month in effects.matched.months(effects.holds.through):
        shifts: dict[str, list[Text]] = {}
        if trigger.passed_by(month.proven):
            lines = effects.matched.footprint(month.period).lines
            shifts["energy_mix"] = patterns.mix_shifts(declaration.result.lines, lines)
            shifts["main_supplier"] = [shift for _, shift in patterns.supplier_shifts(declaration.result, lines)]
        first_months = {kind: first_months.get(kind, month.period.start) for kind in shifts if shifts[kind]}
        for kind, first in first_months.items():
            days = Period(first - _ANNOUNCED_AHEAD, effects.day)
            if not any(change.kind == kind and change.day in days for change in effects.situation.changes):
                doubt = Doubt(
                    "change_unreported", month.period.start, 0, kind, month.effect, causes=tuple(shifts[kind])
                )
                found.setdefault(kind, doubt)
    return list(found.values())
