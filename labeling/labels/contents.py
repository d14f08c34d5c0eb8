"""What a carton or a pallet holds. A piece or a carton is in one pack at a time."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from carbonline.labeling.labels import links, pack_numbers, wording
from carbonline.labeling.labels.cover import Cover
from carbonline.labeling.labels.orders import KINDS, Order
from carbonline.models.text import Refusal, Text, shown
from carbonline.store import packs
from carbonline.store.database import Connection
from carbonline.store.labels import Label, Share


def pieces_in(members: Sequence[str], known: Mapping[str, Label]) -> list[str]:
    """With each carton's pieces in its place."""
    cartons = {name: label.contents for name, label in known.items() if label.is_carton}
    return [piece for name in members for piece in cartons.get(name, [name])]


def packed_elsewhere(
    conn: Connection, plant_id: str, product: str, members: Sequence[str], own: int | None = None
) -> Iterator[Text]:
    """`own` is the open pack that they are meant for."""
    places: dict[str, Text] = {}
    for closed in packs.closed_holding(conn, plant_id, product, members):
        kind, number = KINDS[closed.kind], shown(closed.serial)
        for name in (*closed.contents, *closed.cartons):
            places.setdefault(name, Text(f"{kind.en} {number}", f"{kind.zh} {number} "))
    for pack in packs.open_holding(conn, plant_id, product, members):
        if pack.id != own:
            kind, station = KINDS[pack.kind], shown(pack.station)
            place = Text(f"the open {kind.en} at station {station}", f"工位 {station} 未封的{kind.zh}")
            places |= dict.fromkeys(pack.members, place)
    for name in members:
        if name in places:
            yield Text(
                f"{shown(name)} is already in {places[name].en}. Take it out there first.",
                f"{shown(name)} 已在{places[name].zh}中，请先从中取出。",
            )


def pack_label(cover: Cover, blank: Label, order: Order, number: str, known: Mapping[str, Label]) -> Label:
    """Each piece counts at the value that its own label states, and one without a label at today's."""
    plant, contents = cover.plant, pieces_in(order.serials, known)
    links.check_count(len(contents))
    pieces = len(contents) or order.pieces
    if not pieces:
        raise Refusal(Text("Give the pack's serials, or its count of pieces.", "请填写所含的序列号或件数。"))
    if order.pieces not in (None, pieces):
        raise Refusal(
            Text(
                f"The cartons hold {pieces} pieces, not {order.pieces}. Leave the count out.",
                f"各箱共有 {pieces} 件，而非 {order.pieces} 件。请不要填写件数。",
            )
        )
    serials = _by_declaration(order.serials, known, blank.declaration)
    counts = {name: len(listed) for name, listed in serials.items()} or {blank.declaration: pieces}
    under = sorted((cover.standing(name).declaration for name in counts), key=lambda one: one.declared_at)
    return blank._replace(
        declaration=under[-1].id,
        serial=number,
        link=pack_numbers.link_of(plant, order.product, number),
        low_carbon=blank.low_carbon and all(one.low_carbon for one in under),
        pieces=pieces,
        total_kgco2e=sum(wording.pallet_total(plant, one, counts[one.id]) for one in under),
        contents=contents,
        is_carton=order.carton is not None,
        cartons=[name for name in order.serials if name in known and known[name].is_carton],
        shares=[Share(declaration=one.id, serials=serials[one.id]) for one in under] if under[1:] else [],
    )


def _by_declaration(members: Sequence[str], known: Mapping[str, Label], latest: str) -> dict[str, list[str]]:
    serials: dict[str, list[str]] = defaultdict(list)
    for name in members:
        if (label := known.get(name)) is None:
            serials[latest].append(name)
        elif label.shares:
            for share in label.shares:
                serials[share["declaration"]] += share["serials"]
        else:
            serials[label.declaration] += label.contents if label.is_carton else [name]
    return serials
