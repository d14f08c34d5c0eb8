"""What a file would do to the declarations that are valid today."""

from dataclasses import dataclass
from datetime import date, datetime

from carbonline.labeling import validity
from carbonline.models.declaration import Standing
from carbonline.models.footprint import footprint
from carbonline.models.pricing import FactorBook
from carbonline.models.rules.names import Status
from carbonline.models.text import Text
from carbonline.models.validity import ValidityInputs, assess
from carbonline.store import events, ledger
from carbonline.store.database import Database, lock
from carbonline.streams.booking import latest_by_source
from carbonline.streams.imports.preview import Trial


@dataclass(frozen=True)
class Standpoint:
    """How a declaration stands. Effects are shares of the declared value."""

    status: Status
    since: date | None
    paused: bool
    why: Text | None  # it is not valid, or its labels are paused
    rolling_value: float | None
    period_value: float | None  # of the declared period, from the data as they are then
    activity_effect: float | None
    matched_effect: float | None
    warnings: tuple[Text, ...]


@dataclass(frozen=True)
class Effect:
    product: str
    rule: str
    declaration: str
    declared_value: float
    unit: str
    before: Standpoint
    after: Standpoint

    @property
    def ends(self) -> bool:
        return self.before.status == "valid" != self.after.status

    @property
    def new_warnings(self) -> list[Text]:
        return [warning for warning in self.after.warnings if warning not in self.before.warnings]

    @property
    def outcome(self) -> Text:
        before, after = self.before, self.after
        if after.status != "valid":
            if self.ends:
                return Text(f"Would end as of {after.since}", f"将自 {after.since} 起失效")
            return Text("Ends with or without this file", "无论是否导入都将失效")
        if after.paused:
            if before.paused:
                return Text("Labels stay paused", "标签仍暂停签发")
            return Text("Labels would pause", "标签将暂停签发")
        if before.paused:
            return Text("Labels would resume", "标签将恢复签发")
        if self.new_warnings:
            return Text("Stays valid, with a warning", "仍然有效，但有预警")
        return Text("Not affected", "不受影响") if before == after else Text("Stays valid", "仍然有效")


def effects_of(database: Database, trial: Trial, now: datetime) -> list[Effect]:
    """Those that would end or pause first, then the others that move."""
    plant, change = trial.plant, trial.change
    day = plant.day_of(now)
    with database.connection() as conn:
        valid = [one for one in validity.latest(conn, plant) if one.status_on(day) == "valid"]
        if not valid or not (any(change.values()) or trial.changes):
            return []
        before = [validity.inputs_of(conn, plant, one.declaration, day, now) for one in valid]
        # Other writers wait for these lines meanwhile, so only the reading is done in here.
        with conn.transaction(force_rollback=True):
            lock(conn, "ingest", plant.id, shared=True)
            events.append(conn, trial.changes)
            ledger.post(conn, plant.id, change)
            events.note_heard(conn, plant.id, latest_by_source(trial.latest))
            after = [validity.inputs_of(conn, plant, one.declaration, day, now) for one in valid]
    found = [_effect(*each, day) for each in zip(valid, before, after, strict=True)]
    return sorted(found, key=lambda one: (not one.ends, one.after.paused <= one.before.paused, one.before == one.after))


def _effect(standing: Standing, before: ValidityInputs, after: ValidityInputs, day: date) -> Effect:
    declaration = standing.declaration
    return Effect(
        product=declaration.product,
        rule=declaration.rule.id,
        declaration=declaration.id,
        declared_value=declaration.value,
        unit=declaration.unit,
        before=_standpoint(standing, before, day),
        after=_standpoint(standing, after, day),
    )


def _standpoint(standing: Standing, inputs: ValidityInputs, day: date) -> Standpoint:
    declaration, books = standing.declaration, inputs.books
    assessment = assess(declaration, inputs, day, standing.end)
    prices = FactorBook.of(books.plant, inputs.factors)
    declared = footprint(books, prices, declaration.product, declaration.period, declaration.rule)
    return Standpoint(
        status=assessment.status,
        since=assessment.since,
        paused=assessment.paused,
        why=assessment.end.detail if assessment.end else next((pause.title for pause in assessment.pauses), None),
        rolling_value=assessment.rolling.value,
        period_value=declared.value,
        activity_effect=assessment.activity_effect,
        matched_effect=assessment.matched_effect,
        warnings=tuple(warning.title for warning in assessment.warnings),
    )
