"""Whose footprints a change to the ledger reaches."""

from collections.abc import Collection, Mapping

from carbonline.models.footprint import Books
from carbonline.models.footprint.allocation import pool_of
from carbonline.models.footprint.users import with_users
from carbonline.models.ledger import OwnerKind

Sharers = Mapping[str, frozenset[str]]  # for each process, the products and parts that bear its burdens


def sharers_of(books: Books, before: Sharers) -> Sharers:
    """With those of `before`, as a void that takes a product off a line changes the shares of all who stay."""
    booked = (name for name in books.plant.processes if books.owned_by("process", name))
    return {**before, **{name: before.get(name, frozenset()).union(pool_of(books, name).weights) for name in booked}}


def reached_by(changed: Collection[tuple[OwnerKind, str]], books: Books, sharers: Sharers) -> set[str]:
    """The changed products, all that share a changed process or a line with one, and all that contain such a part."""
    plant = books.plant
    if plant.renewables:
        # Products compete for the same evidence.
        return set(plant.products)
    mains = (main for sub, main in plant.meter_parents.items() if plant.meters[sub].owner in changed)
    owners = {*changed, *(plant.meters[main].owner for main in mains)}
    makers = {name for kind, name in owners if kind == "product"}
    mates = (names for line, names in sharers.items() if ("process", line) in owners or not makers.isdisjoint(names))
    return with_users(books, makers.union(*mates)) & plant.products.keys()
