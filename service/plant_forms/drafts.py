"""Where a form goes with a change of the plant: to its review, or on once it is saved."""

from typing import Literal

from fastapi.responses import Response

from carbonline.models.plant.differences import Keys
from carbonline.models.text import Text
from carbonline.service.pages.page_context import PageContext
from carbonline.streams import plant_drafts
from carbonline.streams.apply import Applied
from carbonline.streams.plant_drafts import Draft

Then = Literal["guide"] | None  # where its author came from


def way_back(page: PageContext, listed_at: Keys, then: Then) -> str:
    if then or not listed_at:
        return page.url("/guide" if then else "/settings")
    return page.url("/settings/edit", at=listed_at)


def review(page: PageContext, draft: Draft) -> Response:
    with page.database.connection() as conn:
        number = plant_drafts.keep(conn, page.plant.id, draft)
    return page.done(page.url(f"/settings/review/{number}"))


def save_or_review(page: PageContext, draft: Draft) -> Response:
    with page.database.transaction() as conn:
        applied = plant_drafts.save_without_review(
            conn, page.plant.id, draft, as_admin=page.may("admin"), actor=page.token.actor, today=page.today
        )
    return saved(page, draft, applied) if applied else review(page, draft)


def saved(page: PageContext, draft: Draft, applied: Applied) -> Response:
    version, changed, _ = applied
    done = Text(f"Saved as version {version}.", f"已保存为第 {version} 版。")
    return page.done(draft.back, done if changed else Text("Nothing has changed.", "没有任何修改。"))
