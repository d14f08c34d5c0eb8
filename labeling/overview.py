"""Every product's standing, worst first."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, NamedTuple

from carbonline.models.alerts import Finding
from carbonline.models.plant import Plant
from carbonline.models.rules import RULES
from carbonline.models.text import Text
from carbonline.store import checks, declarations, findings, history
from carbonline.store.checks import Pause
from carbonline.store.database import Connection
from carbonline.store.declarations import State
from carbonline.store.history import Latest

Group = Literal["ended", "paused", "warned", "valid", "undeclared"]

_WORST_FIRST = ("invalid", "expired", "withdrawn", "superseded", "paused", "warned", "valid", "undeclared")
_STANDING = ("status", "trigger", "since", "valid_until", "days_to_expiry", "paused")
_MEASURES = ("activity_effect", "matched_effect", "margin", "factor_effect", "limit_down", "limit_up", "headroom")
_NOT_YET = Latest(None, False, None)


@dataclass(frozen=True)
class Row:
    """One product under one rule. Effects and headroom are shares of the declared value."""

    product: str
    name: Text
    rule: str
    unit: str
    rolling_value: float | None
    complete: bool
    last_data_day: date | None
    warnings: list[Text]
    status: str = "undeclared"
    declaration: str | None = None
    declared_value: float | None = None
    trigger: str | None = None
    since: date | None = None
    valid_until: date | None = None
    days_to_expiry: int | None = None
    activity_effect: float | None = None
    factor_effect: float | None = None
    limit_down: float | None = None
    limit_up: float | None = None
    headroom: float | None = None
    limit_used: float | None = None  # 1 at the nearest limit
    matched_effect: float | None = None
    margin: float | None = None
    paused: bool = False
    paused_since: date | None = None
    pauses: tuple[Finding, ...] = ()
    family: str | None = None

    @property
    def shown(self) -> str:
        if self.status != "valid":
            return self.status
        return "paused" if self.paused else "warned" if self.warnings else "valid"

    @property
    def group(self) -> Group:
        groups: dict[str, Group] = {
            "paused": "paused",
            "warned": "warned",
            "valid": "valid",
            "undeclared": "undeclared",
        }
        return groups.get(self.shown, "ended")

    @property
    def change(self) -> float | None:
        if self.rolling_value is None or not self.declared_value or not self.complete:
            return None
        return (self.rolling_value - self.declared_value) / abs(self.declared_value)


class FamilyRows(NamedTuple):
    """A family with its models' rows."""

    family: str
    name: Text
    rows: list[Row]

    @property
    def counts(self) -> Counter[Group]:
        return counts(self.rows)

    @property
    def models(self) -> int:
        return len({row.product for row in self.rows})

    @property
    def values(self) -> list[float]:
        """The complete rolling values, in the unit of its first model, lowest first."""
        alike = (row for row in self.rows if row.complete and row.rule == self.rows[0].rule)
        return sorted(row.rolling_value for row in alike if row.rolling_value is not None)


def rows_of(conn: Connection, plant: Plant) -> list[Row]:
    current = history.current(conn, plant.id)
    states = {(state.product, state.rule): state for state in declarations.states(conn, plant.id, latest_only=True)}
    pauses, warnings = checks.paused(conn, plant.id), defaultdict(list)
    for found in findings.open_findings(conn, plant.id):
        warnings[found.product, found.declaration].append(found.finding.title)
    listed = ((name, rule) for name, spec in plant.products.items() for rule in spec.rules)
    rows = []
    for name, rule in dict.fromkeys([*listed, *states]):
        if name in plant.products:
            state = states.get((name, rule))
            said = [*(warnings[name, state.id] if state else ()), *warnings[name, None]]
            known = name, plant.products[name].title, rule, RULES[rule].unit
            row = Row(*known, *current.get((name, rule), _NOT_YET), said, family=plant.products[name].family)
            rows.append(_with_state(row, state, pauses.get(state.id)) if state else row)
    return sorted(rows, key=_badness)


def _with_state(row: Row, state: State, pause: Pause | None) -> Row:
    if pause:
        row = replace(row, paused_since=pause.since, pauses=pause.reasons)
    row = replace(row, declaration=state.id, declared_value=state.value, limit_used=limit_used(state))
    return replace(row, **{name: getattr(state, name) for name in (*_STANDING, *_MEASURES)})


def limit_used(state: State) -> float | None:
    rule = RULES[state.rule]
    activity = state.month_effect if rule.trigger("sustained_drift") else state.matched_effect
    watched = [(activity, state.limit_down, state.limit_up)]
    if trigger := rule.trigger("factor_update"):
        watched.append((state.factor_effect, trigger.down, trigger.up))
    limited = [(effect, up if effect >= 0 else down) for effect, down, up in watched if effect is not None]
    return max((abs(effect) / limit if limit else 0 for effect, limit in limited), default=None)


def _badness(row: Row) -> tuple[int, float, int, str]:
    # A claim that cannot be judged is worse than one that is known to be inside its limits.
    used = 1 if row.limit_used is None else row.limit_used
    return _WORST_FIRST.index(row.shown), -used, row.days_to_expiry or 0, row.product


def counts(rows: Iterable[Row]) -> Counter[Group]:
    return Counter(row.group for row in rows)


def by_family(plant: Plant, rows: Iterable[Row]) -> list[FamilyRows]:
    """In the order of `rows`, so the family with the worst model comes first."""
    models = defaultdict(list)
    for row in rows:
        if row.family in plant.families:
            models[row.family].append(row)
    return [FamilyRows(name, plant.families[name].title_or(name), own) for name, own in models.items()]


def matching(rows: Iterable[Row], group: Group | None, search: str | None, family: str | None = None) -> list[Row]:
    wanted = (search or "").strip().casefold()
    return [
        row
        for row in rows
        if group in (None, row.group)
        and family in (None, row.family)
        and wanted in f"{row.product}\n{row.name.en}\n{row.name.zh}".casefold()
    ]
