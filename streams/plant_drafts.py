"""Changes of a plant that wait for their author to look at what they would do."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from pydantic import BaseModel, ValidationError

from carbonline.labeling import validity
from carbonline.labeling.plant_impacts import Impact
from carbonline.models.plant.differences import Difference, changed
from carbonline.models.plant.written import Written
from carbonline.models.text import NotFound, Refusal, Text
from carbonline.models.uploads import Upload
from carbonline.store import labels, plants, uploads
from carbonline.store.database import Connection
from carbonline.streams import plant_edits
from carbonline.streams.apply import Applied, lock_plants

_NAME = "/draft"  # no uploaded file's name has a slash
_GONE = Text(
    "This change was saved already, or has waited too long. If it is not among the versions, make it again.",
    "该修改已保存，或等待时间过长。请查看版本记录，如未保存请重新修改。",
)
_OLD_ADDRESS = Text(
    "Labels that are printed already keep the old address. Ask your IT to keep it working.",
    "已印出的标签仍指向原网址，请让 IT 保持原网址可以访问。",
)


class Draft(BaseModel):
    changes: Sequence[Difference]
    back: str  # the page to go on with
    notes: Sequence[Text] = ()
    warnings: Sequence[Text] = ()


class Review(NamedTuple):
    draft: Draft
    proposal: plant_edits.Proposal | None  # None if it is refused
    impacts: Sequence[Impact]
    notes: Sequence[Text]
    reasons: Sequence[Text]  # why it is refused
    refused_content: Written  # in which those reasons name their places


def keep(conn: Connection, plant_id: str, draft: Draft) -> int:
    """Returns its number."""
    return uploads.add(conn, plant_id, Upload(_NAME, draft.model_dump_json().encode()))


def review(conn: Connection, plant_id: str, number: int, *, as_admin: bool, now: datetime) -> Review:
    """What saving it would do. Call it in a transaction, in which it leaves nothing behind."""
    draft = _kept(conn, plant_id, number)
    try:
        proposal = plant_edits.propose(conn, plant_id, draft.changes, as_admin=as_admin)
        impacts = plant_edits.impacts_of(conn, proposal, now)
    except Refusal as refusal:
        content = changed(plants.written(conn, plant_id, plants.current_version(conn, plant_id)), draft.changes)
        return Review(draft, None, impacts=(), notes=draft.notes, reasons=refusal.reasons, refused_content=content)
    moves = proposal.plant.site.public_url != proposal.before.site.public_url
    notes = [*draft.notes, *([_OLD_ADDRESS] if moves and labels.count(conn, plant_id) else [])]
    return Review(draft, proposal, impacts=impacts, notes=notes, reasons=(), refused_content={})


def save_reviewed(
    conn: Connection, plant_id: str, number: int, *, reviewed_version: int, as_admin: bool, actor: str
) -> tuple[Draft, Applied | None]:
    """Saves nothing if the plant has changed since the review, as the effects may then be others."""
    lock_plants(conn)
    draft = _kept(conn, plant_id, number)
    if reviewed_version != plants.current_version(conn, plant_id):
        return draft, None
    proposal = plant_edits.propose(conn, plant_id, draft.changes, as_admin=as_admin)
    uploads.drop(conn, plant_id, number)
    return draft, plant_edits.save(conn, proposal, actor)


def save_without_review(
    conn: Connection, plant_id: str, draft: Draft, *, as_admin: bool, actor: str, today: date
) -> Applied | None:
    """Saves only while no declaration is valid, as there is then nothing to look at first."""
    lock_plants(conn)
    proposal = plant_edits.propose(conn, plant_id, draft.changes, as_admin=as_admin)
    standings = validity.latest(conn, proposal.before) if proposal.changes else []
    if any(one.status_on(today) == "valid" for one in standings):
        return None
    return plant_edits.save(conn, proposal, actor)


def _kept(conn: Connection, plant_id: str, number: int) -> Draft:
    try:
        upload = uploads.get(conn, plant_id, number)
        if upload.name == _NAME:
            return Draft.model_validate_json(upload.content)
    except (NotFound, ValidationError):
        pass
    raise NotFound(_GONE)
