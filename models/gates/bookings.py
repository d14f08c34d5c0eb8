"""Whether the bookings cover the output. The arithmetic is in `matching.cover`."""

from typing import NamedTuple

from carbonline.models.gates.case import Case
from carbonline.models.gates.outcome import Outcome, judged, not_made
from carbonline.models.ledger import OwnerKind
from carbonline.models.matching.confirmation import Confirmation
from carbonline.models.matching.cover import Shortfall, shortfalls


class Matched(NamedTuple):
    confirmations: int


class NothingToMatch(NamedTuple):
    """There is no result, or the books were not at hand."""


Cover = Shortfall | Matched | NothingToMatch


def cover_the_output(case: Case) -> Outcome[Cover]:
    clause = case.rule.clauses["period"]
    if case.books is None or not case.result.value:
        return not_made("cover", clause, NothingToMatch())
    faults = shortfalls(case.books, case.known_prices, case.result, case.confirmations, case.rule)
    return judged("cover", clause, faults, Matched(len(confirmations_of(case))))


def owners_of(case: Case) -> set[tuple[OwnerKind, str]]:
    """The product, its parts, and the processes that they share."""
    makers = {case.result.product, *(use.path[-1] for use in case.result.parts)}
    processes = {name for name, process in case.plant.processes.items() if makers.intersection(process.products)}
    processes.update(line.process for line in case.result.lines if line.process)
    owners: set[tuple[OwnerKind, str]] = {("product", name) for name in makers}
    return owners | {("process", name) for name in processes}


def confirmations_of(case: Case) -> tuple[Confirmation, ...]:
    owners, period = owners_of(case), case.period
    return tuple(
        one
        for one in case.confirmations
        if (one.owner_kind, one.owner) in owners and one.start <= period.end and one.end >= period.start
    )
