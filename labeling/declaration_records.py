"""A declaration with all that is on record about it, as commands and the API give it."""

from datetime import date
from typing import Any, NamedTuple

from carbonline.labeling import validity
from carbonline.labeling.footprints import today
from carbonline.models.declaration import Declaration, Standing
from carbonline.models.plant import Plant
from carbonline.store import declarations
from carbonline.store.database import Connection
from carbonline.store.declarations import Act, State


class DeclarationRecord(NamedTuple):
    standing: Standing
    history: list[Act]  # its ends and reinstatements
    today: date

    def to_json(self) -> dict[str, Any]:
        declaration, end = self.standing.declaration, self.standing.end
        return {
            **declaration.summary(),
            "status": self.standing.status_on(self.today),
            "trigger": end.trigger if end else None,
            "since": end.since if end else None,
            "end": end,
            "successor": self.standing.successor,
            "checks": declaration.shown_checks,
            "history": [{**act._asdict(), "recorded_at": act.recorded_at.isoformat()} for act in self.history],
        }


def record_of(conn: Connection, plant: Plant, declaration_id: str) -> DeclarationRecord:
    standing = declarations.get(conn, plant.id, declaration_id)
    return DeclarationRecord(standing, declarations.acts(conn, standing.declaration.id), today(plant))


def latest_states(conn: Connection, plant: Plant) -> list[State]:
    """Each product's latest declaration under each rule, its own rule first. Removed products are left out."""
    found = (one for one in declarations.states(conn, plant.id, latest_only=True) if one.product in plant.products)
    return sorted(found, key=lambda state: (state.product, state.rule != plant.products[state.product].rule))


def declaration_named(conn: Connection, plant: Plant, name: str) -> Declaration:
    """By its id. A product's id means its latest one."""
    # Not at the top: it loads the code that draws labels, which `declare` would then wait for.
    from carbonline.labeling.labels.issuing import undeclared

    if name not in plant.products:
        return declarations.get(conn, plant.id, name).declaration
    if found := validity.latest(conn, plant, name):
        return found[0].declaration
    raise undeclared(name, plant.rule_of(name).id)
