"""A supplier's result becomes a primary, dated factor. Each act runs in the caller's `Database.transaction()`."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

from pydantic import ValidationError

from carbonline.labeling.exchange.cycles import cycle_text, cycle_through
from carbonline.labeling.exchange.gate import at_gate
from carbonline.labeling.exchange.pact import UNITS, ProductFootprint
from carbonline.labeling.footprints import today
from carbonline.models.days import DAY
from carbonline.models.factors import Factor
from carbonline.models.mistakes import explain
from carbonline.models.periods import add_months
from carbonline.models.plant import Plant
from carbonline.models.rounding import display
from carbonline.models.rules.names import STATUSES
from carbonline.models.text import NotFound, Refusal, Text, shown
from carbonline.store import audit, declarations, exchange, factors, stale
from carbonline.store.database import Connection, lock

_PACT_TERM_MONTHS = 36
# A mass says nothing about an amount of energy or of a service.
_GOODS = ("piece", "L", "m3", "m2")


@dataclass(frozen=True)
class Taken:
    upstream: str
    factors: tuple[Factor, ...]  # none where the file only said that a result has ended
    new_factors: int
    notes: tuple[Text, ...] = ()

    @property
    def outcome(self) -> Text:
        if not self.factors:
            return Text(
                f"{self.upstream} has ended. Declarations that rest on it are warned.",
                f"{self.upstream} 已不再有效，以其为依据的声明将收到预警。",
            )
        first = self.factors[0]
        value, term = f"{display(first.value)} {first.unit}", f"{first.valid_from} – {first.valid_until}"
        said = Text(
            f"{first.item} has the factor {value} for {term}.", f"{first.item} 在 {term} 期间的因子为 {value}。"
        )
        return said if self.new_factors else Text.join([Text("Nothing is new.", "没有新内容。"), said])


def take_pact(
    conn: Connection,
    plant: Plant,
    given: ProductFootprint,
    item: str | None,
    actor: str,
    *,
    supplier: str | None = None,
    valid_from: date | None = None,
) -> Taken:
    """A Deprecated file records the end of a result that was taken before, and needs no item."""
    lock(conn, "supply chain")
    name, day = str(given.id), today(plant)
    if own := exchange.exported_declaration(conn, given.id):
        # One of this installation's own: its status is known here, and it may close a cycle.
        if given.status == "Deprecated" and any(f.upstream == own for f in factors.all_factors(conn, plant.id)):
            return Taken(own, (), 0)
        return link(conn, plant, own, _named(item), actor, supplier=supplier, valid_from=valid_from)
    lock(conn, "factors", plant.id)
    known = _last_revision(conn, plant, name)
    if given.status == "Deprecated" and known:
        end(conn, plant, known.id, actor)
        return Taken(known.id, (), 0)
    if given.status == "Deprecated" or (known and known.ended_on) or exchange.successor_of(conn, plant.id, name):
        raise Refusal(
            Text(
                f"The supplier has deprecated {name}. Ask for its current footprint.",
                f"供应商已废止 {name}。请索取现行有效的碳足迹。",
            )
        )
    if given.is_example and not plant.site.example:
        raise _example(name)
    first, last = _term(plant, given)
    name = _name_of(conn, plant, given, known)
    found = exchange.SupplierResult(name, given.company_name, given.product_name_company, fingerprint(given), last)
    pcf = given.pcf
    unit, kgco2e = UNITS[pcf.declared_unit_of_measurement], pcf.pcf_excluding_biogenic_uptake
    values = {unit: kgco2e / pcf.declared_unit_amount}
    if unit in _GOODS and pcf.product_mass_per_declared_unit:
        values["kg"] = kgco2e / pcf.product_mass_per_declared_unit
    rows = _rows(
        values,
        item=_named(item),
        supplier=supplier,
        source=f"{found.company}: {found.product}, PACT {name}",
        valid_from=valid_from or first,
        valid_until=last,
        upstream=name,
        year=(pcf.reference_period_end - timedelta(seconds=1)).year,
        region=pcf.geography_country,
        **(pcf.dqi.model_dump() if pcf.dqi else {}),
    )
    if known is None or known.id != name:
        content = {**given.model_dump(mode="json", by_alias=True), "version": given.revision}
        exchange.add_result(conn, plant.id, found, content)
        preceding = [_last_revision(conn, plant, str(one)) for one in given.preceding_pf_ids or () if one != given.id]
        for earlier in filter(None, [known, *preceding]):
            exchange.end_result(conn, plant.id, earlier.id, min(first, day), name)
    return _store(conn, plant, name, rows, actor)


def fingerprint(given: ProductFootprint) -> str:
    return audit.digest(given.model_dump(mode="json", by_alias=True))


def end(conn: Connection, plant: Plant, name: str, actor: str, *, successor: str | None = None) -> None:
    """Record that its supplier has deprecated a result."""
    lock(conn, "supply chain")
    lock(conn, "factors", plant.id)
    if (known := exchange.result(conn, plant.id, name)) and known.ended_on is None:
        exchange.end_result(conn, plant.id, name, today(plant), successor)
        audit.record(conn, plant.id, actor, "supplier_result.ended", name, {})
        stale.mark_all(conn, plant.id)


def _last_revision(conn: Connection, plant: Plant, name: str) -> exchange.SupplierResult | None:
    known = exchange.result(conn, plant.id, name)
    while known and known.successor and known.successor.startswith(f"{name}.v"):
        known = exchange.result(conn, plant.id, known.successor)
    return known


def _name_of(conn: Connection, plant: Plant, given: ProductFootprint, known: exchange.SupplierResult | None) -> str:
    """Version 2 corrects a footprint under its old id. Here the correction is a successor, named `<id>.v<version>`."""
    if known is None:
        return str(given.id)
    if known.fingerprint == fingerprint(given):
        return known.id
    before = exchange.revision(conn, plant.id, known.id)
    if given.revision is not None and before is not None and given.revision > before:
        return f"{given.id}.v{given.revision}"
    raise Refusal(
        Text(
            f"{given.id} was imported before with other figures. A change needs a new id, or in PACT 2 a higher"
            " version: ask for one.",
            f"{given.id} 此前已导入且内容不同。任何改动都须使用新的 id（PACT 第 2 版为更高的版本号），请向供应商索取。",
        )
    )


def _example(name: str) -> Refusal:
    return Refusal(Text(f"{name} is example data. Use a real result.", f"{name} 是示例数据。请使用真实结果。"))


def _named(item: str | None) -> str:
    if not item:
        raise Refusal(
            Text(
                "Name the item that this result prices, as events name it.",
                "请指明该结果对应的项目，名称须与事件一致。",
            )
        )
    return item


def _term(plant: Plant, given: ProductFootprint) -> tuple[date, date]:
    """PACT's end is exclusive, and three years after the reference period where none is stated."""

    def local(moment: datetime) -> date:
        # Midnight in UTC is how most senders write a plain day, which a western zone would shift.
        is_midnight = moment.time() == datetime.min.time()
        return (moment if is_midnight else moment.astimezone(plant.zone)).date()

    longest = add_months(local(given.pcf.reference_period_end), _PACT_TERM_MONTHS)
    after = min(local(given.validity_period_end), longest) if given.validity_period_end else longest
    return local(given.begins), after - DAY


