"""What makes a plant's bills of materials unusable: cycles, units that do not convert, and sizes past the limits."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from carbonline.models.factors import Factor
from carbonline.models.plant import Plant
from carbonline.models.recipes.bills import BillLine, Input
from carbonline.models.recipes.nesting import MOST_LEVELS, MOST_PLACES, PART_FLOWS, parts_below, parts_on_bill
from carbonline.models.text import Text, shown, unknown

MOST_LINES = 200_000

Mistake = tuple[BillLine, Text]


def unknown_parent(plant: Plant, name: str) -> Text:
    kind = Text("product, part or family", "产品、自制件或产品系列")
    return unknown(kind, name, [*plant.products, *plant.parts, *plant.families])


def is_parent(plant: Plant, name: str) -> bool:
    return plant.makes(name) or name in plant.families


def mistakes_in(plant: Plant, new: Sequence[BillLine], factors: Sequence[Factor]) -> list[Mistake]:
    """Of lines that are to be added to the plant's, each with the new line that is to blame."""
    found = [(line, unknown_parent(plant, line.product)) for line in new if not is_parent(plant, line.product)]
    if new and len({*plant.bills.lines, *new}) > MOST_LINES:
        cause = Text(
            f"would bring the plant over {MOST_LINES:,} lines in all versions. Put shared lines on a family.",
            f"各版本合计将超过 {MOST_LINES:,} 行的上限。请将共用的行写在产品系列上。",
        )
        return [(new[-1], cause)]
    priced: dict[str, set[str]] = defaultdict(set)
    for factor in factors:
        priced[plant.own_name(factor.item)].add(factor.measure.base)
    found += [(line, cause) for line in new if line.quantity for cause in _of_item(plant, line, priced)]
    blamed = {line for line, _ in found}
    others = [line for line in new if line not in blamed]
    added, after = set(others), plant.with_bills([*plant.bills.lines, *others])
    return found + [(line, cause) for line, cause in standing_mistakes(after, added) if line in added]


def standing_mistakes(plant: Plant, new: set[BillLine] | None = None) -> Iterator[Mistake]:
    """What a plant file can break too. Of lines that clash, one of the `new` is blamed."""
    lines = [line for line in plant.bills.stated() if line.quantity and is_parent(plant, line.product)]
    lines.sort(key=lambda line: line in (new or ()))
    first: dict[Input, BillLine] = {}
    for line in lines:
        kind, item = key = plant.bills.input_of(line)
        if kind in PART_FLOWS and item in plant.parts:
            if not plant.size_of(item, line.base_unit, unit := plant.parts[item].base_unit):
                yield line, _unconverted(line, Text(f"the part's {unit}", f"自制件的单位 {unit}"))
        elif not plant.size_of(item, line.base_unit, (other := first.setdefault(key, line)).base_unit):
            whose = Text(f"the {other.unit} in the bill of {other.product}", f"{other.product} 清单中的 {other.unit}")
            yield line, _unconverted(line, whose)
    yield from _nesting(plant, lines)


def _of_item(plant: Plant, line: BillLine, priced: dict[str, set[str]]) -> Iterator[Text]:
    item = plant.bills.input_of(line)[1]
    if line.type == "emission":
        if line.base_unit != "kg":
            yield Text("unit: give a gas by mass, such as kg.", "单位：气体须以质量计，例如 kg。")
    elif item in plant.parts and line.type in PART_FLOWS:
        return
    elif item in priced:
        if priced[item].isdisjoint(plant.sizes(item, line.base_unit)):
            units = ", ".join(sorted(priced[item]))
            yield _unconverted(line, Text(f"the {units} of its factor", f"其排放因子的单位 {units}"))
    elif item in plant.products or item in plant.families:
        yield Text(
            f"item {shown(item)} is a product or a family, which cannot go into a bill. Describe it under [parts].",
            f"子项 {shown(item)} 是产品或产品系列，不能列入清单。请在工厂设置中将其登记为自制件。",
        )


def _unconverted(line: BillLine, wanted: Text) -> Text:
    return Text(
        f"{line.unit} of {line.item} does not convert to {wanted.en}. Correct the unit, or state the mass_kg, area_m2"
        " or volume_m3 of one piece in the plant file.",
        f"{line.item} 的单位 {line.unit} 无法换算为{wanted.zh}。"
        "请更正单位，或在“设置 › 物料与能源”中填写其单位质量、面积或体积。",
    )


def _nesting(plant: Plant, lines: Sequence[BillLine]) -> Iterator[Mistake]:
    """`lines` has the likeliest culprits last."""
    uses = [(line, item) for line in lines if (item := plant.own_name(line.item)) in plant.parts]
    inside = {maker: parts_on_bill(plant, maker) for maker in (*plant.parts, *plant.products, *plant.families)}
    try:
        order = list(TopologicalSorter(inside).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        way, steps = " → ".join(cycle), set(pairwise(cycle))
        cause = Text(
            f"makes a cycle, {way}. A part cannot contain itself: correct one of these lines.",
            f"构成循环：{way}。自制件不能包含自身，请更正其中一行。",
        )
        yield next(line for line, item in reversed(uses) if (line.product, item) in steps), cause
        return
    levels: dict[str, int] = {}
    places: dict[str, int] = {}
    for maker in order:
        levels[maker] = max((levels[part] + 1 for part in inside[maker]), default=0)
        places[maker] = sum(places[part] + 1 for part in inside[maker])
        if levels[maker] > MOST_LEVELS or places[maker] > MOST_PLACES:
            cause = Text(
                f"gives {maker} parts over {MOST_LEVELS} levels deep, or in over {MOST_PLACES:,} places. Multiply the"
                " smaller ones out into their materials.",
                f"使 {maker} 的自制件嵌套超过 {MOST_LEVELS} 层，或出现超过 {MOST_PLACES:,} 处。"
                "请将较小的自制件展开为原材料。",
            )
            below = {maker, *parts_below(plant, [maker]), getattr(plant.products.get(maker), "family", None)}
            yield next(line for line, _ in reversed(uses) if line.product in below), cause
            return
