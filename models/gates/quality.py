"""The quality of the factors, and the reasons that a standard wants in writing."""

from collections.abc import Iterator
from typing import NamedTuple

from carbonline.models.factors import Factor
from carbonline.models.gates.case import Case
from carbonline.models.gates.outcome import Outcome, judged, not_made
from carbonline.models.plant.report import Wording
from carbonline.models.rounding import comparable
from carbonline.models.rules.rule import Limit, Reason


def _secondary(case: Case) -> list[Factor]:
    versions = sorted({version for line in case.result.lines if line.value for version in line.versions})
    return [factor for factor in map(case.result.factors.__getitem__, versions) if factor.data == "secondary"]


class Unrated(NamedTuple):
    item: str


class Rated(NamedTuple):
    dqr: float | None  # None without a secondary factor
    limit: float
    worst: tuple[str, ...] = ()  # none where the limit is kept


def data_quality(case: Case, limit: Limit) -> Outcome[Unrated | Rated]:
    secondary, dqr = _secondary(case), case.result.dqr
    faults: list[Unrated | Rated] = [Unrated(item) for item in sorted({f.item for f in secondary if f.dqr is None})]
    if dqr is not None and comparable(dqr) > limit.value:
        faults.append(Rated(dqr, limit.value, tuple(sorted({f.item for f in secondary if (f.dqr or 0) > limit.value}))))
    return judged("dqr", limit.clause, faults, Rated(dqr, limit.value))


class TooOld(NamedTuple):
    item: str
    year: int
    tir: float
    fitting_tir: int


class Dated(NamedTuple):
    factors: int  # with a year and a TiR
    others: int


def best_tir(years_past: int) -> int:
    """pv-export table 2."""
    return 1 if years_past <= 0 else min(max(years_past, 2), 5)


def years_fit_their_ratings(case: Case) -> Outcome[TooOld | Dated]:
    """A factor holds through its year, or its `valid_until`. The period counts by the year in which it begins."""
    secondary, clause = _secondary(case), case.rule.max_dqr.clause if case.rule.max_dqr else None
    dated = [(factor, factor.year, factor.tir) for factor in secondary if factor.year and factor.tir]
    found = Dated(len(dated), len(secondary) - len(dated))
    if not dated:
        return not_made("factor_years", clause, found)
    faults = {
        TooOld(factor.item, year, tir, best)
        for factor, year, tir in dated
        if tir < (best := best_tir(case.period.start.year - (factor.valid_until.year if factor.valid_until else year)))
    }
    return judged("factor_years", clause, sorted(faults), found, otherwise="reservation")


class Unreasoned(NamedTuple):
    subject: Reason
    clause: str
    key: str  # of the plant file


class Reasoned(NamedTuple):
    reasons: int


def reasons_are_given(case: Case) -> Outcome[Unreasoned | Reasoned]:
    asked = list(_reasons_asked_for(case))
    lacking = [reason for reason, is_given in asked if not is_given]
    clause = ", ".join(dict.fromkeys(reason.clause for reason in lacking) or case.rule.reasons.values())
    return judged("reasons", clause, lacking, Reasoned(len(asked)), otherwise="reservation")


def _reasons_asked_for(case: Case) -> Iterator[tuple[Unreasoned, bool]]:
    def is_said(wording: Wording | None) -> bool:
        return bool(wording and wording.text.en)

    clauses, report, product = case.rule.reasons, case.plant.report, case.result.product
    if "secondary" in clauses and _secondary(case):
        yield Unreasoned("secondary", clauses["secondary"], "report.secondary_reason"), is_said(report.secondary_reason)
    if "boundary" in clauses and "distribution" not in case.result.stages:
        key = f"report.products.{product}.boundary_reason"
        yield Unreasoned("boundary", clauses["boundary"], key), is_said(report.of(product).boundary_reason)
    shared = {line.process for line in case.result.lines if line.allocated and line.share < line.taken}
    for process in sorted(shared.intersection(case.plant.processes)) if "allocation" in clauses else ():
        reason = Unreasoned("allocation", clauses["allocation"], f"processes.{process}.reason")
        yield reason, bool((case.plant.processes[process].reason or "").strip())


class Primary(NamedTuple):
    share: float
    calculated_share: float


def primary_share(case: Case) -> Outcome[Primary]:
    """Only reported: no standard sets a minimum."""
    found = Primary(case.result.primary_share, case.result.calculated_share)
    return Outcome("primary_share", case.rule.clauses["data"], "met", (found,))
