"""Analysis from the database. Nothing here writes."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Any

from carbonline.labeling import validity
from carbonline.labeling.footprints import prices_of, today
from carbonline.models.analysis import checks, hotspots, sensitivity, uncertainty
from carbonline.models.analysis.batch import BatchFootprint, batch_footprint
from carbonline.models.analysis.changes import Changes
from carbonline.models.analysis.whatif import Outcome, what_if
from carbonline.models.days import DAY, midnight
from carbonline.models.footprint import Books, Footprint, footprint
from carbonline.models.ledger import Entry
from carbonline.models.periods import Period, month_of, window
from carbonline.models.plant import Plant
from carbonline.models.postings import Timed, postings
from carbonline.models.pricing import FactorBook
from carbonline.models.rules import Rule
from carbonline.models.text import NotFound, Refusal, Text, shown
from carbonline.models.validity import ValidityInputs, assess
from carbonline.store import batches, books, factors
from carbonline.store.database import Connection

_RECENT_BATCHES = 20


@dataclass(frozen=True)
class Studied:
    """A result with what it was computed from."""

    books: Books
    prices: FactorBook
    rule: Rule
    result: Footprint
    batch: BatchFootprint | None = None

    def hot_spots(self, by: hotspots.By) -> list[hotspots.HotSpot]:
        return hotspots.hot_spots(self.books.plant, self.result, by)

    @property
    def groupings(self) -> dict[hotspots.By, Text]:
        return hotspots.groupings_of(self.result)

    def tree(self) -> list[hotspots.Node]:
        return hotspots.tree(self.books.plant, self.result)

    def swings(self, step: float = sensitivity.STEP) -> list[sensitivity.Swing]:
        return sensitivity.sensitivity(self.books.plant, self.result, step)

    def other_bases(self) -> list[sensitivity.OtherBasis]:
        return [] if self.batch else list(sensitivity.other_bases(self.books, self.prices, self.result, self.rule))

    def checks(self) -> list[checks.Examined]:
        return checks.examine(self.books, self.prices, self.result, self.rule)

    def spread(self, draws: int = uncertainty.DRAWS, seed: int = uncertainty.SEED) -> uncertainty.Uncertainty:
        return uncertainty.uncertainty(self.books.plant, self.result, draws, seed)

    def summary(self) -> dict[str, Any]:
        """JSON values."""
        notes = [asdict(text) for text in (*(gap.reason for gap in self.result.gaps), *self.result.notes)]
        parts = {name: getattr(self.batch, name) for name in ("batch", "own", "shared", "after_gate") if self.batch}
        return {**self.result.summary(), **parts, "notes": notes}

    def hot_spots_json(self, by: hotspots.By | None) -> dict[str, Any]:
        """In one grouping, or in every one."""
        spots = {key: self.hot_spots(key) for key in ([by] if by else self.groupings)}
        return {**self.summary(), "hot_spots": spots, "inputs": self.tree()}

    def sensitivity_json(self, step: float) -> dict[str, Any]:
        return {**self.summary(), "step": step, "sensitivity": self.swings(step), "allocation": self.other_bases()}


def parse_month(text: str) -> Period:
    try:
        first = date.fromisoformat(f"{text.strip()}-01")
    except ValueError:
        first = date.min
    if not 1990 <= first.year < 9000:
        raise Refusal(
            Text(
                f"{shown(text)} is not a month. Write it as 2025-08.",
                f"{shown(text)} 不是月份。请按 2025-08 的形式填写。",
            )
        )
    return month_of(first)


def study(
    conn: Connection,
    plant: Plant,
    product: str,
    *,
    day: date | None = None,
    month: str | None = None,
    batch: str | None = None,
    rule: str | None = None,
) -> Studied:
    """The window of a day (today by default), a calendar month, or a batch."""
    chosen, prices = plant.rule_of(product, rule), prices_of(conn, plant)
    if sum(map(bool, (day, month, batch))) > 1:
        raise Refusal(Text("Give only one of a day, a month and a batch.", "日期、月份和批次只能指定其中之一。"))
    if batch:
        return _study_batch(conn, plant, product, chosen, prices, batch.strip())
    period = _so_far(parse_month(month), today(plant)) if month else window(day or today(plant))
    loaded = books.load(conn, plant, [product], period)
    result = footprint(loaded, prices, product, period, chosen)
    if result.value is None:
        raise Refusal(result.gaps[0].reason)
    return Studied(loaded, prices, chosen, result)


def _so_far(period: Period, day: date) -> Period:
    """Days still to come would count against the meters' coverage."""
    return Period(period.start, day) if day in period else period


