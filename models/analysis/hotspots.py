"""Where a footprint comes from."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import fsum
from typing import Literal

from carbonline.models.footprint import Contribution, Footprint
from carbonline.models.plant import Plant
from carbonline.models.rules.names import STAGES
from carbonline.models.text import Text

By = Literal["stage", "process", "item", "supplier", "part"]

GROUPINGS: dict[By, Text] = {
    "stage": Text("Stage", "阶段"),
    "process": Text("Process", "工序"),
    "item": Text("Item", "项目"),
    "supplier": Text("Supplier", "供应商"),
    "part": Text("Part", "自制件"),
}
_KEYS: dict[By, Callable[[Contribution], str]] = {
    "stage": lambda line: line.stage,
    "process": lambda line: line.process,
    "item": lambda line: line.item,
    "supplier": lambda line: line.supplier,
    "part": lambda line: line.path[-1] if line.path else "",
}


@dataclass(frozen=True)
class HotSpot:
    key: str  # empty for what names no process, supplier or part
    name: Text
    value: float
    share: float | None  # of the footprint; negative for a credit


@dataclass(frozen=True)
class Node:
    """An input of the product or of a part. A part's value is the sum of its children's."""

    key: str
    name: Text
    value: float
    share: float | None  # of the footprint
    quantity: float | None  # over the period; None where it comes in several units
    unit: str
    calculated: bool  # some of it comes from a bill of materials or a stated route
    is_part: bool
    children: tuple["Node", ...] = ()


def groupings_of(result: Footprint) -> dict[By, Text]:
    return {by: name for by, name in GROUPINGS.items() if by != "part" or result.parts}


def item_name(plant: Plant, result: Footprint, item: str) -> Text:
    """From the plant file, else from the item's general factor, else the id. An id in Chinese is a name already."""
    for named in (plant.parts.get(item), plant.items.get(item)):
        if named and (named.name or named.name_zh):
            return Text(named.name or item, named.name_zh or named.name or item)
    for factor in result.factors.values():
        if factor.item == item and not factor.supplier and (factor.name or factor.name_zh):
            return Text(factor.name or item, (factor.name_zh or factor.name or item) if item.isascii() else item)
    return Text.same(item)


def process_name(plant: Plant, process: str) -> Text:
    if not process:
        return Text("No process named", "未指明工序")
    known = plant.processes.get(process)
    return Text.same(known.name if known and known.name else process)


def share_of(result: Footprint, value: float) -> float | None:
    return value / abs(result.value) if result.value else None


def hot_spots(plant: Plant, result: Footprint, by: By) -> list[HotSpot]:
    """Largest first. Under each grouping they add up to the footprint."""
    names: dict[By, Callable[[str], Text]] = {
        "stage": STAGES.__getitem__,
        "process": lambda key: process_name(plant, key),
        "item": lambda key: item_name(plant, result, key),
        "supplier": lambda key: Text.same(key) if key else Text("No supplier named", "未指明供应商"),
        "part": lambda key: item_name(plant, result, key) if key else Text("The product itself", "产品本身"),
    }
    return [HotSpot(key, names[by](key), value, share_of(result, value)) for key, value in result.by(_KEYS[by]).items()]


def tree(plant: Plant, result: Footprint) -> list[Node]:
    """The product's inputs, each part opened into its own. Largest first at every level."""
    return list(_nodes(plant, result, result.lines, ()))


def _nodes(plant: Plant, result: Footprint, lines: Sequence[Contribution], path: tuple[str, ...]) -> tuple[Node, ...]:
    inputs: dict[tuple[bool, str], list[Contribution]] = defaultdict(list)
    for line in lines:
        is_part = len(line.path) > len(path)
        inputs[is_part, line.path[len(path)] if is_part else line.item].append(line)
    nodes = []
    for (is_part, key), own in inputs.items():
        uses = [use for use in result.parts if use.path == (*path, key)] if is_part else own
        value, units = fsum(line.value for line in own), {use.unit for use in uses}
        node = Node(
            key=key,
            name=item_name(plant, result, key),
            value=value,
            share=share_of(result, value),
            quantity=fsum(use.quantity for use in uses) if len(units) == 1 else None,
            unit=units.pop() if len(units) == 1 else "",
            calculated=any(use.calculated for use in uses),
            is_part=is_part,
            children=_nodes(plant, result, own, (*path, key)) if is_part else (),
        )
        nodes.append(node)
    return tuple(sorted(nodes, key=lambda node: -abs(node.value)))
