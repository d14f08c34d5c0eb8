"""The changes that a what-if can suppose, each applied to a copy of the books or the factors."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Annotated, Self

from pydantic import Field, ValidationError, model_validator

from carbonline.models.analysis import whatif_sentences as sentences
from carbonline.models.factors import Factor, parse_factor_unit
from carbonline.models.fields import Key, Name, NonNegative, Share, Strict
from carbonline.models.footprint import Books, Footprint
from carbonline.models.footprint.books import Account, Days, Rows
from carbonline.models.footprint.renewables import grids, is_power
from carbonline.models.gases import gas_name
from carbonline.models.mistakes import explain
from carbonline.models.plant import Plant
from carbonline.models.plant.items import Item
from carbonline.models.pricing import FactorBook, Need
from carbonline.models.text import Refusal, Text

Percent = Annotated[float, Field(ge=-100, le=100_000, allow_inf_nan=False)]
_CARRYING_MATERIALS = ("inbound", "internal")
SUPPOSED = "what-if"


class FactorChange(Strict):
    """A new value, or a change in percent. Without a supplier it holds for all of the item."""

    item: Key
    supplier: Key | None = None
    value: NonNegative | None = None
    unit: Name | None = Field(None, description="That of the item's present factor by default.")
    percent: Percent | None = None

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        if (self.value is None) == (self.percent is None):
            raise ValueError(Text("needs either a value or a percent.", "须填写 value 或 percent，二者取其一。"))
        return self


class SupplierChange(Strict):
    """Move a share of an item to a supplier that has a factor of its own."""

    item: Key
    supplier: Key
    share: Share = 1


class QuantityChange(Strict):
    """The transport of a material changes with it."""

    item: Key
    percent: Percent


class RenewableChange(Strict):
    """The share of the plant's electricity that is renewable, as if evidence backed it."""

    share: Share
    item: Key | None = Field(None, description="The renewable item; the plant file's by default.")
    grid: Key | None = None


class Changes(Strict, defer_build=False):
    factors: Annotated[tuple[FactorChange, ...], Field(max_length=50)] = ()
    suppliers: Annotated[tuple[SupplierChange, ...], Field(max_length=50)] = ()
    quantities: Annotated[tuple[QuantityChange, ...], Field(max_length=50)] = ()
    renewable: RenewableChange | None = None


def parse_changes(content: object) -> Changes:
    try:
        return Changes.model_validate(content)
    except ValidationError as error:
        raise Refusal(*explain(error, Changes)) from None


def used_item(books: Books, item: str, used: Collection[str]) -> str:
    """Under its own name. A change to what the product does not use would pass for one without effect."""
    for name in (books.plant.own_name(item), gas_name(item)):
        if name in used:
            return name
    raise Refusal(sentences.not_used(item, used))


def supposed_factors(book: FactorBook, change: FactorChange, day: date) -> list[Factor]:
    """Rows that, loaded last, replace the item's factor on every day."""
    item = book.aliases.get(change.item, change.item)
    every = [factor for _, factor in book.rows(item)]
    rows = [factor for factor in every if change.supplier in (None, factor.supplier)]
    if change.percent is not None:
        if not (rows := rows or [f.model_copy(update={"supplier": change.supplier}) for f in every if not f.supplier]):
            raise Refusal(sentences.no_factor(item))
        scale = 1 + change.percent / 100
        scaled = [
            {"value": f.value * scale, "recycled_value": f.recycled_value and f.recycled_value * scale} for f in rows
        ]
        return [
            f.model_copy(update={**new, "item": item, "source": SUPPOSED}) for f, new in zip(rows, scaled, strict=True)
        ]
    like = next((factor for factor in reversed(rows or every) if factor.measure.gas in ("CO2e", "CO2")), None)
    unit = change.unit or (like.unit if like else None)
    if unit is None or (measure := parse_factor_unit(unit)).gas not in ("CO2e", "CO2"):
        raise Refusal(sentences.needs_unit(item))
    now = book.at(Need(item, measure.base, change.supplier or ""), day)
    kept = like.model_dump(include={"tir", "ter", "ger", "boundary", "data"}) if like else {}
    slots = dict.fromkeys([(change.supplier, None), *((factor.supplier, factor.valid_from) for factor in rows)])
    value, recycled = (change.value or 0) * measure.scale, now.recycled if now else None
    return [
        Factor.model_construct(
            item=item,
            value=value,
            unit=f"kgCO2e/{measure.base}",
            source=SUPPOSED,
            supplier=supplier,
            valid_from=valid_from,
            recycled_value=recycled,
            **kept,
        )
        for supplier, valid_from in slots
    ]


