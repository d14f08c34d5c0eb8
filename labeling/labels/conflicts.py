"""Where an order disagrees with the plant's serials, or with labels and packs that are already out."""

from collections.abc import Iterator, Mapping

from carbonline.labeling.labels import contents, pack_numbers, serials
from carbonline.labeling.labels.cover import Cover
from carbonline.labeling.labels.orders import KINDS, Order
from carbonline.models.text import Text, shown
from carbonline.store.labels import Label


def conflicts(cover: Cover, order: Order, known: Mapping[str, Label]) -> Iterator[Text]:
    plant, listed = cover.plant, [known[name] for name in sorted(known)]
    yield from cover.objections(listed)
    yield from filter(None, (_mismatch(order, label, known) for label in listed))
    if order.pack in known:
        return
    yield from serials.objections(plant, order.product, (name for name in order.serials if name not in known))
    if order.pack is not None:
        yield from filter(None, [serials.as_gtin(plant, order.pack), pack_numbers.objection(plant, order.pack)])
        yield from contents.packed_elsewhere(cover.conn, plant.id, order.product, order.serials, order.open_pack)
        for carton in listed:
            if carton.is_carton and not carton.contents:
                yield Text(
                    f"Carton {shown(carton.serial)} lists no serials. Give the pallet's count of pieces instead.",
                    f"包装箱 {shown(carton.serial)} 未登记序列号。请改为填写托盘的件数。",
                )


def _mismatch(order: Order, label: Label, known: Mapping[str, Label]) -> Text | None:
    name, is_the_pack, kind = shown(label.name), label.serial == order.pack, KINDS[label.kind]
    fitting = [order.kind] if is_the_pack else ["piece", "carton"] if order.kind == "pallet" else ["piece"]
    if label.kind not in fitting:
        return Text(
            f"{name} was issued for a {kind.en}. Use another number.", f"{name} 已用于{kind.zh}标签，请更换编号。"
        )
    asked = set(contents.pieces_in(order.serials, known)) if is_the_pack else set()
    if is_the_pack and (order.pieces not in (None, label.pieces) or (asked and asked != set(label.contents))):
        return Text(
            f"{kind.en.capitalize()} {name} was issued with other contents. Give a repacked {kind.en} a new number.",
            f"{kind.zh} {name} 签发时所含内容不同。重新包装后请使用新的编号。",
        )
    if label.batch and order.batch not in (None, label.batch) and (is_the_pack or order.pack is None):
        return Text(
            f"{name} was issued for batch {shown(label.batch)}. Check the serial, or leave the batch out.",
            f"{name} 已按批次 {shown(label.batch)} 签发。请核对序列号；如需补打，可不填批次。",
        )
    return None
