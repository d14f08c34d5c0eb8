"""Assessing declarations, and recording their ends and pauses."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

from carbonline.labeling import clock, pauses
from carbonline.labeling.exchange import upstream
from carbonline.labeling.footprints import today
from carbonline.labeling.verdicts import verdict_on
from carbonline.models.alerts import Finding
from carbonline.models.declaration import Declaration, End, Standing
from carbonline.models.events import Change
from carbonline.models.factors import Factor
from carbonline.models.footprint import Books
from carbonline.models.periods import Period, window
from carbonline.models.plant import Plant
from carbonline.models.review.silence import silent_sources
from carbonline.models.text import Refusal, Text
from carbonline.models.validity import ReportedChange, ValidityAssessment, ValidityInputs
from carbonline.models.validity.announcement import alert_of
from carbonline.store import (
    alerts,
    books,
    checks,
    confirmations,
    declarations,
    events,
    factors,
    findings,
    heard,
    labels,
    meters,
    stale,
)
from carbonline.store.checks import Pause
from carbonline.store.database import Connection, lock
from carbonline.store.loading import end_doubt, is_loading, outlasts_loading

SYSTEM = pauses.SYSTEM
_FARTHEST = timedelta(days=3660)


def lock_product(conn: Connection, plant_id: str, product: str) -> None:
    """Held to the end of the transaction by whoever records an end or issues a label. One product a transaction."""
    lock(conn, "product", plant_id, product)


def latest(conn: Connection, plant: Plant, product: str | None = None, day: date | None = None) -> list[Standing]:
    """The latest declaration of each product under each rule, the product's own rule first."""
    if product is not None:
        plant.product(product)
    ids = declarations.latest(conn, plant.id, product, day)
    keys = [(name, rule) for name, rule in ids if name in plant.products]
    keys.sort(key=lambda key: (key[0], key[1] != plant.products[key[0]].rule))
    return [declarations.get(conn, plant.id, ids[key]) for key in keys]


def latest_under(conn: Connection, plant: Plant, product: str, rule: str, day: date | None = None) -> Standing | None:
    name = declarations.latest(conn, plant.id, product, day).get((product, rule))
    return declarations.get(conn, plant.id, name) if name else None


def span_of(declaration: Declaration, day: date) -> Period:
    """The days of the ledger that judging it on this day reads."""
    return Period(min(declaration.period.start, window(day).start), max(declaration.issued_on, day))


def reported_changes(conn: Connection, plant: Plant, product: str) -> list[ReportedChange]:
    return [
        ReportedChange(f"{source}/{event_id}", plant.day_of(time), event.kind, event.substantial, event.note or "")
        for source, event_id, time, _, event in events.live_changes(conn, plant.id, product)
        if isinstance(event, Change)
    ]


def inputs_of(
    conn: Connection,
    plant: Plant,
    declaration: Declaration,
    day: date,
    now: datetime,
    *,
    supposed: Sequence[Factor] = (),
    loaded: Books | None = None,
) -> ValidityInputs:
    """`loaded` is used if it reaches far enough. It must have been loaded for this product."""
    span = span_of(declaration, day)
    has_cadence = any(meter.interval_minutes for meter in plant.meters.values())
    # Read before the ledger, so that no source counts as heard whose data the books lack.
    last_heard = events.last_heard(conn, plant.id) if plant.sources else {}
    last_read = meters.last_read(conn, plant.id) if has_cadence else {}
    plant_heard_on = heard.last_event_day(conn, plant, day)
    silent = silent_sources(plant, last_heard, now, declaration.product)
    if loaded is None or loaded.plant is not plant or span.start not in loaded.span or span.end not in loaded.span:
        loaded = books.load(conn, plant, [declaration.product], span)
    return ValidityInputs(
        books=loaded,
        factors=[*factors.all_factors(conn, plant.id), *supposed],
        now=now,
        changes=reported_changes(conn, plant, declaration.product),
        last_heard=last_heard,
        last_read=last_read,
        confirmations=confirmations.all_for(conn, plant.id),
        plant_heard_on=plant_heard_on,
        labelled_on=labels.days_issued(conn, plant.id, declaration.id, day),
        sent_by={source: heard.sent_by(conn, plant, source) for source in silent},
    )


def assess_latest(
    conn: Connection,
    plant: Plant,
    product: str | None = None,
    day: date | None = None,
    *,
    supposed: Sequence[Factor] = (),
    now: datetime | None = None,
) -> list[ValidityAssessment]:
    """Judge the declarations that were the latest on a day, as if `supposed` had been loaded. Writes nothing."""
    return [
        assess_standing(conn, plant, one, day, supposed=supposed, now=now) for one in latest(conn, plant, product, day)
    ]


