"""The findings that hold now, and the alerts for their coming and going.

A finding leaves the open list at once, but its episode ends only after a quiet time. If it returns
before then, nobody is told again.
"""

from collections.abc import Collection, Iterable
from dataclasses import asdict
from datetime import datetime, timedelta
from typing import NamedTuple

from psycopg.types.json import Jsonb

from carbonline.models.alerts import Alert, Finding, cleared
from carbonline.store import alerts
from carbonline.store.database import Connection, Statements, lock, scalar

_SQL = Statements("findings")

QUIET = timedelta(minutes=15)
# Drift is judged daily, so a figure that hovers at a limit can be away for a whole weekend.
QUIET_AFTER_RETURN = timedelta(days=3)
# An episode that begins this soon after the last one counts as a return.
MEMORY = timedelta(days=7)

_Name = tuple[str, str]


class OpenFinding(NamedTuple):
    id: int
    scope: str
    product: str | None
    declaration: str | None
    finding: Finding
    opened_at: datetime


class _Episode(NamedTuple):
    id: int
    declaration: str | None
    finding: Finding
    absent: bool


def sync(
    conn: Connection,
    plant_id: str,
    scope: str,
    findings: Iterable[Finding],
    *,
    product: str | None = None,
    declaration: str | None = None,
) -> list[Alert]:
    """Make `findings` all that holds in `scope`, and return the alerts that this raised.

    Findings about the scope's earlier declaration end without a note. Where nothing changed, this is one read.
    """
    holding = {(finding.code, finding.subject): finding for finding in findings}
    episodes = _running(conn, plant_id, scope)
    same_declaration = all(episode.declaration == declaration for episode in episodes.values())
    if same_declaration and holding == {
        name: episode.finding for name, episode in episodes.items() if not episode.absent
    }:
        return []
    with conn.transaction():
        lock(conn, "findings", plant_id, scope)
        episodes = _running(conn, plant_id, scope)
        conn.execute(_SQL.close, [[episode.id for episode in episodes.values() if episode.declaration != declaration]])
        episodes = {name: episode for name, episode in episodes.items() if episode.declaration == declaration}
        conn.execute(_SQL.mark_absent, [[s.id for name, s in episodes.items() if name not in holding and not s.absent]])
        raised = []
        for name, finding in holding.items():
            if (episode := episodes.get(name)) is None:
                raised.append(_begin(conn, plant_id, scope, finding, product, declaration))
            elif episode.absent or episode.finding != finding:
                conn.execute(_SQL.hold, [Jsonb(asdict(finding)), episode.id])
        return raised


def _running(conn: Connection, plant_id: str, scope: str) -> dict[_Name, _Episode]:
    return {
        (content["code"], content["subject"]): _Episode(number, declaration, Finding.from_json(content), absent)
        for number, declaration, content, absent in conn.execute(_SQL.running, [plant_id, scope])
    }


def _begin(
    conn: Connection, plant_id: str, scope: str, finding: Finding, product: str | None, declaration: str | None
) -> Alert:
    place = {"plant": plant_id, "scope": scope, "product": product, "declaration": declaration}
    values = {"code": finding.code, "subject": finding.subject, "content": Jsonb(asdict(finding)), "memory": MEMORY}
    alert = finding.alert(_key(scalar(conn.execute(_SQL.add, place | values))), product, declaration)
    alerts.record(conn, plant_id, alert)
    return alert


def _key(number: int) -> str:
    return f"finding/{number}"


def retire(conn: Connection, plant_id: str, scope: str) -> None:
    """End a scope's findings without a note, because what they were about is gone."""
    with conn.transaction():
        lock(conn, "findings", plant_id, scope)
        conn.execute(_SQL.close_scope, [plant_id, scope])


def settle(conn: Connection, plant_id: str, products: Collection[str]) -> None:
    """Say which warnings have stayed away long enough to count as cleared, and drop those of removed products."""
    for (scope,) in conn.execute(_SQL.scopes_of_other_products, [plant_id, list(products)]).fetchall():
        retire(conn, plant_id, scope)
    values = {"plant": plant_id, "short": QUIET, "long": QUIET_AFTER_RETURN}
    for (scope,) in conn.execute(_SQL.quiet_scopes, values).fetchall():
        with conn.transaction():
            lock(conn, "findings", plant_id, scope)
            for number, product, declaration, content, ended in conn.execute(
                _SQL.close_quiet, values | {"scope": scope}
            ).fetchall():
                finding = Finding.from_json(content)
                # A warning that went because its declaration ended or its labels paused has come true, not cleared.
                if finding.clears and not ended:
                    alerts.record(conn, plant_id, cleared(finding.alert(_key(number), product, declaration)))


def open_findings(
    conn: Connection,
    plant_id: str,
    *,
    product: str | None = None,
    scope: str | None = None,
    limit: int | None = None,
    offset: int = 0,
) -> list[OpenFinding]:
    """Newest first."""
    values = {"plant": plant_id, "product": product, "scope": scope, "limit": limit, "offset": offset}
    rows = conn.execute(_SQL.open, values)
    return [OpenFinding(r[0], r[1], r[2], r[3], Finding.from_json(r[4]), r[5]) for r in rows]


def count_by_product(conn: Connection, plant_id: str) -> dict[str | None, int]:
    """Open findings. Those about the whole plant are under None."""
    return dict(conn.execute(_SQL.count_by_product, [plant_id]).fetchall())