def link(
    conn: Connection,
    plant: Plant,
    declaration_id: str,
    item: str,
    actor: str,
    *,
    supplier: str | None = None,
    valid_from: date | None = None,
) -> Taken:
    """Price an item with the cradle-to-gate part of a valid declaration of any plant, from its day of issue."""
    lock(conn, "supply chain")
    standing = declarations.find(conn, declaration_id)
    if standing is None:
        name = shown(declaration_id)
        raise NotFound(Text(f"There is no declaration {name}. Check its id.", f"没有声明 {name}，请核对编号。"))
    declaration = standing.declaration
    if ended := standing.end_on(today(plant)):
        raise Refusal(
            Text(
                f"{declaration.id} is {ended.status}. Use a valid declaration of {declaration.product}.",
                f"{declaration.id} {STATUSES[ended.status].zh}。请使用 {declaration.product} 的有效声明。",
            )
        )
    if declaration.example and not plant.site.example:
        raise _example(declaration.id)
    if way := cycle_through(conn, plant, plant.own_name(item), supplier, declaration):
        raise Refusal(cycle_text(item, way))
    gate, spec = at_gate(declaration), declarations.frozen(conn, declaration).plant.products[declaration.product]
    values = {gate.unit: gate.kgco2e}
    if gate.unit == "piece" and spec.mass_kg:
        values["kg"] = gate.kgco2e / spec.mass_kg
    rows = _rows(
        values,
        item=item,
        supplier=supplier,
        source=f"{declaration.plant_name}: {declaration.product_name.en}, Carbonline {declaration.id}",
        valid_from=valid_from or declaration.issued_on,
        valid_until=declaration.valid_until,
        upstream=declaration.id,
        year=declaration.period.end.year,
        **{name: round(rating, 2) for name, rating in gate.ratings.items()},
    )
    return _store(conn, plant, declaration.id, rows, actor)


def _rows(values: dict[str, float], **fields: Any) -> list[Factor]:
    try:
        return [
            Factor(value=value, unit=f"kgCO2e/{unit}", data="primary", boundary="cradle-to-gate", **fields)
            for unit, value in values.items()
        ]
    except ValidationError as error:
        raise Refusal(*explain(error, Factor)) from None


def _store(conn: Connection, plant: Plant, name: str, rows: list[Factor], actor: str) -> Taken:
    first, notes = rows[0], []
    item = plant.own_name(first.item)
    others = [f for f in factors.all_factors(conn, plant.id) if plant.own_name(f.item) == item]
    if not others:
        notes.append(
            Text(
                f"{first.item} had no factor. Check that events use this name. Use before {first.valid_from} has none.",
                f"{first.item} 此前没有因子。请确认事件使用该名称；{first.valid_from} 之前的用量仍无因子。",
            )
        )
    for other in others:
        is_later = (other.valid_from or date.min) > (first.valid_from or date.min)
        if is_later and other.supplier == first.supplier and other.measure.base == first.measure.base:
            notes.append(
                Text(
                    f"From {other.valid_from} another factor of {first.item} is in force. Date this one from that day"
                    " to replace it.",
                    f"自 {other.valid_from} 起 {first.item} 适用另一个因子。如需取代，请将本因子的生效日设为该日。",
                )
            )
    if first.valid_until and first.valid_until < today(plant):
        notes.append(Text(f"Its term ended on {first.valid_until}.", f"其有效期已于 {first.valid_until} 届满。"))
    return Taken(name, tuple(rows), factors.add(conn, plant.id, rows, actor), tuple(dict.fromkeys(notes)))
