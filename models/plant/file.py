"""The whole plant file, and reading it with every mistake reported at once."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from functools import cached_property
from typing import Any, get_args, get_origin
from zoneinfo import ZoneInfo

from pydantic import BaseModel, Field, PrivateAttr, ValidationError

from carbonline.models.fields import Key, Name, NonNegative, Strict
from carbonline.models.mistakes import Place, dotted, explain
from carbonline.models.names import unmarked, visible
from carbonline.models.plant.attestations import Attestation
from carbonline.models.plant.channels import Channel
from carbonline.models.plant.families import Family, Inheritance
from carbonline.models.plant.items import Item, alias_mistakes
from carbonline.models.plant.kafka import Kafka
from carbonline.models.plant.labels import Labels
from carbonline.models.plant.mappings import ColumnMapping
from carbonline.models.plant.meters import Meter, hierarchy_mistakes
from carbonline.models.plant.mqtt import Mqtt
from carbonline.models.plant.parts import Part
from carbonline.models.plant.printers import Printer
from carbonline.models.plant.processes import Process
from carbonline.models.plant.products import Product, RuleId
from carbonline.models.plant.renewables import Renewable, double_claims
from carbonline.models.plant.report import ReportDetails
from carbonline.models.plant.section import Mistake, Names, Section
from carbonline.models.plant.site import Site
from carbonline.models.plant.sources import Source
from carbonline.models.plant.standards import Citation
from carbonline.models.plant.written import Statement, Written
from carbonline.models.recipes.bills import BillLine, Bills
from carbonline.models.rules import Rule, get_rule
from carbonline.models.text import PRODUCT, NotFound, Refusal, Text, unknown


class Plant(Strict):
    based_on: int | None = Field(None, ge=1, exclude=True)  # the version that a downloaded file was made from
    site: Site = Field(alias="plant")
    products: dict[Key, Product] = {}
    families: dict[Key, Family] = {}
    parts: dict[Key, Part] = {}
    processes: dict[Key, Process] = {}
    meters: dict[Key, Meter] = {}
    items: dict[Name, Item] = {}
    sources: dict[Name, Source] = {}
    renewables: dict[Key, Renewable] = {}
    attestations: dict[Name, Attestation] = {}
    standards: dict[RuleId, Citation] = {}
    gwp: dict[Key, NonNegative] = {}
    mappings: dict[Name, ColumnMapping] = {}
    kafka: Kafka | None = None
    mqtt: Mqtt | None = None
    label: Labels = Field(default_factory=Labels)
    printers: dict[Name, Printer] = {}
    channels: dict[Name, Channel] = {}
    report: ReportDetails = Field(default_factory=ReportDetails)
    # Loaded apart from the file, and kept here because whatever prices a product needs both.
    _bill_lines: Sequence[BillLine] = PrivateAttr(())
    _statement: Statement = PrivateAttr(Statement())

    @property
    def id(self) -> str:
        return self.site.id

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.site.timezone)

    @cached_property
    def aliases(self) -> dict[str, str]:
        stated = ((alias, name) for name, item in self.items.items() for alias in item.aliases)
        return {spelling: name for alias, name in stated for spelling in (visible(alias), alias) if spelling != name}

    @cached_property
    def meter_parents(self) -> dict[str, str]:
        return {name: meter.parent for name, meter in self.meters.items() if meter.parent}

    def product(self, name: str) -> Product:
        if name in self.parts:
            raise NotFound(
                Text(
                    f"{name} is a part, which has no result of its own. Name a product that uses it.",
                    f"{name} 是自制件，没有单独的结果。请指定使用它的产品。",
                )
            )
        if name not in self.products:
            raise NotFound(unknown(PRODUCT, name, self.products))
        return self.products[name]

    @cached_property
    def bills(self) -> Bills:
        families = {name: product.family for name, product in self.products.items() if product.family}
        grids = {self.own_name(item): self.own_name(section.grid) for item, section in self.renewables.items()}
        return Bills(self._bill_lines, family_of=families, aliases=self.aliases, grid_of=grids)

    def with_bills(self, lines: Iterable[BillLine]) -> "Plant":
        plant = self.model_copy()
        plant._bill_lines = tuple(lines)
        vars(plant).pop("bills", None)
        return plant

    def makes(self, name: str) -> bool:
        return name in self.products or name in self.parts

    def maker(self, name: str) -> Product | Part:
        """What events and the ledger call a product."""
        return self.parts.get(name) or self.product(name)

    def models_of(self, family: str) -> list[str]:
        return [name for name, product in self.products.items() if product.family == family]

    def selection(self, names: Iterable[str]) -> list[str]:
        """The products that these names of products and families stand for, each once."""
        chosen = []
        for name in names:
            if name not in self.products and name not in self.families:
                raise NotFound(
                    unknown(Text("product or family", "产品或产品系列"), name, [*self.products, *self.families])
                )
            chosen += [name] if name in self.products else self.models_of(name)
        return list(dict.fromkeys(chosen))

    def sizes(self, item: str, unit: str) -> dict[str, float]:
        """One base unit of an item or part, in each base unit that it converts to."""
        sizes = self.items[item].sizes(unit) if item in self.items else {unit: 1.0}
        if (part := self.parts.get(item)) and (pieces := part.pieces_per(unit)):
            sizes |= {other: pieces / (part.pieces_per(other) or 1) for other in sorted(part.output_units)}
        return sizes

    def size_of(self, item: str, unit: str, in_unit: str) -> float | None:
        return 1.0 if unit == in_unit else self.sizes(item, unit).get(in_unit)

    def own_name(self, item: str) -> str:
        """An item's name, given that or one of its aliases."""
        return self.aliases.get(item, item)

    def day_of(self, moment: datetime) -> date:
        return moment.astimezone(self.zone).date()

    def item_name(self, item: str) -> Text:
        named = self.items.get(item)
        return Text(named.name or item, named.name_zh or named.name or item) if named else Text.same(item)

    def rule_of(self, product: str, rule: str | None = None) -> Rule:
        """The product's own rule, or another that it may be assessed under."""
        own = self.product(product)
        chosen = get_rule(rule or own.rule)
        if not own.fits(chosen):
            raise Refusal(
                Text(
                    f"{product} cannot be assessed under {chosen.id}. Use {own.rule}.",
                    f"{product} 不能按 {chosen.id} 评价。请使用 {own.rule}。",
                )
            )
        return chosen

    def cited(self, rule: Rule) -> Text:
        """How labels and reports name the rule's standard."""
        own = self.standards.get(rule.id)
        return Text(own.cited, own.cited_zh or own.cited) if own else rule.number

    def to_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json", by_alias=True, exclude_unset=True)

    def written(self) -> Written:
        """As it was given to `parse_plant`. For a stored version, ask `store.plants.written`."""
        return self._statement.written(self.to_json())


