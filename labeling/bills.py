"""Loading bills of materials, and showing first what they would do to the declarations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime

from carbonline.labeling import validity
from carbonline.labeling.footprints import prices_of, today
from carbonline.models.days import DAY
from carbonline.models.declaration import Declaration, End
from carbonline.models.footprint import series
from carbonline.models.footprint.projection import projected
from carbonline.models.periods import add_months, window
from carbonline.models.plant import Plant
from carbonline.models.pricing import FixedPrices
from carbonline.models.recipes.bills import BillLine, version_on
from carbonline.models.recipes.mistakes import is_parent, mistakes_in, unknown_parent
from carbonline.models.rounding import comparable
from carbonline.models.text import NotFound, Refusal, Text
from carbonline.models.validity import ValidityInputs, assess
from carbonline.store import bills, factors, plants
from carbonline.store.database import Connection, lock

_MOST_NAMED = 10


@dataclass(frozen=True)
class Change:
    line: BillLine
    replaces: BillLine | None  # the version that it corrects, or else follows
    corrects: bool  # it has the same first day, so past results change too


@dataclass(frozen=True)
class Impact:
    """On one valid declaration. Effects are shares of the declared value."""

    product: str
    rule: str
    declaration: str
    effect: float  # once the new lines have held for a year
    declared_effect: float  # on the declared period's own result
    end: End | None
    foreseen: bool  # the end lies ahead, if the plant goes on as in its latest year
    pauses: bool  # labels would pause at once


@dataclass(frozen=True)
class Preview:
    changes: list[Change]
    impacts: list[Impact]  # the earliest ends first, then the largest effects
    notes: list[Text]


def listed(plant: Plant, parent: str | None = None, day: date | None = None) -> list[BillLine]:
    """Every version that stands; or with a day, the lines then in force. A model's include its family's."""
    if parent is not None and not is_parent(plant, parent):
        raise NotFound(unknown_parent(plant, parent))
    if day is None:
        family = plant.products[parent].family if parent in plant.products and parent else None
        return [*plant.bills.stated(parent), *(plant.bills.stated(family) if family else ())]
    parents = [parent] if parent else [*plant.families, *plant.products, *plant.parts]
    return list(dict.fromkeys(line for name in parents for line in plant.bills.in_force(name, day)))


def changes_of(plant: Plant, lines: Sequence[BillLine]) -> list[Change]:
    """The lines that say something new."""
    known: dict[object, dict[date, BillLine]] = {}
    for line in plant.bills.stated():
        known.setdefault(plant.bills.slot(line)[:2], {})[line.valid_from or date.min] = line
    changes = []
    for line in lines:
        versions, first = known.get(plant.bills.slot(line)[:2], {}), line.valid_from or date.min
        if versions.get(first) != line:
            changes.append(Change(line, version_on(versions, first), corrects=first in versions))
    return changes


def load(conn: Connection, plant_id: str, lines: Sequence[BillLine], actor: str) -> int:
    """Store the lines that say something new, and count them. In the caller's `Database.transaction()`."""
    lock(conn, "plants")
    plant = plants.get_plant(conn, plant_id)
    new = [change.line for change in changes_of(plant, lines)]
    # Again, as the plant file or its bills may have changed since the table was read.
    if mistakes := mistakes_in(plant, new, factors.all_factors(conn, plant.id)):
        raise Refusal(*(cause.at(f"{line.product} / {line.item}") for line, cause in mistakes))
    if new:
        bills.add(conn, plant.id, new, actor)
    return len(new)


def preview(conn: Connection, plant: Plant, lines: Sequence[BillLine], now: datetime) -> Preview:
    """Writes nothing."""
    day, changes = today(plant, now), changes_of(plant, lines)
    after = plant.with_bills([*plant.bills.lines, *(change.line for change in changes)])
    valid = [one.declaration for one in validity.latest(conn, plant) if changes and one.status_on(day) == "valid"]
    turns = {turn for change in changes for turn in (change.line.valid_from, change.line.valid_until) if turn}
    found = (_impact(conn, plant, after, declaration, turns, now) for declaration in valid)
    impacts = sorted(filter(None, found), key=lambda one: (one.end.since if one.end else date.max, -abs(one.effect)))
    return Preview(changes, impacts, list(_notes(conn, plant, after, lines, day)))


def _impact(
    conn: Connection, plant: Plant, after: Plant, declaration: Declaration, turns: set[date], now: datetime
) -> Impact | None:
    day, last, product = today(plant, now), declaration.valid_until, declaration.product
    settled = add_months(max([day, *(turn for turn in turns if turn <= last)]) + DAY, 12)
    old, new = (validity.inputs_of(conn, one, declaration, day, now) for one in (plant, after))
    old_ahead, new_ahead = (_ahead(one, product, day, max(last, settled)) for one in (old, new))
    prices, periods = FixedPrices((prices_of(conn, plant), day)), [window(settled), declaration.period, window(day)]
    before, then = (
        series(one.books, prices, product, periods, declaration.rule, as_given=True) for one in (old_ahead, new_ahead)
    )
    effects = [comparable(move / (abs(declaration.value) or 1)) for move in (then.value - before.value).tolist()]
    if not any(effects) and (then.complete == before.complete).all():
        return None
    assessment = assess(declaration, new, day)
    end = assessment.end or _foreseen(declaration, new_ahead)
    if end and (anyway := _foreseen(declaration, old_ahead)) and anyway.since <= end.since:
        end = None
    return Impact(
        product=product,
        rule=declaration.rule.id,
        declaration=declaration.id,
        effect=effects[0],
        declared_effect=effects[1],
        end=end,
        foreseen=end is not None and assessment.end is None,
        pauses=assessment.paused and not assess(declaration, old, day).paused,
    )


def _ahead(known: ValidityInputs, product: str, day: date, through: date) -> ValidityInputs:
    """Nothing falls silent in it."""
    books = projected(known.books, product, day, through)
    return ValidityInputs(books, known.factors, known.now, known.changes, confirmations=known.confirmations)


def _foreseen(declaration: Declaration, ahead: ValidityInputs) -> End | None:
    plant = ahead.books.plant
    unheard = plant.model_copy(update={"sources": {}})
    end = assess(declaration, replace(ahead, books=replace(ahead.books, plant=unheard)), declaration.valid_until).end
    return end if end and end.status == "invalid" else None


def _notes(conn: Connection, plant: Plant, after: Plant, lines: Sequence[BillLine], day: date) -> Iterator[Text]:
    prices, parents = prices_of(conn, plant), {line.product for line in lines}
    items = {plant.own_name(line.item) for line in lines if line.quantity and line.type != "emission"}
    if names := _some(sorted(item for item in items if item not in plant.parts and not prices.rows(item))):
        yield Text(
            f"No factor yet for {names}. Results that use them are incomplete until there is one.",
            f"{names} 尚无排放因子。补充之前，用到这些物料的结果不完整。",
        )
    given = {plant.bills.slot(line)[:2] for line in lines}
    kept = [line for parent in sorted(parents) for line in after.bills.in_force(parent, day) if line.product == parent]
    if names := _some([f"{one.product} / {one.item}" for one in kept if plant.bills.slot(one)[:2] not in given]):
        yield Text(
            f"Not in this table, and still in force: {names}. To end a line, load it with quantity 0 from that day.",
            f"以下行不在本表中，但仍然有效：{names}。如需停用，请导入用量为 0 并注明生效日期的行。",
        )


def _some(names: list[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + (f" (+{len(names) - _MOST_NAMED})" if len(names) > _MOST_NAMED else "")
