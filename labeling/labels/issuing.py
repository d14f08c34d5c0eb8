"""Issuing labels.

Labels are recorded under the product's lock, in the transaction that judges the declaration. Whoever records
an end holds the same lock, so no label can follow an end.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import islice

from carbonline.labeling import validity
from carbonline.labeling.labels import contents, links, publishing, wording
from carbonline.labeling.labels.conflicts import conflicts
from carbonline.labeling.labels.cover import Cover
from carbonline.labeling.labels.orders import MOST_REASONS, Order, check_order, layout_of, printer_of
from carbonline.labeling.labels.render import layout
from carbonline.labeling.labels.render.content import Claim, Marking, Style
from carbonline.labeling.labels.render.formats import Format, check_format, encode, encode_in_chunks
from carbonline.labeling.labels.render.shapes import Drawing
from carbonline.labeling.pauses import Paused
from carbonline.models.plant import Plant
from carbonline.models.text import Refusal, Text, shown
from carbonline.models.validity import ValidityAssessment
from carbonline.store import declarations, labels, plants, print_jobs
from carbonline.store.database import Connection, Database
from carbonline.store.labels import Label

Clock = Callable[[], datetime]


class NotYet(Refusal):
    """The figures show an end or a pause, but data are still loading and may undo it."""

    def __init__(self, look: ValidityAssessment) -> None:
        product = look.declaration.product
        doubt = Text(
            f"Data are being loaded, and so far they leave the claim of {product} in doubt.",
            f"数据正在导入，目前已导入的部分尚不足以判定 {product} 的声明。",
        )
        cause = look.explanation if look.end else doubt
        super().__init__(Text.join([cause, Text("Try again shortly.", "请稍后重试。")]))


class Ended(Refusal):
    def __init__(self, look: ValidityAssessment) -> None:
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
    claim: Claim | None = None  # a reprint keeps its own


@dataclass(frozen=True)
class Issued:
    claim: Claim  # of the first label
    style: Style
    labels: list[IssuedLabel]

    @property
    def url(self) -> str:
        """Of the first label."""
        return self.labels[0].marking.url

    def drawings(self) -> Iterator[Drawing]:
        for label in self.labels:
            yield layout.compose(label.claim or self.claim, label.marking, self.style)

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
            | {"declaration": one.record.declaration, "value": (one.claim or self.claim).value}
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
        assessment = _valid(conn, plant, order, known, now)
        with conn.transaction():
            return _record(conn, plant, order, assessment, known, now, actor)
    except Refusal as refusal:
        return refusal


def _known(conn: Connection, plant: Plant, order: Order) -> dict[str, Label]:
    if order.serials or order.pack:
        return labels.by_serial(conn, plant.id, order.product, {*order.names, *order.serials})
    label = labels.of_batch(conn, plant.id, order.product, order.batch or "")
    return {"": label} if label else {}


def _valid(conn: Connection, plant: Plant, order: Order, known: dict[str, Label], now: datetime) -> ValidityAssessment:
    rule = order.rule
    if rule is None and all(name in known for name in order.names):
        rule = declarations.get(conn, plant.id, known[order.names[0]].declaration).declaration.rule.id
    return valid_assessment(conn, plant, order.product, rule, now)


def valid_assessment(
    conn: Connection, plant: Plant, product: str, rule: str | None, now: datetime
) -> ValidityAssessment:
    """Check the latest declaration, and refuse unless it lets labels be issued. Do not roll the refusal back."""
    rule = plant.rule_of(product, rule).id
    assessments = validity.recheck(conn, plant, product, rule=rule, now=now)
    if not assessments:
        raise undeclared(product, rule)
    if assessments[0].provisional:
        raise NotYet(assessments[0])
    if assessments[0].end:
        raise Ended(assessments[0])
    if assessments[0].paused:
        raise Paused(assessments[0])
    return assessments[0]


def _record(
    conn: Connection,
    plant: Plant,
    order: Order,
    assessment: ValidityAssessment,
    known: dict[str, Label],
    now: datetime,
    actor: str,
) -> Issued:
    cover = Cover(conn, plant, assessment)
    if reasons := list(islice(conflicts(cover, order, known), MOST_REASONS)):
        raise Refusal(*reasons)
    printer = None if order.printer is None else printer_of(plant, order.printer)
    language = order.language or (printer.language if printer else None)
    dpi = order.dpi or (printer.dpi if printer else None)
    style = wording.style_of(conn, plant, order.product, assessment.day, layout_of(plant, order), language, dpi)
    if order.format:
        check_format(order.format, len(order.names), (style.width_mm, style.height_mm))

    new = _new_labels(cover, order, known, now, actor)
    added = {label.serial: label for label in labels.add(conn, new)}
    if taken := [label for label in new if label.serial not in added]:
        raise Refusal(*map(_link_taken, taken[:MOST_REASONS]))
    records = [known.get(name) or added[name] for name in order.names]
    claims = [cover.claim(label) for label in records]
    markings = [wording.marking_of(plant, label) for label in records]
    _check_layout(claims, markings, style)

    labels.add_reprints(conn, plant.id, [known[name].id for name in order.names if name in known], now, actor)
    publishing.signed(conn, assessment.declaration, actor)
    jobs: list[int | None] = [None] * len(records)
    if order.printer is not None and printer is not None:
        if printer.dpi != style.dpi:
            _check_layout(claims, markings, replace(style, dpi=printer.dpi))
        ids = [label.id for label in records]
        jobs = list(print_jobs.add(conn, plant.id, order.printer, ids, style.layout, style.language))
    each = [
        IssuedLabel(record=label, marking=marking, reprint=label.serial in known, job=job, claim=claim)
        for label, marking, job, claim in zip(records, markings, jobs, claims, strict=True)
    ]
    return Issued(claims[0], style, each)


def _check_layout(claims: list[Claim], markings: list[Marking], style: Style) -> None:
    runs: dict[Claim, list[Marking]] = defaultdict(list)
    for claim, marking in zip(claims, markings, strict=True):
        runs[claim].append(marking)
    for claim, run in runs.items():
        layout.check(claim, run, style)


def _new_labels(cover: Cover, order: Order, known: dict[str, Label], now: datetime, actor: str) -> list[Label]:
    plant, assessment, names = cover.plant, cover.look, [name for name in order.names if name not in known]
    gtin, batch = plant.product(order.product).gtin, order.batch or ""
    blank = Label(
        id=0,
        plant_id=plant.id,
        product=order.product,
        declaration=assessment.declaration.id,
        serial="",
        batch=batch,
        link="",
        low_carbon=assessment.low_carbon,
        pieces=None,
        total_kgco2e=None,
        contents=[],
        issued_at=now,
        issued_on=assessment.day,
        issued_by=actor,
    )
    if order.pack is not None:
        return [contents.pack_label(cover, blank, order, number, known) for number in names]
    return [blank._replace(serial=name, link=links.new_link(gtin, name, batch)) for name in names]


def undeclared(product: str, rule: str) -> Refusal:
    return Refusal(
        Text(
            f"{product} has no declaration under {rule}, so it gets no label. Declare it first.",
            f"{product} 尚无依据 {rule} 的声明，不能签发标签。请先发布声明。",
        )
    )


def _link_taken(label: Label) -> Text:
    name = shown(label.serial or label.batch)
    return Text(
        f"{name} is already labelled under this GTIN or SSCC, by another product or plant."
        " A GS1 link names one thing only; use another number.",
        f"{name} 已被使用同一 GTIN 或 SSCC 的其他产品或工厂签发。一个 GS1 链接只能对应一个对象，请更换编号。",
    )
