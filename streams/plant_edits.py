"""Change a plant from a page. Each change passes the plant file's checks and becomes a version."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from datetime import datetime
from typing import Any, NamedTuple

from carbonline.labeling.labels.artwork import named_pictures
from carbonline.labeling.plant_impacts import Impact, bears_on_results, impacts_between, situations
from carbonline.models.mistakes import dotted
from carbonline.models.plant import Plant, parse_plant
from carbonline.models.plant.differences import Difference, changed, differences, overtaken
from carbonline.models.plant.written import Written
from carbonline.models.text import Refusal, Text, shown
from carbonline.store import artwork, plants
from carbonline.store.database import Connection, Database
from carbonline.streams.apply import Applied, checked, lock_plants, put_in_force, rebooked_meters
from carbonline.streams.rebuild import rederive

# Any other heading is an admin's, so that a new one is guarded until someone lists it here.
MANAGED = frozenset({
    "plant", "products", "families", "parts", "processes", "meters", "items", "sources", "renewables", "attestations",
    "standards", "gwp", "mappings", "label", "report",
})  # fmt: skip
# Keys of an entry with which the server reaches out, under headings that are otherwise a manager's.
CONNECTING = {"meters": frozenset({"poll"})}

ADMINS_ONLY = Text(
    "makes the server contact an address or read a secret. Ask an admin to change it.",
    "此设置会让服务器连接外部地址或读取密钥，请由管理员修改。",
)
_OVERTAKEN = Text(
    "was changed by someone else after you opened the page. Open it again, and repeat your change if it still holds.",
    "在您打开页面后已被他人修改。请重新打开页面，确认后再改。",
)
_NO_PICTURE = Text("names a picture that is not stored. Upload it on its page.", "该图片尚未保存，请在相应页面上传。")
_FIXED_ID = Text("cannot change. Create another plant instead.", "不能修改。如有需要，请另建工厂。")


class Proposal(NamedTuple):
    """A change that has passed every check."""

    version: int  # the one in force, which it would follow
    before: Plant
    plant: Plant
    written: Written
    changes: list[Difference]


def edit_plant(
    database: Database, plant_id: str, edit: Callable[[Written], object], actor: str, *, as_admin: bool = False
) -> Applied:
    """`edit` changes the plant's content in place: the plant file's tables, as dictionaries."""
    with database.transaction() as conn:
        lock_plants(conn)
        plants.get_plant(conn, plant_id)
        now = plants.written(conn, plant_id, plants.current_version(conn, plant_id))
        edit(edited := deepcopy(now))
        return save(conn, propose(conn, plant_id, differences(now, edited), as_admin=as_admin), actor)


def propose(conn: Connection, plant_id: str, changes: Sequence[Difference], *, as_admin: bool) -> Proposal:
    """Changes made to an older version are carried over, unless the same keys have changed since. Writes nothing."""
    before, version = plants.get_plant(conn, plant_id), plants.current_version(conn, plant_id)
    now = plants.written(conn, plant_id, version)
    if clashes := overtaken(now, changes):
        raise Refusal(*(_OVERTAKEN.at(dotted(change.keys)) for change in clashes))
    plant = parse_plant(changed(now, changes))
    if plant.id != plant_id:
        raise Refusal(_FIXED_ID.at("plant.id"))
    plant, written = checked(conn, before, plant)
    if not as_admin and (guarded := _guarded(now, written)):
        raise Refusal(*(ADMINS_ONLY.at(place) for place in guarded))
    new_pictures = set(named_pictures(plant)) - set(named_pictures(before))
    if absent := sorted(place for place, name in new_pictures if not artwork.find(conn, plant_id, name)):
        raise Refusal(*(_NO_PICTURE.at(place) for place in absent))
    return Proposal(version, before, plant.with_bills(before.bills.lines), written, differences(now, written))


def impacts_of(conn: Connection, proposal: Proposal, now: datetime) -> list[Impact]:
    """Stored readings are booked anew under changed meters, and that is taken back."""
    if not bears_on_results(proposal.changes):
        return []
    before = situations(conn, proposal.before, now)
    with conn.transaction(force_rollback=True):
        if before and (names := rebooked_meters(conn, proposal.before, proposal.plant)):
            lock_plants(conn)
            rederive(conn, proposal.plant, names)
        after = situations(conn, proposal.plant, now)
    return impacts_between(before, after)


def save(conn: Connection, proposal: Proposal, actor: str) -> Applied:
    """In the transaction that took `lock_plants` before it made the proposal."""
    if not proposal.changes:
        return Applied(proposal.version, False, 0)
    return Applied(put_in_force(conn, proposal.before, proposal.plant, proposal.written, actor, "page"), True, 0)


def create_plant(database: Database, site: dict[str, Any], actor: str) -> Plant:
    plant = parse_plant({"plant": site})
    with database.transaction() as conn:
        lock_plants(conn)
        if other := plants.all_plants(conn).get(plant.id):
            cause = Text(
                f"{shown(plant.id)} is taken by {other.site.name}. Choose another.",
                f"{shown(plant.id)} 已被{other.site.name}使用，请另取一个。",
            )
            raise Refusal(cause.at("plant.id"))
        put_in_force(conn, None, plant, plant.written(), actor, "page")
    return plant


def _guarded(now: Written, written: Written) -> list[str]:
    """The places of the changes that are an admin's."""
    return [dotted(change.keys) for change in differences(_connections(now), _connections(written))]


def _connections(written: Written) -> Written:
    found = {heading: table for heading, table in written.items() if heading not in MANAGED}
    for heading, keys in CONNECTING.items():
        entries = {name: {k: one[k] for k in keys & one.keys()} for name, one in written.get(heading, {}).items()}
        found[heading] = {name: one for name, one in entries.items() if one}
    return {heading: table for heading, table in found.items() if table}
