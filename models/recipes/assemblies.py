"""An indented bill as lines. An assembly that is no part of the plant file is multiplied out into its parent."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from math import fsum

from carbonline.models.days import DAY
from carbonline.models.recipes.bills import BillLine, Input, turning_days, version_on
from carbonline.models.text import Refusal, Text
from carbonline.models.units import parse_unit


@dataclass(eq=False)
class Branch:
    """A row of a bill, with the rows that are to be multiplied by it."""

    line: BillLine
    key: Input
    place: str
    inside: list["Branch"] = field(default_factory=list)


def multiplied_out(parent: str, branches: Sequence[Branch]) -> Iterator[tuple[BillLine, str]]:
    """One line for each input and each stretch of days, with the place of its first row."""
    within = {leaf.key for branch in branches for leaf in _below(branch.inside)}
    within |= {branch.key for branch in branches if branch.inside}
    yield from ((branch.line._replace(product=parent), branch.place) for branch in branches if branch.key not in within)
    branches = [branch for branch in branches if branch.key in within]
    stretches: dict[Input, list[tuple[date, date, BillLine, str]]] = defaultdict(list)
    for start, stop in pairwise(turning_days(branch.line for branch in _below(branches))):
        uses = defaultdict(list)
        for leaf, line in _uses_on(branches, start):
            uses[leaf.key].append((leaf, line._replace(product=parent, valid_from=None, valid_until=None)))
        for key, found in uses.items():
            line, earlier = _summed(found), stretches[key]
            goes_on = earlier and earlier[-1][1:3] == (start, line)
            earlier.append((earlier.pop()[0] if goes_on else start, stop, line, found[0][0].place))
    for start, stop, line, place in (stretch for found in stretches.values() for stretch in found):
        first, last = None if start == date.min else start, None if stop == date.max else stop - DAY
        yield line._replace(valid_from=first, valid_until=last), place


def _below(branches: Sequence[Branch]) -> Iterator[Branch]:
    for branch in branches:
        yield branch
        yield from _below(branch.inside)


def _uses_on(branches: Sequence[Branch], day: date) -> Iterator[tuple[Branch, BillLine]]:
    versions: dict[Input, dict[date, Branch]] = defaultdict(dict)
    for branch in branches:
        versions[branch.key][branch.line.valid_from or date.min] = branch
    for by_day in versions.values():
        if (line := version_on({first: branch.line for first, branch in by_day.items()}, day)) is None:
            continue
        branch = by_day[line.valid_from or date.min]
        if not branch.inside:
            yield branch, line
        count = line.quantity * float(parse_unit(line.unit).size)
        for leaf, use in _uses_on(branch.inside, day):
            loss = use.loss + line.loss + use.loss * line.loss
            yield leaf, use._replace(quantity=use.quantity * count, loss=loss, always=use.always or line.always)


def _summed(uses: list[tuple[Branch, BillLine]]) -> BillLine:
    (first, line), *others = uses
    for other, use in others:
        if any(getattr(use, key) != getattr(line, key) for key in _TO_AGREE):
            cause = Text(
                f"{use.item} is also in {first.place}, in another kind of unit or with another supplier, stage or"
                " recycled share, so the two cannot be added. Make them agree, or give one another item.",
                f"{use.item} 也出现在 {first.place}，但单位种类、供应商、阶段或再生比例不同，无法合并。"
                "请改为一致，或使用不同的物料编码。",
            )
            raise Refusal(cause.at(other.place))
    net = fsum(use.quantity * float(parse_unit(use.unit).size) for _, use in uses)
    if not others or not net:
        return line
    loss = fsum(use.gross for _, use in uses) / net - 1
    return line._replace(quantity=net / float(parse_unit(line.unit).size), loss=round(loss, 12) + 0.0)


_TO_AGREE = ("base_unit", "supplier", "stage", "recycled_share", "always")