def backdated(book: FactorBook, move: SupplierChange, day: date) -> list[Factor]:
    """Rows that give the supplier's present factor to every day, as a newly loaded one prices none of the past."""
    own = [factor for _, factor in book.rows(move.item) if factor.supplier == move.supplier]
    prices = (book.at(Need(move.item, base, move.supplier), day) for base in sorted({f.measure.base for f in own}))
    present = [factor for price in prices if price for factor in price.rows.values() if factor.supplier]
    days = dict.fromkeys([None, *(factor.valid_from for factor in own)])
    return [factor.model_copy(update={"valid_from": first}) for first in days for factor in present]


def with_quantity(books: Books, product: str, item: str, percent: float) -> Books:
    scale, plant = 1 + percent / 100, books.plant

    def scaled(rows: Mapping[Account, Days]) -> Rows:
        changed = {}
        for account, days in rows.items():
            carried = plant.own_name(account.via) if account.flow in _CARRYING_MATERIALS else None
            own = gas_name(account.item) if account.flow == "emission" else account.item
            changed[account] = days * scale if item in (own, carried) else days
        return changed

    spec = plant.products[product]
    scenarios = tuple(
        one.model_copy(update={"quantity": one.quantity * scale}) if plant.own_name(one.item) == item else one
        for one in spec.scenario
    )
    products = {**plant.products, product: spec.model_copy(update={"scenario": scenarios})}
    items = {name: _with_way(plant, one, item, scale) for name, one in plant.items.items()}
    return replace(books.supposing(scaled), plant=plant.model_copy(update={"products": products, "items": items}))


def _with_way(plant: Plant, item: Item, mode: str, scale: float) -> Item:
    legs = tuple(
        leg.model_copy(update={"distance_km": leg.distance_km * Decimal(scale)})
        if plant.own_name(leg.mode) == mode
        else leg
        for leg in item.legs
    )
    return item.model_copy(update={"legs": legs}) if legs else item


def with_supplier(books: Books, item: str, supplier: str, share: float) -> Books:
    def moved(rows: Mapping[Account, Days]) -> Rows:
        changed: Rows = defaultdict(books.zeros)
        for account, days in rows.items():
            part = share if account.item == item else 0
            changed[account] += days * (1 - part)
            if part:
                changed[account._replace(supplier=supplier)] += days * part
        return dict(changed)

    return books.supposing(moved)


def power_pair(books: Books, result: Footprint, change: RenewableChange) -> tuple[str, str]:
    """The renewable item and the grid item."""
    known = grids(books.plant)
    item = books.plant.own_name(change.item) if change.item else next(iter(known), None)
    if item is None or (change.item is None and len(known) > 1):
        raise Refusal(sentences.NAME_RENEWABLE)
    used = sorted({line.item for line in result.lines if line.flow == "energy" and line.unit == "kWh"} - {item})
    if change.grid:
        return item, used_item(books, change.grid, used)
    if item in known or len(used) == 1:
        return item, known.get(item) or used[0]
    raise Refusal(sentences.name_grid(used))


def with_renewable(books: Books, pair: Sequence[str], share: float) -> Books:
    """Any other renewable item of the same grid gives way, so that `share` is the whole renewable share."""
    item, grid = pair
    pooled = {item, grid, *(name for name, behind in grids(books.plant).items() if behind == grid)}

    def mixed(rows: Mapping[Account, Days]) -> Rows:
        changed: Rows = defaultdict(books.zeros)
        for account, days in rows.items():
            if is_power(account) and account.item in pooled:
                changed[account._replace(item=item)] += days * share
                changed[account._replace(item=grid)] += days * (1 - share)
            else:
                changed[account] += days
        return dict(changed)

    return books.supposing(mixed)
