"""The suppliers' results that a footprint rests on, and what has become of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from carbonline.models.alerts import Finding
from carbonline.models.days import DAY
from carbonline.models.declaration import Declaration, expiry_on
from carbonline.models.factors import Factor
from carbonline.models.footprint import Footprint
from carbonline.models.rules.names import STATUSES, Status
from carbonline.models.text import Text
from carbonline.store import declarations, exchange
from carbonline.store.database import Connection

CODE = "supplier_ended"
_DEPRECATED = Text("deprecated by its supplier", "已被供应商废止")


@dataclass(frozen=True)
class Upstream:
    id: str
    name: Text
    status: Status  # on the day asked for; a deprecated PACT footprint without a successor is `withdrawn`
    since: date | None
    successor: str | None = None
    declaration: Declaration | None = None  # where it is one of this installation

    @property
    def state(self) -> Text:
        if self.status == "withdrawn" and self.declaration is None:
            return _DEPRECATED
        return Text(self.status, STATUSES[self.status].zh)


def resolve(conn: Connection, plant_id: str, factor: Factor, day: date) -> Upstream:
    """A factor table may name a result that is not stored here. Then only its term is known."""
    name = factor.upstream or ""
    if standing := declarations.find(conn, name):
        declaration, status = standing.declaration, standing.status_on(day)
        ended = standing.end if standing.end and standing.end.since <= day else expiry_on(declaration.valid_until, day)
        whose, title = declaration.plant_name, declaration.product_name
        named = Text(f"{title.en} of {whose}", f"{title.zh}（{whose}）")
        return Upstream(
            name, named, status, ended.since if ended and status != "valid" else None, standing.successor, declaration
        )
    stored = exchange.result(conn, plant_id, name)
    named = Text.same(factor.source[:200])
    last = stored.valid_until if stored else factor.valid_until
    if stored:
        named = Text(f"{stored.product} of {stored.company}", f"{stored.product}（{stored.company}）")
        if stored.ended_on and stored.ended_on <= min(day, stored.valid_until):
            return Upstream(
                name, named, "superseded" if stored.successor else "withdrawn", stored.ended_on, stored.successor
            )
    if last and day > last:
        return Upstream(name, named, "expired", last + DAY, stored.successor if stored else None)
    return Upstream(name, named, "valid", None)


def _used(result: Footprint) -> list[Factor]:
    return list({factor.upstream: factor for factor in result.factors.values() if factor.upstream}.values())


def _moved_on(result: Footprint, factor: Factor, found: Upstream) -> bool:
    """It priced the months before its orderly end, and the window had already gone on to another factor."""
    if found.status not in ("superseded", "expired") or found.since is None or found.since > result.period.end:
        return False
    months: dict[bool, list[date]] = {True: [], False: []}
    for line in result.lines:
        rows = [result.factors[version] for version in line.versions]
        if any(row.item == factor.item for row in rows):
            months[any(row.upstream == found.id for row in rows)].append(line.month or result.period.end)
    last = max(months[True])
    return last <= found.since and any(month >= last for month in months[False])


def walk(
    conn: Connection, plant_id: str, result: Footprint, day: date, seen: set[str], path: tuple[Upstream, ...] = ()
) -> Iterator[tuple[Factor, tuple[Upstream, ...], bool]]:
    """Each result once, with this product's factor that leads to it, the way there, and whether it still counts."""
    for factor in _used(result):
        if factor.upstream in seen:
            continue
        found = resolve(conn, plant_id, factor, day)
        seen.add(found.id)
        yield factor, (*path, found), not _moved_on(result, factor, found)
        if above := found.declaration:
            for _, way, counts in walk(conn, above.plant_id, above.result, day, seen, (*path, found)):
                yield factor, way, counts


def findings(conn: Connection, declaration: Declaration, day: date) -> list[Finding]:
    """One for each result, however far up the chain, that has ended or expired."""
    found = []
    for factor, way, counts in walk(conn, declaration.plant_id, declaration.result, day, set()):
        ended, product = way[-1], declaration.product
        if ended.status == "valid" or not counts:
            continue
        if len(way) > 1:
            # What another plant buys, and from whom, is its own affair.
            is_ours = way[-2].declaration is not None and way[-2].declaration.plant_id == declaration.plant_id
            name = ended.name if is_ours else Text("a result further upstream", "更上游的一项结果")
            through = Text(
                f", through {way[0].name.en} ({way[0].id}),", f"通过“{way[0].name.zh}”（编号 {way[0].id}）间接"
            )
        else:
            name, through = ended.name, Text.same("")
        action = Text(
            "Ask the supplier for a current result and load it. Declare again if it moves the footprint.",
            "请向供应商索取现行有效的结果并导入；若碳足迹因此变化，请重新声明。",
        )
        if ended.successor and len(way) == 1:
            action = Text(
                f"Its successor is {ended.successor}. Use that as the factor, and declare again.",
                f"其后继结果为 {ended.successor}。请将其用作因子，并重新声明。",
            )
        found.append(
            Finding(
                CODE,
                ended.id,
                Text(f"{product}: a supplier's result has ended", f"{product}：供应商的碳足迹结果已不再有效"),
                Text(
                    f"The factor of {factor.item} rests{through.en} on {name.en} ({ended.id}), which is"
                    f" {ended.state.en} since {ended.since}.",
                    f"{factor.item} 的因子{through.zh}依据“{name.zh}”，编号 {ended.id}，"
                    f"该结果自 {ended.since} 起{ended.state.zh}。",
                ),
                action,
            )
        )
    return found
