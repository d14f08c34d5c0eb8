"""A factor's version as people count it. The store numbers all of a plant's rows in one series."""

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

from carbonline.models.factors import Factor
from carbonline.store import factors

if TYPE_CHECKING:
    from carbonline.service.pages.page_context import PageContext


def own_versions(rows: Iterable[Factor]) -> list[int]:
    """For each row, how many its item has had for that supplier and gas."""
    seen: Counter[object] = Counter()
    versions = []
    for row in rows:
        seen[series := (row.item, row.supplier, row.measure.gas)] += 1
        versions.append(seen[series])
    return versions


def factor_version(page: "PageContext", number: int) -> int:
    state = page.request.state
    if number > len(getattr(state, "factor_versions", ())):
        with page.database.connection() as conn:
            state.factor_versions = own_versions(factors.all_factors(conn, page.plant.id))
    return int(state.factor_versions[number - 1])
