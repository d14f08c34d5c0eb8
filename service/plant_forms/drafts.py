"""Where a form goes with a change of the plant: to its review, or on once it is saved."""

from typing import Literal

from fastapi.responses import Response

from carbonline.models.plant.differences import Keys
from carbonline.models.text import Text
from carbonline.service.pages.visit import Visit
from carbonline.streams import plant_drafts
from carbonline.streams.apply import Applied
from carbonline.streams.plant_drafts import Draft

Then = Literal["guide"] | None  # where its author came from


def way_back(visit: Visit, listed_at: Keys, then: Then) -> str:
    if then or not listed_at:
        return visit.url("/guide" if then else "/settings")
    return visit.url("/settings/edit", at=listed_at)


def review(visit: Visit, draft: Draft) -> Response:
    with visit.database.connection() as conn:
        number = plant_drafts.keep(conn, visit.plant.id, draft)
    return visit.done(visit.url(f"/settings/review/{number}"))


def save_or_review(visit: Visit, draft: Draft) -> Response:
    with visit.database.transaction() as conn:
        applied = plant_drafts.save_without_review(
            conn, visit.plant.id, draft, as_admin=visit.may("admin"), actor=visit.token.actor, today=visit.today
        )
    return saved(visit, draft, applied) if applied else review(visit, draft)


def saved(visit: Visit, draft: Draft, applied: Applied) -> Response:
    version, changed, _ = applied
    done = Text(f"Saved as version {version}.", f"已保存为第 {version} 版。")
    return visit.done(draft.back, done if changed else Text("Nothing has changed.", "没有任何修改。"))
