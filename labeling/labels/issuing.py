"""Issuing labels.

Labels are recorded under the product's lock, in the transaction that judges the declaration. Whoever records
an end holds the same lock, so no label can follow an end.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import islice

from carbonline.labeling import validity
from carbonline.labeling.labels import links, publishing, wording
from carbonline.labeling.labels.orders import MOST_REASONS, Order, check_order, layout_of, printer_of
from carbonline.labeling.labels.render import layout
from carbonline.labeling.labels.render.content import Claim, Marking, Style
from carbonline.labeling.labels.render.formats import Format, check_format, encode, encode_in_chunks
from carbonline.labeling.labels.render.shapes import Drawing
from carbonline.labeling.pauses import Paused
from carbonline.models.declaration import Standing
from carbonline.models.plant import Plant
from carbonline.models.text import Refusal, Text, shown
from carbonline.models.validity import Look
from carbonline.store import declarations, labels, plants, print_jobs
from carbonline.store.database import Connection, Database
from carbonline.store.labels import Label

Clock = Callable[[], datetime]


class NotYet(Refusal):
    """The figures show an end or a pause, but data are still loading and may undo it."""

    def __init__(self, look: Look) -> None:
        product = look.declaration.product
        doubt = Text(
            f"Data are being loaded, and so far they leave the claim of {product} in doubt.",
            f"数据正在导入，目前已导入的部分尚不足以判定 {product} 的声明。",
        )
        cause = look.explanation if look.end else doubt
        super().__init__(Text.join([cause, Text("Try again shortly.", "请稍后重试。")]))


class Ended(Refusal):
    def __init__(self, look: Look) -> None:
        remedy = Text("No label is issued until the product is declared again.", "重新声明之前不再签发标签。")
        super().__init__(Text.join([look.explanation, remedy]))
        self.declaration = look.declaration.id


def utc_now() -> datetime:
    return datetime.now(UTC)


@dataclass(frozen=True)
class IssuedLabel:
    record: Label
    marking: Marking
    reprint: bool
    job: int | None


@dataclass(frozen=True)
class Issued:
    claim: Claim
    style: Style
    labels: list[IssuedLabel]

    @property
    def url(self) -> str:
        """Of the first label."""
        return self.labels[0].marking.url

    def drawings(self) -> Iterator[Drawing]:
        # A reprint never gains a mark that the first print lacked.
        unmarked = replace(self.claim, low_carbon=False)
        for label in self.labels:
            yield layout.compose(self.claim if label.record.low_carbon else unmarked, label.marking, self.style)

    def file(self, kind: Format) -> bytes:
        return encode(self.drawings(), kind)

    def chunks(self, kind: Format) -> Iterator[bytes]:
        """The same file. ZPL is drawn as it is read, so that a long run never lies in memory whole."""
        return encode_in_chunks(self.drawings(), kind)

    def summary(self) -> dict[str, object]:
        """JSON values."""
        each = [
            {"serial": one.marking.serial or None, "batch": one.marking.batch or None, "url": one.marking.url}
            | {"reprint": one.reprint, "job": one.job}
            for one in self.labels
        ]
        claim = {
            "declaration": self.claim.declaration,
            "value": self.claim.value,
            "valid_until": str(self.claim.valid_until),
        }
        reprinted = sum(label.reprint for label in self.labels)
        return {"url": self.url, **claim, "issued": len(each) - reprinted, "reprinted": reprinted, "labels": each}


def issue(database: Database, plant_id: str | None, order: Order, actor: str, *, clock: Clock = utc_now) -> Issued:
    """All of an order's labels, or none. An end or a pause that the check finds is committed all the same."""
    with database.transaction() as conn:
        outcome = try_issue(conn, plants.get_plant(conn, plant_id), order, actor, clock=clock)
    if isinstance(outcome, Refusal):
        raise outcome
    return outcome


def try_issue(conn: Connection, plant: Plant, order: Order, actor: str, *, clock: Clock = utc_now) -> Issued | Refusal:
    """In the caller's transaction. A refusal is returned, so that raising it cannot roll an end back."""
    try:
        check_order(plant, order)
        validity.lock_product(conn, plant.id, order.product)
        now, known = clock(), _known(conn, plant, order)
        look = _valid(conn, plant, order, known, now)
        with conn.transaction():
            return _record(conn, plant, order, look, known, now, actor)
    except Refusal as refusal:
        return refusal


def _known(conn: Connection, plant: Plant, order: Order) -> dict[str, Label]:
    if order.serials or order.pallet:
        return labels.by_serial(conn, plant.id, order.product, {*order.names, *order.serials})
    label = labels.of_batch(conn, plant.id, order.product, order.batch or "")
    return {"": label} if label else {}


def _valid(conn: Connection, plant: Plant, order: Order, known: dict[str, Label], now: datetime) -> Look:
    product, rule = order.product, order.rule
    if rule is None and all(name in known for name in order.names):
        rule = declarations.get(conn, plant.id, known[order.names[0]].declaration).declaration.rule.id
    rule = plant.rule_of(product, rule).id
    looks = validity.recheck(conn, plant, product, rule=rule, now=now)
    if not looks:
        raise undeclared(product, rule)
    if looks[0].provisional:
        raise NotYet(looks[0])
    if looks[0].end:
        raise Ended(looks[0])
    if looks[0].paused:
        raise Paused(looks[0])
    return looks[0]