def assess_standing(
    conn: Connection,
    plant: Plant,
    standing: Standing,
    day: date | None = None,
    *,
    supposed: Sequence[Factor] = (),
    now: datetime | None = None,
) -> ValidityAssessment:
    now = now or datetime.now(UTC)
    day = day or today(plant, now)
    if day - today(plant, now) > _FARTHEST:
        raise Refusal(
            Text(f"{day} is over ten years ahead. Choose a nearer day.", f"{day} 在十年之后，请选择较近的日期。")
        )
    inputs = inputs_of(conn, plant, standing.declaration, day, now, supposed=supposed)
    return _with_upstream(conn, verdict_on(standing.declaration, inputs, day, standing.end))


def _with_upstream(conn: Connection, found: ValidityAssessment) -> ValidityAssessment:
    more = () if found.end else upstream.findings(conn, found.declaration, found.day)
    return replace(found, warnings=(*found.warnings, *more))


def recheck(
    conn: Connection,
    plant: Plant,
    product: str,
    *,
    rule: str | None = None,
    actor: str = SYSTEM,
    now: datetime | None = None,
    loaded: Books | None = None,
) -> list[ValidityAssessment]:
    """Judge a product's latest declarations today, and record ends, pauses, audit entries, alerts and warnings.

    Call it in `Database.transaction()`: a snapshot would not see an end recorded while it waited for the lock.
    """
    lock_product(conn, plant.id, product)
    now = now or datetime.now(UTC)
    behind = _check_clock(conn, plant, product, now)
    assessments = []
    for standing in latest(conn, plant, product):
        declaration = standing.declaration
        if rule not in (None, declaration.rule.id):
            continue
        before = checks.pause_of(conn, declaration.id)
        wrong_clock = behind or clock.before_issue(declaration, today(plant, now))
        found = _judge(conn, plant, standing, now, wrong_clock, loaded)
        if not standing.end and (found.end or found.paused != bool(before)):
            found = _confirmed(conn, plant, standing, now, wrong_clock, before)
        found = _with_upstream(conn, found)
        if not (found.provisional or standing.end):
            end_doubt(conn, plant.id, declaration.id)
        if found.provisional:
            stale.mark(conn, plant.id, [(found.day, "product", product)])
        elif found.end:
            if not standing.end:
                record_end(conn, declaration, found.end, actor)
            checks.save(conn, found)
        else:
            if not wrong_clock:
                scope = _scope(declaration)
                findings.sync(conn, plant.id, scope, found.warnings, product=product, declaration=declaration.id)
            pauses.record(conn, found, before)
        assessments.append(found)
    return assessments


def trust_clock(conn: Connection, plant: Plant, product: str, now: datetime | None = None) -> None:
    """Under the product's lock, before an act of a person that is dated for good."""
    if behind := _check_clock(conn, plant, product, now or datetime.now(UTC)):
        raise Refusal(Text.join([behind.detail, behind.action]))


def _check_clock(conn: Connection, plant: Plant, product: str, now: datetime) -> Finding | None:
    """Returns the proof that it is behind. Failing that, it undoes what a clock that was ahead recorded."""
    behind = clock.behind(conn, plant, now)
    if behind is None:
        clock.correct_early_ends(conn, plant, product, now)
    return behind


def _judge(
    conn: Connection,
    plant: Plant,
    standing: Standing,
    now: datetime,
    wrong_clock: Finding | None,
    loaded: Books | None = None,
) -> ValidityAssessment:
    """A clock that is behind neither gets back before a recorded end nor dates a label."""
    declaration, end = standing.declaration, standing.end
    day = max(today(plant, now), declaration.issued_on if wrong_clock else date.min, end.since if end else date.min)
    found = verdict_on(declaration, inputs_of(conn, plant, declaration, day, now, loaded=loaded), day, end)
    return replace(found, pauses=(wrong_clock, *found.pauses)) if wrong_clock and not found.end else found


def _confirmed(
    conn: Connection, plant: Plant, standing: Standing, now: datetime, wrong_clock: Finding | None, before: Pause | None
) -> ValidityAssessment:
    """An end, and a pause's start or lifting, rest only on what was read under the lock with no bulk load half done."""
    was_loading = is_loading(conn, plant.id)
    found = _judge(conn, plant, standing, now, wrong_clock)
    half_loaded = was_loading or is_loading(conn, plant.id)
    if half_loaded and outlasts_loading(conn, plant.id, standing.declaration.id, found.trigger or "pause"):
        return found
    if found.end:
        return replace(found, provisional=half_loaded and found.trigger in ("drift", "sustained_drift"))
    if half_loaded and found.paused != bool(before):
        return replace(found, provisional=True, pauses=before.reasons if before else found.pauses)
    return found


def _scope(declaration: Declaration) -> str:
    return f"validity/{declaration.rule.id}/{declaration.product}"


def record_end(conn: Connection, declaration: Declaration, end: End, actor: str, *, is_latest: bool = True) -> None:
    """Under the product's lock."""
    if is_latest:
        findings.retire(conn, declaration.plant_id, _scope(declaration))
    pauses.give_way(conn, declaration)
    number = declarations.record(conn, declaration, end, actor)
    if end.status != "superseded":
        alerts.record(conn, declaration.plant_id, alert_of(declaration, end, number))


# Their names in version 0.1.
look, look_at, situation_of = assess_latest, assess_standing, inputs_of
