"""What people confirmed of the bookings."""

from carbonline.models.gates.case import Case
from carbonline.models.ledger import OwnerKind
from carbonline.models.matching.confirmation import Confirmation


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