def recent_batches(conn: Connection, plant: Plant, product: str) -> list[str]:
    return batches.latest(conn, plant.id, product, datetime.now(UTC) - timedelta(days=92), _RECENT_BATCHES)


def _study_batch(conn: Connection, plant: Plant, product: str, rule: Rule, prices: FactorBook, batch: str) -> Studied:
    owners = [product, *plant.processes]
    named = batches.of_batch(conn, plant.id, batch, owners) if batch.isprintable() else []
    own = _entries(plant, _belonging(conn, plant, product, named))
    made = [entry.day for entry in own if entry.flow == "output" and entry.owner == product and entry.quantity > 0]
    if not made:
        raise NotFound(
            Text(
                f"No production event of {product} names the batch {shown(batch)}. Check the name.",
                f"{product} 没有注明批次 {shown(batch)} 的产量事件。请核对批次名称。",
            )
        )
    own = [entry for entry in own if entry.owner_kind == "process" or entry.owner == product]
    months = _so_far(Period(min(made), max(made)).whole_months(), max(today(plant), *made))
    days = [entry.day for entry in own]
    loaded = books.load(conn, plant, [product], Period(min(*days, window(months.end).start), max(*days, months.end)))
    times = midnight(months.start, plant.zone), midnight(months.end + DAY, plant.zone)
    batched = _entries(plant, _belonging(conn, plant, product, batches.burdens(conn, plant.id, owners, *times)))
    found = batch_footprint(loaded, prices, product, rule, batch=batch, own=own, batched=batched, months=months)
    return Studied(loaded, prices, rule, found.result, found)


def _belonging(conn: Connection, plant: Plant, product: str, events: list[Timed]) -> Iterable[Timed]:
    """A name that no output carries, such as a supplier's lot, is no batch: its burden stays shared."""
    fields = [timed.event.__dict__ for timed in events]
    makers = batches.makers(conn, plant.id, {one["batch"] for one in fields})
    for timed, one in zip(events, fields, strict=True):
        products = makers.get(one["batch"], [])
        if product in products if one["product"] else len(products) == 1 and products[0] not in plant.parts:
            yield timed


def _entries(plant: Plant, events: Iterable[Timed]) -> list[Entry]:
    return [Entry(*line, float(quantity)) for timed in events for line, quantity in postings(timed, plant.zone)]


def suppose(
    conn: Connection, plant: Plant, product: str, changes: Changes, *, day: date | None = None, rule: str | None = None
) -> Outcome:
    chosen, now = plant.rule_of(product, rule), datetime.now(UTC)
    day = day or today(plant, now)
    if changes == Changes():
        raise Refusal(
            Text(
                "Name a change: a factor, a supplier, a quantity or the renewable share.",
                "请至少指定一项改变：因子、供应商、用量或可再生电力比例。",
            )
        )
    standing = validity.latest_under(conn, plant, product, chosen.id, day)
    if standing:
        inputs = validity.inputs_of(conn, plant, standing.declaration, day, now)
        declared = standing.declaration, assess(standing.declaration, inputs, day, standing.end).end
    else:
        loaded = books.load(conn, plant, [product], window(day))
        inputs, declared = ValidityInputs(loaded, factors.all_factors(conn, plant.id), now), None
    outcome = what_if(inputs, product, chosen, day, changes, declared)
    if outcome.before.value is None:
        raise Refusal(outcome.before.gaps[0].reason)
    return outcome
