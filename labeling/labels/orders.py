"""A request for labels, and what is wrong with one."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from carbonline.labeling.labels import links
from carbonline.labeling.labels.render.formats import Format
from carbonline.models.plant import Plant
from carbonline.models.plant.labels import LabelLanguage, Layout
from carbonline.models.plant.printers import Printer
from carbonline.models.text import NotFound, Refusal, Text, shown, unknown
from carbonline.store.labels import Kind

MOST_REASONS = 10
_MOST_PIECES = 1_000_000
KINDS: dict[Kind, Text] = {
    "piece": Text("piece", "单件"),
    "carton": Text("carton", "包装箱"),
    "pallet": Text("pallet", "托盘"),
}


@dataclass(frozen=True)
class Order:
    """A label for each serial; or one for a pack that holds the serials; or, with neither, one for the batch."""

    product: str
    serials: Sequence[str] = ()
    batch: str | None = None
    pallet: str | None = None
    pieces: int | None = None  # in a pack whose pieces have no serials
    rule: str | None = None
    layout: Layout | None = None
    language: LabelLanguage | None = None
    dpi: int | None = None
    printer: str | None = None
    format: Format | None = None  # of the file that the caller will ask for
    carton: str | None = None
    open_pack: int | None = None  # that this order closes

    @property
    def pack(self) -> str | None:
        """The number of the pallet or the carton."""
        return self.carton if self.pallet is None else self.pallet

    @property
    def kind(self) -> Kind:
        return "piece" if self.pack is None else "carton" if self.pallet is None else "pallet"

    @property
    def names(self) -> Sequence[str]:
        """The serial on each label. A batch's label has an empty one."""
        return [self.pack] if self.pack is not None else self.serials or [""]


def printer_of(plant: Plant, name: str) -> Printer:
    if name not in plant.printers:
        raise NotFound(unknown(Text("printer", "打印机"), name, plant.printers))
    return plant.printers[name]


def layout_of(plant: Plant, order: Order) -> Layout:
    loaded = printer_of(plant, order.printer).layout if order.printer is not None else None
    layout = order.layout or (loaded or plant.label.layout if order.kind == "piece" else order.kind)
    if order.kind == "carton" and layout != "carton":
        raise Refusal(
            Text("A carton takes the carton layout. Leave the layout out.", "包装箱只能使用外箱版式，请不要指定版式。")
        )
    if (layout == "pallet") != (order.pallet is not None):
        raise Refusal(
            Text(
                "The pallet layout is for pallets, and pallets take no other. Name a pallet, or change the layout.",
                "托盘版式只用于托盘，托盘也只能使用该版式。请填写托盘号，或更换版式。",
            )
        )
    if loaded not in (None, layout):
        raise Refusal(
            Text(
                f"Printer {order.printer} is loaded for {loaded} labels, not {layout}. Choose another printer.",
                f"打印机 {order.printer} 装的是 {loaded} 标签纸，不能打印 {layout}。请更换打印机。",
            )
        )
    return layout


def check_order(plant: Plant, order: Order) -> None:
    links.check_count(len(order.serials))
    has_gtin = plant.product(order.product).gtin is not None
    if reasons := list(islice(filter(None, _objections(order, has_gtin)), MOST_REASONS)):
        raise Refusal(*reasons)


def _objections(order: Order, has_gtin: bool) -> Iterator[Text | None]:
    kind = KINDS[order.kind]
    if order.pack is None:
        if not order.serials and order.batch is None:
            yield Text("Name a serial, a batch or a pallet.", "请指定序列号、批次或托盘号。")
        if order.pieces is not None:
            yield Text(
                "Only a pallet or a carton has a count of pieces. Name it.", "只有托盘和包装箱才有件数，请填写其编号。"
            )
    elif order.pallet is not None and order.carton is not None:
        yield Text("One label is for a pallet or for a carton. Name one of them.", "托盘号和箱号只能填写其一。")
    else:
        yield links.objection(kind, order.pack, in_gs1_link=has_gtin)
        if order.serials and order.pieces not in (None, len(order.serials)):
            yield Text(
                f"The {kind.en} lists {len(order.serials)} serials for {order.pieces} pieces. Correct one of them.",
                f"{kind.zh}列出了 {len(order.serials)} 个序列号，件数却为 {order.pieces}。请更正。",
            )
        elif order.pieces is not None and not 1 <= order.pieces <= _MOST_PIECES:
            yield Text(f"A {kind.en} holds 1 to {_MOST_PIECES:,} pieces.", f"{kind.zh}件数须为 1 至 {_MOST_PIECES:,}。")
    if order.batch is not None:
        yield links.objection(links.BATCH, order.batch, in_gs1_link=has_gtin and order.names == [""])
    for serial, times in Counter([*order.serials, *filter(None, [order.pack])]).items():
        if serial != order.pack:
            yield links.objection(links.SERIAL, serial, in_gs1_link=has_gtin)
        if times > 1:
            name = shown(serial)
            yield Text(
                f"serial {name} is listed {times} times. List it once.", f"序列号 {name} 出现了 {times} 次，请去重。"
            )
