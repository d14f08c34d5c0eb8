"""What a label that is already out may say today.

It keeps its own declaration. Being superseded does not make one untrue, so its stock is still printed and packed until
its own term ends, as long as the product's latest declaration lets labels be issued at all. One that was superseded
during a pause is never checked again, so the doubt about it stays.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from carbonline.labeling.labels import wording
from carbonline.labeling.labels.render.content import Claim
from carbonline.models.declaration import Standing
from carbonline.models.plant import Plant
from carbonline.models.text import Refusal, Text, shown
from carbonline.models.validity import ValidityAssessment
from carbonline.store import declarations, labels, voids
from carbonline.store.database import Connection
from carbonline.store.labels import Label
from carbonline.store.voids import Void


@dataclass
class Cover:
    """Under the product's lock. `look` is today's, at its latest declaration."""

    conn: Connection
    plant: Plant
    look: ValidityAssessment
    _standings: dict[str, Standing] = field(default_factory=dict)
    _claims: dict[tuple[str, bool], Claim] = field(default_factory=dict)

    def standing(self, declaration_id: str) -> Standing:
        if declaration_id not in self._standings:
            self._standings[declaration_id] = declarations.get(self.conn, self.plant.id, declaration_id)
        return self._standings[declaration_id]

    def objections(self, known: list[Label]) -> Iterator[Text]:
        """Why any of these can be neither printed again nor packed."""
        voided = voids.among(self.conn, known)
        for label in known:
            if label.id in voided:
                yield is_void(label.name, voided[label.id])
            elif lapsed := next(filter(None, (self._lapsed(label, one) for one in label.declarations)), None):
                yield lapsed
            elif label.contents:
                yield from self._void_contents(label)

    def claim(self, label: Label) -> Claim:
        # A reprint never gains a mark that the first print lacked.
        is_marked = label.low_carbon and self.look.low_carbon
        if label.shares:
            counts = [(self.standing(one["declaration"]).declaration, len(one["serials"])) for one in label.shares]
            return wording.mixed_claim(self.plant, counts, is_marked)
        key = label.declaration, is_marked
        if key not in self._claims:
            self._claims[key] = wording.claim_of(self.plant, self.standing(label.declaration).declaration, is_marked)
        return self._claims[key]

    def _lapsed(self, label: Label, declaration_id: str) -> Text | None:
        if declaration_id == self.look.declaration.id:
            return None
        standing, name = self.standing(declaration_id), shown(label.name)
        rule = standing.declaration.rule.id
        if standing.status in ("valid", "superseded") and rule != self.look.declaration.rule.id:
            return Text(
                f"{name} was labelled under {rule}. Ask with that rule.", f"{name} 是按 {rule} 签发的，请指定该规则。"
            )
        if (why := _why_not_for_stock(standing, self.look.day)) is None:
            return None
        cause = Text(
            f"{name} keeps the declaration that it was labelled under, so it cannot be printed or put on a new pallet.",
            f"{name} 沿用首次签发时的声明，因此不能补打，也不能装箱或装托。",
        )
        return Text.join([cause, why])

    def _void_contents(self, pack: Label) -> Iterator[Text]:
        pieces = labels.by_serial(self.conn, pack.plant_id, pack.product, pack.contents).values()
        voided = voids.among(self.conn, pieces)
        for name in sorted(shown(piece.serial) for piece in pieces if piece.id in voided):
            yield Text(
                f"{shown(pack.serial)} holds {name}, whose label is void. Take that piece out first.",
                f"{shown(pack.serial)} 中的 {name} 标签已作废，请先将其取出。",
            )


def _why_not_for_stock(earlier: Standing, day: date) -> Text | None:
    name, last_day, end = earlier.declaration.id, earlier.declaration.valid_until, earlier.end
    if end and end.status != "superseded":
        return earlier.how_it_ended
    if end and end.causes:
        paused = Text(
            f"Declaration {name} was replaced while its labels were paused.",
            f"声明 {name} 被取代时，其标签正暂停签发。",
        )
        return Text.join([paused, *end.causes])
    if end and day <= last_day:
        return None
    return Text(f"The term of declaration {name} ended on {last_day}.", f"声明 {name} 的有效期已于 {last_day} 届满。")


def is_void(name: str, void: Void) -> Text:
    return Text(
        f"The label of {shown(name)} was voided on {void.on} ({void.reason}). Set it aside.",
        f"{shown(name)} 的标签已于 {void.on} 作废（{void.reason}），请单独存放。",
    )


def claim_today(conn: Connection, plant: Plant, label: Label, assessment: ValidityAssessment) -> Claim:
    """For a label that waited in a queue."""
    cover = Cover(conn, plant, assessment)
    if assessment.end:
        raise Refusal(cover.standing(assessment.declaration.id).how_it_ended or assessment.explanation)
    if objection := next(cover.objections([label]), None):
        raise Refusal(objection)
    return cover.claim(label)
