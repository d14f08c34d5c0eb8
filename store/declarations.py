"""Declarations, which never change, and the record of their ends."""

from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime
from functools import cache
from typing import Any, NamedTuple

from psycopg.types.json import Json
from pydantic import TypeAdapter

from carbonline.models.declaration import Declaration, End, Standing
from carbonline.models.frozen import Frozen
from carbonline.models.rules.names import Status
from carbonline.models.text import NotFound, Text, shown
from carbonline.models.validity import ValidityAssessment
from carbonline.store import audit, checks
from carbonline.store.database import Connection, Statements, scalar
from carbonline.store.recent import Recent

_SQL = Statements("declarations")
# Counted in the lines of their results, of which each takes about 500 bytes.
_parsed: Recent[Declaration] = Recent(100_000)


class State(NamedTuple):
    """A row of the view `declaration_states`. The figures from `rolling_value` on are those of the latest check."""

    id: str
    product: str
    rule: str
    value: float
    unit: str
    issued_on: date
    valid_until: date
    low_carbon: bool | None
    assurance: str
    predecessor: str | None
    successor: str | None
    status: Status
    trigger: str | None
    since: date | None
    days_to_expiry: int
    rolling_value: float | None
    activity_effect: float | None
    factor_effect: float | None
    month_effect: float | None
    limit_down: float | None
    limit_up: float | None
    headroom: float | None
    low_carbon_now: bool | None
    checked_at: datetime | None
    paused: bool = False
    matched_effect: float | None = None
    margin: float | None = None


class Act(NamedTuple):
    """An end, or a reinstatement, whose status is `valid`."""

    number: int
    end: End
    recorded_at: datetime
    recorded_by: str


@cache
def _declarations() -> TypeAdapter[Declaration]:
    return TypeAdapter(Declaration)


@cache
def _ends() -> TypeAdapter[End]:
    return TypeAdapter(End)


def add(conn: Connection, declaration: Declaration, frozen: Frozen) -> None:
    d = declaration
    names = d.id, d.plant_id, d.product, d.rule.id, d.value, d.unit, d.period.start, d.issued_on, d.valid_until
    facts = d.low_carbon, d.assurance.kind, d.predecessor, d.declared_at, d.declared_by
    conn.execute(_SQL.add, [*names, *facts, Json(_declarations().dump_python(d, mode="json")), Json(frozen.to_json())])
    [(_, sha256)] = digests(conn, d.plant_id, d.id)
    detail = {
        "product": d.product,
        "rule": d.rule.id,
        "value": d.value,
        "issued_on": str(d.issued_on),
        "reservations": [check.code for check in d.reservations],
        "not_used": [entry.model_dump(mode="json", exclude_none=True) for entry in d.not_used],
        "confirmations": [one.number for one in d.confirmations],
        "sha256": sha256,
    }
    audit.record(conn, d.plant_id, d.declared_by, "declaration.issued", d.id, detail)


def find(conn: Connection, declaration_id: str) -> Standing | None:
    """In any plant, as a label names none. Writes nothing."""
    row = conn.execute(_SQL.standing, [declaration_id]).fetchone() if declaration_id.isprintable() else None
    if row is None:
        return None
    _, written, successor, end, recorded_at = row
    declaration = _parsed.get((declaration_id, written))
    if declaration is None:
        content = scalar(conn.execute(_SQL.content, [declaration_id]))
        declaration = _declarations().validate_json(content)
        _parsed.keep((declaration_id, written), declaration, size=len(declaration.result.lines) + 20)
    return Standing(declaration, _ends().validate_python(end) if end else None, recorded_at, successor)


def get(conn: Connection, plant_id: str, declaration_id: str) -> Standing:
    standing = find(conn, declaration_id)
    if standing is None or standing.declaration.plant_id != plant_id:
        name = shown(declaration_id)
        raise NotFound(
            Text(
                f"There is no declaration {name}. Take its id from the list of declarations.",
                f"没有声明 {name}。请在声明列表中查看编号。",
            )
        )
    return standing


def latest(
    conn: Connection, plant_id: str, product: str | None = None, day: date | None = None
) -> dict[tuple[str, str], str]:
    """By product and rule, the id of the last one declared, among those issued by `day`."""
    rows = conn.execute(_SQL.latest, {"plant": plant_id, "product": product, "day": day}, prepare=False)
    return {(name, rule): declaration_id for name, rule, declaration_id in rows}


def frozen(conn: Connection, declaration: Declaration) -> Frozen:
    return Frozen.from_json(scalar(conn.execute(_SQL.frozen, [declaration.id])))


def states(
    conn: Connection,
    plant_id: str,
    product: str | None = None,
    *,
    latest_only: bool = False,
    limit: int | None = None,
    offset: int = 0,
) -> list[State]:
    """Newest first."""
    values = {"plant": plant_id, "product": product, "latest": latest_only, "limit": limit, "offset": offset}
    return [State(*row) for row in conn.execute(_SQL.states, values)]


def record(conn: Connection, declaration: Declaration, end: End, actor: str) -> int:
    """Add an end or a reinstatement with its audit entry, under the product's lock. Returns its number."""
    plant_id, content = declaration.plant_id, Json(_ends().dump_python(end, mode="json"))
    said = {"status": end.status, "trigger": end.trigger, "since": end.since, "content": content}
    values = {"plant": plant_id, "id": declaration.id, "at": datetime.now(UTC), "by": actor, **said}
    number: int = scalar(conn.execute(_SQL.add_status, values))
    sha256 = dict(status_digests(conn, plant_id, declaration.id))[f"{declaration.id}/{number}"]
    action = "declaration.reinstated" if end.status == "valid" else f"declaration.{end.status}"
    why = {"product": declaration.product, "trigger": end.trigger, "since": str(end.since), "reason": end.detail.en}
    audit.record(conn, plant_id, actor, action, declaration.id, {**why, "number": number, "sha256": sha256})
    return number


def acts(conn: Connection, declaration_id: str) -> list[Act]:
    rows = conn.execute(_SQL.statuses, [declaration_id])
    return [Act(number, _ends().validate_python(content), at, by) for number, content, at, by in rows]


def save_check(conn: Connection, look: ValidityAssessment) -> None:
    checks.save(conn, look)


def digests(conn: Connection, plant_id: str, declaration_id: str | None = None) -> Iterator[tuple[str, str]]:
    """Of each whole row as it is stored now, oldest first."""
    with conn.cursor("declarations") as cursor:
        cursor.itersize = 10
        for row in cursor.execute(_SQL.stored, {"plant": plant_id, "id": declaration_id}):
            yield row[0], _digest(row)


def status_digests(conn: Connection, plant_id: str, declaration_id: str | None = None) -> list[tuple[str, str]]:
    rows = conn.execute(_SQL.stored_statuses, {"plant": plant_id, "id": declaration_id})
    return [(f"{row[0]}/{row[1]}", _digest(row)) for row in rows]


def _digest(row: Sequence[Any]) -> str:
    utc = (value.astimezone(UTC) if isinstance(value, datetime) else value for value in row)
    return audit.digest([value.isoformat() if isinstance(value, date) else value for value in utc])
