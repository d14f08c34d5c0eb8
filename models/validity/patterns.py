"""Patterns in the events that people should hear of: monthly lumps, and shifts in energy mix or main supplier."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from carbonline.models.footprint import Books, Contribution, Footprint
from carbonline.models.ledger import MATERIALS
from carbonline.models.rounding import comparable
from carbonline.models.text import Text
from carbonline.models.validity import shift_sentences as sentences

# Below this share of the footprint, an item's twelfth or its supplier cannot move the result much.
SIGNIFICANT = 0.05
MIX_SHIFT = 0.10
_LEAST_LUMPS = 6


def _significant(result: Footprint) -> set[str]:
    least = SIGNIFICANT * abs(result.value or 0)
    return {item for item, value in result.by(lambda line: line.item).items() if abs(value) >= least}


def lumpy_items(books: Books, result: Footprint) -> list[str]:
    """Items booked about once a month on other days than the output, or spread while the output is such a lump."""
    cut = books.cut(result.period)
    lines = {line.process for line in result.lines if line.allocated}
    significant = _significant(result)
    booked: dict[str, set[int]] = defaultdict(set)
    for rows in (books.owned_by("product", result.product), *(books.owned_by("process", name) for name in lines)):
        for account, days in rows.items():
            if account.flow == "output" or (
                account.item in significant and account.flow not in ("covered", "outbound")
            ):
                booked[account.item].update(np.flatnonzero(days[cut]).tolist())
    output = booked.pop("", set())
    return sorted(
        item for item, days in booked.items() if days and days != output and (_is_monthly(days) or _is_monthly(output))
    )


def _is_monthly(days: set[int]) -> bool:
    return len(days) >= _LEAST_LUMPS and bool(27 <= np.median(np.diff(sorted(days))) <= 32)


def _shares(amounts: Iterable[tuple[str, float]]) -> dict[str, float]:
    sums: dict[str, float] = defaultdict(float)
    for name, amount in amounts:
        sums[name] += amount
    total = sum(sums.values())
    return {name: part / total for name, part in sums.items()} if total > 0 else {}


def mix_shifts(before: Sequence[Contribution], after: Sequence[Contribution]) -> list[Text]:
    """By energy content; else by emissions, as fuels that are counted by mass or volume have no other measure."""
    measures: list[tuple[Text, Callable[[Contribution], float]]] = [
        (sentences.OF_ENERGY, lambda line: line.quantity * (line.unit == "kWh")),
        (sentences.OF_EMISSIONS, lambda line: line.kgco2e),
    ]
    for name, amount in measures:
        then, now = (
            _shares((line.item, amount(line)) for line in lines if line.flow == "energy") for lines in (before, after)
        )
        moves = {item: abs(now.get(item, 0) - then.get(item, 0)) for item in sorted({*then, *now})}
        moved = sorted((item for item in moves if comparable(moves[item]) > MIX_SHIFT), key=lambda item: -moves[item])
        if then and now and moved:
            return [sentences.share_moved(item, name, then=then.get(item, 0), now=now.get(item, 0)) for item in moved]
    return []


def supplier_shifts(declared: Footprint, after: Sequence[Contribution]) -> Iterator[tuple[str, Text]]:
    for item in sorted(_significant(declared)):
        then, now = _suppliers(declared.lines, item), _suppliers(after, item)
        if then and now:
            old, new = max(then, key=then.__getitem__), max(now, key=now.__getitem__)
            # Two suppliers that take turns at about half each are no shift.
            if old != new and comparable(now[new] - then.get(new, 0)) > MIX_SHIFT:
                yield item, sentences.supplier_changed(item, then=(old, then[old]), now=(new, now[new]))


def _suppliers(lines: Iterable[Contribution], item: str) -> dict[str, float]:
    bought = (line for line in lines if line.item == item and line.supplier and line.flow in MATERIALS)
    return _shares((line.supplier, line.quantity) for line in bought)