def parse_plant(data: Mapping[str, Any]) -> Plant:
    """Validate a plant file's content, or refuse with all of its mistakes."""
    given = unmarked(dict(data))
    inheritance = Inheritance(given)
    data = inheritance.data
    try:
        plant, reasons = Plant.model_validate(data), []
    except ValidationError as error:
        plant, reasons = None, explain(error, Plant)
    reasons += [cause.at(dotted(place)) for place, cause in _cross_mistakes(data)]
    reasons = inheritance.at_their_origin(reasons)
    if plant is None or reasons:
        raise Refusal(*reasons)
    plant._statement = Statement(given, data)
    return plant


def _cross_mistakes(data: Mapping[str, Any]) -> Iterator[Mistake]:
    names = Names({heading: set(table) for heading, table in data.items() if isinstance(table, dict)})
    made = [*names.defined.get("products", ()), *names.defined.get("parts", ())]
    with_parts = Names({**names.defined, "products": set(made)})
    sections = dict(_readable_sections(data))
    for place, section in sections.items():
        known = with_parts if isinstance(section, Process | Meter | Renewable | Source | Kafka | Mqtt) else names
        yield from (((*place, *key), cause) for key, cause in section.mistakes(known))
    yield from _shared_ids(names)
    yield from hierarchy_mistakes({str(p[1]): s for p, s in sections.items() if isinstance(s, Meter)})
    yield from double_claims({str(p[1]): s for p, s in sections.items() if isinstance(s, Renewable)})
    yield from alias_mistakes({str(p[1]): s for p, s in sections.items() if isinstance(s, Item)})


def _shared_ids(names: Names) -> Iterator[Mistake]:
    """A bill names a product, a part or a family in one column."""
    headings: dict[str, str] = {}
    for heading in ("products", "parts", "families"):
        for name in sorted(names.defined.get(heading, ())):
            if (other := headings.setdefault(name, heading)) != heading:
                cause = Text(
                    f"is also in [{other}]. Give it an id of its own.", f"与 [{other}] 中的编号相同，请另取编号。"
                )
                yield (heading, name), cause


def _readable_sections(data: Mapping[str, Any]) -> Iterator[tuple[Place, Section]]:
    """Each section on its own, so that a mistake in one hides none in another."""
    for name, field in Plant.model_fields.items():
        heading, kind = field.alias or name, field.annotation
        table = data.get(heading)
        model = next((m for m in (kind, *get_args(kind)) if isinstance(m, type) and issubclass(m, Section)), None)
        if model is None or not isinstance(table, dict):
            continue
        tables = {(heading, key): t for key, t in table.items()} if get_origin(kind) is dict else {(heading,): table}
        for place, content in tables.items():
            if isinstance(section := _without_bad_keys(model, content), Section):
                yield place, section


def _without_bad_keys(model: type[BaseModel], content: Any) -> BaseModel | None:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        unknown_keys = {e["loc"][0] for e in error.errors() if e["type"] == "extra_forbidden" and len(e["loc"]) == 1}
        if not unknown_keys:
            return None
        return _without_bad_keys(model, {key: value for key, value in content.items() if key not in unknown_keys})
