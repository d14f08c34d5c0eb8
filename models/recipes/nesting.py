"""Which parts the bills put into which products."""

from collections.abc import Iterable

from carbonline.models.plant import Plant

MOST_LEVELS = 50
# A part counts once for each way in which it enters a product, as the breakdown shows it there.
MOST_PLACES = 2000
PART_FLOWS = frozenset({"material", "recycled", "energy"})


def parts_on_bill(plant: Plant, maker: str) -> list[str]:
    """In any version."""
    return list(
        dict.fromkeys(item for kind, item in plant.bills.of(maker) if kind in PART_FLOWS and item in plant.parts)
    )


def parts_below(plant: Plant, makers: Iterable[str]) -> set[str]:
    """At any depth."""
    found: set[str] = set()
    waiting = list(makers) if plant.parts else []
    while waiting:
        new = [part for part in parts_on_bill(plant, waiting.pop()) if part not in found]
        found.update(new)
        waiting += new
    return found
