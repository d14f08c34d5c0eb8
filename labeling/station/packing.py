"""Filling, closing and opening cartons and pallets, a scan at a time."""

from dataclasses import replace

from carbonline.labeling.labels import contents, pack_numbers, voiding
from carbonline.labeling.station import wording
from carbonline.labeling.station.answers import Answer
from carbonline.labeling.station.bench import Bench
from carbonline.labeling.station.codes import Thing
from carbonline.labeling.station.setup import MOST_MEMBERS, Setup
from carbonline.models.text import Refusal, Text
from carbonline.store import labels, packs
from carbonline.store.database import Connection
from carbonline.store.labels import Label
from carbonline.store.packs import OpenPack, PackKind


def current(conn: Connection, plant_id: str, setup: Setup) -> OpenPack | None:
    """The newest. One that was reopened is finished before the one that it interrupted."""
    own = (pack for pack in packs.all_open(conn, plant_id) if (pack.station, pack.kind) == (setup.station, setup.pack))
    return next(own, None)


def locked_current(bench: Bench) -> OpenPack:
    """Read again under the lock, as a void or another station may take pieces out."""
    if seen := current(bench.conn, bench.plant.id, bench.setup):
        bench.lock(seen.product)
        if (pack := current(bench.conn, bench.plant.id, bench.setup)) and pack.id == seen.id:
            return pack
    raise Refusal(wording.NO_OPEN_PACK if bench.setup.pack else wording.NOT_PACKING)


def fits_in(kind: PackKind, label: Label | None) -> bool:
    if label is None or label.kind == "piece":
        return label is None or bool(label.serial)
    return label.is_carton and kind == "pallet" and bool(label.contents)


def add(bench: Bench, kind: PackKind, thing: Thing) -> Answer:
    """A piece that has no label gets it first."""
    conn, plant_id, rule = bench.conn, bench.plant.id, bench.rule_of(thing)
    empty = OpenPack(id=0, station=bench.setup.station, product=thing.product, rule=rule, kind=kind, members=[])
    pack, capacity = current(conn, plant_id, bench.setup) or empty, bench.setup.count or MOST_MEMBERS
    if (pack.product, pack.rule) != (thing.product, rule):
        raise Refusal(wording.holds_other(pack))
    if thing.label:
        bench.check(thing.label)
        if thing.serial in pack.members:
            return Answer("offered", Text.join([wording.IN_THIS_PACK, wording.OFFER]), thing.serial, thing.label.id)
    if elsewhere := next(contents.packed_elsewhere(conn, plant_id, thing.product, [thing.serial], pack.id), None):
        raise Refusal(elsewhere)
    if len(pack.members) >= capacity:
        raise Refusal(wording.FULL)

    label = thing.label or bench.label(thing).labels[0].record
    members = [*(name for name in pack.members if name != thing.serial), thing.serial]
    pack = packs.refill(conn, pack, members) if pack.id else packs.begin(conn, plant_id, pack._replace(members=members))
    if len(members) < capacity:
        return Answer("packed", Text.same(thing.product), thing.serial, label.id)
    try:
        return close(bench, pack)
    except Refusal as refusal:
        return Answer("refused", wording.not_closed(thing.serial, refusal.text), thing.serial, label.id)


def close(bench: Bench, pack: OpenPack) -> Answer:
    conn, plant = bench.conn, bench.plant
    batches = {label.batch for label in labels.by_serial(conn, plant.id, pack.product, pack.members).values()}
    batch = batches.pop() if len(batches) == 1 else ""
    number = pack_numbers.next_number(conn, plant, pack.product, pack.kind, plant.day_of(bench.now))
    order = bench.setup.order(pack.product, pack.kind, number)
    issued = bench.issue(replace(order, serials=pack.members, batch=batch or None, rule=pack.rule, open_pack=pack.id))
    packs.refill(conn, pack, [])
    return Answer("closed", wording.closed(issued), number, issued.labels[0].record.id)


def take_out(bench: Bench, thing: Thing, *, is_confirmed: bool = False) -> Answer:
    """It needs no valid declaration. A closed pack's label would state a wrong count and total, so it is voided."""
    conn, plant, serial = bench.conn, bench.plant, thing.serial
    label = thing.label.id if thing.label else None
    if holding := packs.open_holding(conn, plant.id, thing.product, [serial]):
        packs.refill(conn, holding[0], [name for name in holding[0].members if name != serial])
        return Answer("taken_out", wording.NOTHING, serial, label)
    closed = next(iter(packs.closed_holding(conn, plant.id, thing.product, [serial])), None)
    if closed is None:
        raise Refusal(wording.in_no_pack(serial))
    if any(contents.packed_elsewhere(conn, plant.id, thing.product, [closed.serial])):
        raise Refusal(wording.take_carton_first(serial, closed))
    kind: PackKind = "carton" if closed.is_carton else "pallet"
    if bench.setup.pack != kind:
        raise Refusal(wording.needs_station_for(kind, closed))
    if not is_confirmed:
        return Answer("confirm_removal", wording.confirm_removal(closed), serial, label)

    members = _members(conn, closed)
    reason = wording.removal_reason(plant, serial)
    voiding.void(conn, plant, thing.product, serial=closed.serial, reason=reason, actor=bench.actor, now=bench.now)
    if left := [name for name in members if name != serial]:
        rule = bench.rule_of(Thing(closed.product, closed.serial, closed))
        again = OpenPack(id=0, station=bench.setup.station, product=closed.product, rule=rule, kind=kind, members=left)
        packs.begin(conn, plant.id, again)
    return Answer("taken_out", wording.reopened(closed), serial, label)


def _members(conn: Connection, pack: Label) -> list[str]:
    """Its cartons, and its pieces that are in none. A carton that was voided on the pallet leaves its pieces loose."""
    holding = packs.closed_holding(conn, pack.plant_id, pack.product, pack.contents)
    cartons = [one for one in holding if one.serial in pack.cartons]
    boxed = {piece for carton in cartons for piece in carton.contents}
    return [*sorted(carton.serial for carton in cartons), *(piece for piece in pack.contents if piece not in boxed)]