def _record(
    conn: Connection, plant: Plant, order: Order, look: Look, known: dict[str, Label], now: datetime, actor: str
) -> Issued:
    if reasons := list(islice(_conflicts(conn, order, look, known), MOST_REASONS)):
        raise Refusal(*reasons)
    printer = None if order.printer is None else printer_of(plant, order.printer)
    language = order.language or (printer.language if printer else None)
    dpi = order.dpi or (printer.dpi if printer else None)
    style = wording.style_of(conn, plant, order.product, look.day, layout_of(plant, order), language, dpi)
    if order.format:
        check_format(order.format, len(order.names), (style.width_mm, style.height_mm))

    new = _new_labels(plant, order, look, [name for name in order.names if name not in known], now, actor)
    added = {label.serial: label for label in labels.add(conn, new)}
    if taken := [label for label in new if label.serial not in added]:
        raise Refusal(*map(_link_taken, taken[:MOST_REASONS]))
    records = [known.get(name) or added[name] for name in order.names]
    claim = wording.claim_of(plant, look.declaration, look.low_carbon)
    markings = [wording.marking_of(plant, label) for label in records]
    layout.check(claim, markings, style)

    labels.add_reprints(conn, plant.id, [known[name].id for name in order.names if name in known], now, actor)
    publishing.signed(conn, look.declaration, actor)
    jobs: list[int | None] = [None] * len(records)
    if order.printer is not None and printer is not None:
        if printer.dpi != style.dpi:
            layout.check(claim, markings, replace(style, dpi=printer.dpi))
        ids = [label.id for label in records]
        jobs = list(print_jobs.add(conn, plant.id, order.printer, ids, style.layout, style.language))
    each = zip(records, markings, jobs, strict=True)
    return Issued(
        claim, style, [IssuedLabel(label, marking, label.serial in known, job) for label, marking, job in each]
    )


def _new_labels(plant: Plant, order: Order, look: Look, names: list[str], now: datetime, actor: str) -> list[Label]:
    pieces, total = None, None
    if order.pallet is not None and names:
        pieces = order.pieces or len(order.serials)
        if not pieces:
            raise Refusal(Text("Give the pallet's serials, or its count of pieces.", "请填写托盘所含的序列号或件数。"))
        total = wording.pallet_total(plant, look.declaration, pieces)
    gtin, batch = plant.product(order.product).gtin, order.batch or ""
    blank = Label(
        id=0,
        plant_id=plant.id,
        product=order.product,
        declaration=look.declaration.id,
        serial="",
        batch=batch,
        link="",
        low_carbon=look.low_carbon,
        pieces=pieces,
        total_kgco2e=total,
        contents=list(order.serials) if pieces else [],
        issued_at=now,
        issued_on=look.day,
        issued_by=actor,
    )
    return [blank._replace(serial=name, link=links.new_link(gtin, name, batch)) for name in names]


def _conflicts(conn: Connection, order: Order, look: Look, known: dict[str, Label]) -> Iterator[Text]:
    """Where the order disagrees with labels that are already out."""
    for serial, label in sorted(known.items()):
        name, is_the_pallet = shown(serial or label.batch), serial == order.pallet
        if label.declaration != look.declaration.id:
            yield _other_declaration(name, declarations.get(conn, label.plant_id, label.declaration))
        elif (label.pieces is not None) != is_the_pallet:
            was = Text("a piece", "单件") if label.pieces is None else Text("a pallet", "托盘")
            yield Text(
                f"{name} was issued for {was.en}. Use another number.", f"{name} 已用于{was.zh}标签，请更换编号。"
            )
        elif is_the_pallet and (
            order.pieces not in (None, label.pieces) or (order.serials and set(order.serials) != set(label.contents))
        ):
            yield Text(
                f"Pallet {name} was issued with other contents. Give a repacked pallet a new number.",
                f"托盘 {name} 签发时所含内容不同。重新装托后请使用新的托盘号。",
            )
        elif label.batch and order.batch not in (None, label.batch) and (is_the_pallet or order.pallet is None):
            yield Text(
                f"{name} was issued for batch {shown(label.batch)}. Check the serial, or leave the batch out.",
                f"{name} 已按批次 {shown(label.batch)} 签发。请核对序列号；如需补打，可不填批次。",
            )


def undeclared(product: str, rule: str) -> Refusal:
    return Refusal(
        Text(
            f"{product} has no declaration under {rule}, so it gets no label. Run `carbonline declare` first.",
            f"{product} 尚无依据 {rule} 的声明，不能签发标签。请先运行 `carbonline declare`。",
        )
    )


def _other_declaration(name: str, standing: Standing) -> Text:
    if ended := standing.how_it_ended:
        cause = Text(
            f"{name} keeps the declaration that it was labelled under, so it cannot be printed or put on a new pallet.",
            f"{name} 沿用首次签发时的声明，因此不能补打，也不能列入新托盘。",
        )
        return Text.join([cause, ended])
    rule = standing.declaration.rule.id
    return Text(f"{name} was labelled under {rule}. Ask with that rule.", f"{name} 是按 {rule} 签发的，请指定该规则。")


def _link_taken(label: Label) -> Text:
    name = shown(label.serial or label.batch)
    return Text(
        f"{name} is already labelled under this GTIN, by another product or plant. A GS1 link names one thing only;"
        " use another number.",
        f"{name} 已被使用同一 GTIN 的其他产品或工厂签发。一个 GS1 链接只能对应一个对象，请更换编号。",
    )
