"""Exports of a family, or of any selection of products and families, at once."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from carbonline.labeling import validity
from carbonline.labeling.exchange import export
from carbonline.labeling.footprints import prices_of
from carbonline.labeling.sheets import Sheet
from carbonline.models.declaration import Standing
from carbonline.models.footprint import Footprint, footprint
from carbonline.models.periods import window
from carbonline.models.plant import Plant
from carbonline.models.rules.names import STAGES, STATUSES
from carbonline.models.text import Lang, Refusal, Text
from carbonline.store import books
from carbonline.store.database import Connection, Database

_HEADER = Text(
    "Product|Name|Family|Rule|Period|Footprint|Unit|Missing|Calculated share|Declared value|Status",
    "产品|名称|产品系列|规则|核算期|碳足迹|单位|缺少|计算值占比|声明值|状态",
)


class Exported(NamedTuple):
    footprints: list[dict[str, Any]]
    refused: dict[str, tuple[Text, ...]]  # by product


class Compared(NamedTuple):
    result: Footprint
    standing: Standing | None


def chosen(plant: Plant, names: Sequence[str]) -> list[str]:
    """Every product where no name is given."""
    if products := plant.selection(names) if names else list(plant.products):
        return products
    raise Refusal(
        Text("That names no product. Give a product its family.", "所选范围内没有产品。请为产品指定产品系列。")
    )


def pact_of(database: Database, plant: Plant, names: Sequence[str], rule: str | None, actor: str) -> Exported:
    """Each product's latest declaration. One that cannot be sent does not hold back the others."""
    found = Exported([], {})
    for product in chosen(plant, names):
        try:
            with database.transaction() as conn:
                found.footprints.append(
                    export.export(conn, plant, export.chosen(conn, plant, product, rule, None), actor)
                )
        except Refusal as refusal:
            found.refused[product] = refusal.reasons
    return found


def compare(conn: Connection, plant: Plant, names: Sequence[str], day: date) -> list[Compared]:
    products = chosen(plant, names)
    loaded, prices = books.load(conn, plant, products, window(day)), prices_of(conn, plant)
    declared = {
        (one.declaration.product, one.declaration.rule.id): one for one in validity.latest(conn, plant, day=day)
    }
    results = (footprint(loaded, prices, product, window(day)) for product in products)
    return [Compared(result, declared.get((result.product, result.rule))) for result in results]


def sheet_of(plant: Plant, compared: Sequence[Compared], lang: Lang) -> Sheet:
    """A row for each product. The status is the one on record."""
    stages = [stage for stage in STAGES if any(stage in one.result.stages for one in compared)]
    rows = [
        [
            result.product,
            plant.products[result.product].title(lang),
            plant.products[result.product].family,
            result.rule,
            str(result.period),
            result.value,
            result.unit,
            ", ".join(result.missing),
            result.calculated_share,
            standing and standing.declaration.value,
            standing and STATUSES[standing.status_on(result.period.end)](lang),
            *(None if result.value is None else result.stages.get(stage) for stage in stages),
        ]
        for result, standing in compared
    ]
    header = [*_HEADER(lang).split("|"), *(STAGES[stage](lang) for stage in stages)]
    title = [plant.site.name, *[Text("Example data", "示例数据")(lang)] * plant.site.example]
    return Sheet(Text("Footprints", "碳足迹")(lang), header, rows, title, formats={8: "0.0%"})
