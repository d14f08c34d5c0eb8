"""A footprint's largest items and its parts, as the commands print them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from carbonline.labeling.breakdown import PART, Path, mark_of, name_of, sums
from carbonline.models.footprint import Footprint
from carbonline.models.plant import Plant
from carbonline.models.rounding import display
from carbonline.models.rules import Rule
from carbonline.models.text import Text
from carbonline.service.console import print_table, say, words

_LARGEST_ITEMS = 10
_LARGEST_INPUTS = 5  # of each part
_SHARE = Text("Share", "占比")


def print_items(result: Footprint, rule: Rule, plant: Plant) -> None:
    items = [(item, value) for item, value in result.by(lambda line: line.item).items() if value][:_LARGEST_ITEMS]
    rows = [
        _row(result, name_of(plant, item), mark_of(one.calculated for one in result.lines if one.item == item), value)
        for item, value in items
    ]
    print_table([Text("Largest items", "主要项目"), rule.unit_text, _SHARE], rows, numeric=(1, 2))
    if result.parts:
        say("")
        headers = [Text("Own parts, and their largest inputs", "自制件及其主要投入"), rule.unit_text, _SHARE]
        print_table(headers, _opened(result, plant, ()), numeric=(1, 2))


def _opened(result: Footprint, plant: Plant, inside: Path) -> Iterator[Sequence[object]]:
    values: dict[tuple[str, bool], float] = defaultdict(float)
    marks = {}
    for one in sums(result, result.lines, inside):
        values[one.item, one.flow == PART] += one.value
        marks[one.item] = one.mark
    for rank, ((item, is_part), value) in enumerate(sorted(values.items(), key=lambda pair: -abs(pair[1]))):
        if is_part or (inside and rank < _LARGEST_INPUTS):
            yield _row(result, name_of(plant, item), marks[item], value, depth=len(inside))
        if is_part:
            yield from _opened(result, plant, (*inside, item))


def _row(result: Footprint, name: Text, mark: Text | None, value: float, depth: int = 0) -> Sequence[object]:
    marked = Text(f"{name.en} ({mark.en})", f"{name.zh}（{mark.zh}）") if mark else name
    return "  " * depth + words(marked), display(value), f"{value / result.value:z.1%}" if result.value else ""
