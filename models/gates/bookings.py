"""What people confirmed of the bookings."""

from carbonline.models.gates.case import Case
from carbonline.models.matching.confirmation import Confirmation


def confirmations_of(case: Case) -> tuple[Confirmation, ...]:
    """Those of the period that are about the product, its parts or a process that they share."""
    makers, period = {case.result.product, *(use.path[-1] for use in case.result.parts)}, case.period
    listing = (name for name, process in case.plant.processes.items() if makers.intersection(process.products))
    processes = {*listing, *(line.process for line in case.result.lines)}
    owners = {*(("product", name) for name in makers), *(("process", name) for name in processes)}
    return tuple(
        one
        for one in case.confirmations
        if (one.owner_kind, one.owner) in owners and one.start <= period.end and one.end >= period.start
    )
