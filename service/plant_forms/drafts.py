"""Changes that wait for their author to look at what they would do."""

from collections.abc import Sequence
from typing import Literal

from fastapi.responses import Response
from pydantic import BaseModel, ValidationError

from carbonline.labeling import validity
from carbonline.models.plant.differences import Difference, Keys
from carbonline.models.text import NotFound, Text
from carbonline.service.pages.visit import Visit
from carbonline.store import uploads
from carbonline.store.database import Connection
from carbonline.streams import plant_edits
from carbonline.streams.apply import lock_plants

Then = Literal["guide"] | None  # where its author came from

_NAME = "/draft"  # no uploaded file's name has a slash
_GONE = Text(
    "This change was saved already, or has waited too long. If it is not among the versions, make it again.",
    "该修改已保存，或等待时间过长。请查看版本记录，如未保存请重新修改。",
)


class Draft(BaseModel):
    changes: Sequence[Difference]
    back: str  # the page to go on with
    notes: Sequence[Text] = ()
    warnings: Sequence[Text] = ()


def way_back(visit: Visit, listed_at: Keys, then: Then) -> str:
    if then or not listed_at:
        return visit.url("/guide" if then else "/settings")
    return visit.url("/settings/edit", at=listed_at)


def review(visit: Visit, draft: Draft) -> Response:
    with visit.database.connection() as conn:
        number = uploads.add(conn, visit.plant.id, uploads.Upload(_NAME, draft.model_dump_json().encode()))
    return visit.done(visit.url(f"/settings/review/{number}"))


def kept(conn: Connection, plant_id: str, number: int) -> Draft:
    try:
        upload = uploads.get(conn, plant_id, number)
        if upload.name == _NAME:
            return Draft.model_validate_json(upload.content)
    except (NotFound, ValidationError):
        pass
    raise NotFound(_GONE)


def save_or_review(visit: Visit, draft: Draft) -> Response:
    """While no declaration is valid there is nothing to look at first."""
    with visit.database.transaction() as conn:
        lock_plants(conn)
        proposal = plant_edits.propose(conn, visit.plant.id, draft.changes, as_admin=visit.may("admin"))
        standings = validity.latest(conn, proposal.before) if proposal.changes else []
        if not any(one.status_on(visit.today) == "valid" for one in standings):
            return saved(conn, visit, proposal, draft)
    return review(visit, draft)


def saved(conn: Connection, visit: Visit, proposal: plant_edits.Proposal, draft: Draft) -> Response:
    version, changed, _ = plant_edits.save(conn, proposal, visit.token.actor)
    done = Text(f"Saved as version {version}.", f"已保存为第 {version} 版。")
    return visit.done(draft.back, done if changed else Text("Nothing has changed.", "没有任何修改。"))
