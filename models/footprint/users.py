"""Whose footprints a change to a part reaches."""

from collections import defaultdict
from collections.abc import Iterable

from carbonline.models.footprint.allocation import pool_of
from carbonline.models.footprint.books import Books
from carbonline.models.recipes.nesting import parts_on_bill


def with_users(books: Books, makers: Iterable[str]) -> set[str]:
    """These products and parts, and all that contain one of them, by bill or by booking and at any depth."""
    plant, found = books.plant, set(makers)
    waiting = [name for name in found if name in plant.parts]
    if not waiting:
        return found
    users: dict[str, set[str]] = defaultdict(set)
    for maker in (*plant.products, *plant.parts):
        for part in parts_on_bill(plant, maker):
            users[part].add(maker)
    for kind, owner, part in {(a.owner_kind, a.owner, a.item) for a in books.rows if a.item in plant.parts}:
        users[part].update([owner] if kind == "product" else pool_of(books, owner).weights)
    while waiting:
        new = users[waiting.pop()] - found
        found |= new
        waiting += new
    return found
