"""The month view: for the output and each item, what every month's figure rests on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from carbonline.models.footprint import Books
from carbonline.models.footprint.books import Days
from carbonline.models.footprint.inventory import Inventory
from carbonline.models.ledger import TRANSPORT, OwnerKind
from carbonline.models.matching.bookings import OUTPUT_DUE_DAYS, Flags, spacing
from carbonline.models.matching.confirmation import Confirmation
from carbonline.models.matching.coverage import State
from carbonline.models.matching.doubted import output_key
from carbonline.models.matching.item_match import ItemMatch
from carbonline.models.matching.items import ItemKey
from carbonline.models.matching.lots import OCCASIONAL, SAME_DAY, Habit
from carbonline.models.matching.matching import Matching
from carbonline.models.matching.scope import OUTPUT, Scope
from carbonline.models.matching.wording import FROM_THE_BILL, habit_text
from carbonline.models.periods import Period
from carbonline.models.pricing import Prices
from carbonline.models.rules import Rule
from carbonline.models.text import Text

CellState = Literal["measured", "calculated", "awaited", "missing", "set_aside", "none"]

_STATES: tuple[CellState, ...] = ("none", "measured", "calculated", "awaited", "missing", "set_aside")
# Output is awaited for this long, and missing afterwards.


@dataclass(frozen=True)
class Cell:
    """Amounts are in the row's unit, and for a shared process they are the whole process's."""

    month: Period
    state: CellState
    booked: float = 0
    assumed: float = 0  # counted at the usual rate, or from the bill, for output that no booking covers
    set_aside: float = 0  # booked, and not counted
    confirmed: bool = False
    counted: bool = False  # a stock count closes one of its days
    days: Period | None = None  # those that are awaited, missing or set aside


@dataclass(frozen=True)
class Row:
    owner_kind: OwnerKind
    owner: str
    flow: str
    item: str  # empty for output. Transport has the material that it carried, or else its flow
    unit: str
    via: str  # the meter, or the material that a transport carried
    habit: Text
    cells: tuple[Cell, ...]
    share: float = 0  # of what all rows weigh, in which a part stands beside its own inputs


@dataclass(frozen=True)
class MonthView:
    months: tuple[Period, ...]
    rows: tuple[Row, ...]  # output first, then the largest


def month_view(
    books: Books,
    prices: Prices,
    product: str,
    rule: Rule,
    *,
    reference: Period,
    day: date,
    confirmations: Sequence[Confirmation] = (),
) -> MonthView:
    """Habits are learnt from `reference`: the declared period, or the rolling one before any declaration."""
    scope = Scope(reference, day, books.plant.site.settle_days, confirmations)
    matching = Matching(books, prices, product, rule, scope)
    calculated = _calculated(matching)
    stakes = {m: matching.stake(m, m.item.prices @ matching.used(m), scope.days) for m in matching.matches}
    total = sum(map(abs, (*stakes.values(), *(stake for _, stake in calculated.values())))) or 1
    rows = []
    for match in matching.matches:
        amounts, stake = calculated.pop(match.item.key, (np.zeros(scope.days.length), 0))
        rows.append(_item_row(matching, match, amounts, (stakes[match] + stake) / total))
    for key, (amounts, stake) in calculated.items():
        cells = _cells(scope, State.CALCULATED * (amounts > 0), booked=0 * amounts, assumed=amounts)
        rows.append(_row(key, FROM_THE_BILL, cells, stake / total))
    output = [_output_row(books, matching, inventory) for inventory in matching.inventories]
    return MonthView(tuple(scope.days.months()), (*output, *sorted(rows, key=lambda row: -abs(row.share))))


def _row(key: ItemKey, habit: Text, cells: Iterator[Cell], share: float) -> Row:
    item = key.item or (OUTPUT if key.flow == "output" else key.via or key.flow)
    return Row(key.owner_kind, key.owner, key.flow, item, key.unit, key.via, habit, tuple(cells), share)


def _calculated(matching: Matching) -> dict[ItemKey, tuple[Days, float]]:
    """What bills and routes give for each day, with its worth per functional unit."""
    scope = matching.scope
    found: dict[ItemKey, tuple[Days, float]] = defaultdict(lambda: (np.zeros(scope.days.length), 0.0))
    for user in matching.calculated():
        account = user.stream.account
        flow = "material" if account.flow == "recycled" else account.flow
        key = ItemKey(*account[:2], flow, "" if flow in TRANSPORT else user.stream.item, account.unit, account.via)
        days = user.stream.days[user.inventory.books.cut(scope.days)]
        stake = matching.stake_of([user], days * matching.price_of(user), scope.days)
        found[key] = found[key][0] + days, found[key][1] + stake
    return dict(found)


def _item_row(matching: Matching, match: ItemMatch, calculated: Days, share: float) -> Row:
    item, coverage = match.item, match.coverage
    booked, assumed = item.received.sum(axis=0), matching.used(match).sum(axis=0) - coverage.used.sum(axis=0)
    state = np.maximum(coverage.state, State.MEASURED * (booked > 0))
    if match.is_new or match.pattern.habit == OCCASIONAL:
        state = np.where(state == State.SET_ASIDE, state, State.MEASURED * ((booked > 0) | coverage.used.any(axis=0)))
    else:
        # What a substitute has taken over is not missed. Nor is a booking that is there, and waits for the next.
        state = np.where(matching.assumed[match] <= 0.5, State.MEASURED * (booked > 0), state)
        state = np.where((state == State.AWAITED) & ~coverage.unbooked, State.CALCULATED, state)
    state = np.where(coverage.aside, State.SET_ASIDE, np.maximum(state, State.CALCULATED * (calculated > 0)))
    # A doubt about the output is shown once, in its own row.
    state = np.where(matching.doubted_output(item) & (state == State.SET_ASIDE), State.CALCULATED, state)
    counted = matching.scope.flags(())
    counted[[index for index in item.counts if 0 <= index < len(counted)]] = True
    aside = booked * (state == State.SET_ASIDE) * coverage.aside
    cells = _cells(matching.scope, state, booked, assumed + calculated, aside, item.confirmed, counted)
    habit = match.pattern.habit
    if habit == SAME_DAY and match.pattern.spacing_days > spacing(np.flatnonzero(item.output)):
        habit = Habit("span")
    return _row(item.key, habit_text(habit), cells, share)


def _output_row(books: Books, matching: Matching, inventory: Inventory) -> Row:
    scope, maker = matching.scope, inventory.name
    booked = np.zeros(scope.days.length)
    known = Inventory(books, maker, matching.rule).pieces[books.cut(scope.days)]
    offset = scope.cut(Period(books.span.start, scope.days.end)).start
    booked[offset : offset + len(known)] = known
    state, aside = State.MEASURED * (booked != 0), matching.output_aside.get(maker, scope.flags(()))
    own = [match for match in matching.matches if match.item.key[:2] == ("product", maker)]
    lacking = np.logical_or.reduce([scope.flags(()), *(match.coverage.lacks_output for match in own)]) & (booked == 0)
    is_due = np.arange(len(booked)) < len(booked) - OUTPUT_DUE_DAYS
    state = np.where(aside, State.SET_ASIDE, np.where(lacking, np.where(is_due, State.MISSING, State.AWAITED), state))
    cells = _cells(scope, state, booked, 0 * booked, booked * aside, scope.confirmed("product", maker, OUTPUT))
    unit = "kg" if not matching.rule.specs and not inventory.is_a_part else "piece"
    unit = books.plant.parts[maker].base_unit if inventory.is_a_part else unit
    return _row(output_key(maker)._replace(unit=unit), Text.same(""), cells, 0)


def _cells(
    scope: Scope,
    state: np.ndarray[tuple[int, ...], np.dtype[np.integer]],
    booked: Days,
    assumed: Days,
    aside: Days | None = None,
    confirmed: Flags | None = None,
    counted: Flags | None = None,
) -> Iterator[Cell]:
    for month in scope.days.months():
        cut = scope.cut(month)
        highest = int(state[cut].max())
        if highest == State.CALCULATED and booked[cut].any():
            highest = State.MEASURED
        doubted = np.flatnonzero(state[cut] == highest) + cut.start
        yield Cell(
            month=month,
            state=_STATES[highest],
            booked=float(booked[cut].sum()),
            assumed=float(assumed[cut].sum()),
            set_aside=0 if aside is None else float(aside[cut].sum()),
            confirmed=confirmed is not None and bool(confirmed[cut].any()),
            counted=counted is not None and bool(counted[cut].any()),
            days=scope.period_of(slice(doubted[0], doubted[-1] + 1)) if highest >= State.AWAITED else None,
        )
