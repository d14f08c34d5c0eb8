"""Versions of the plant: a change before it is saved, the history, the way back, and the plant file."""

from typing import Annotated

from fastapi import APIRouter, Form, Path, UploadFile
from fastapi.responses import Response

from carbonline.labeling.labels.artwork import named_pictures
from carbonline.models.plant.differences import differences
from carbonline.models.text import NotFound, Text
from carbonline.service.pages import uploading
from carbonline.service.pages.page_context import Managing, PageContext
from carbonline.service.plant_forms import drafts, files
from carbonline.service.plant_forms.editing import Reading, in_force
from carbonline.service.plant_forms.telling import readable, told
from carbonline.service.web import Number, Offset, Word, attachment
from carbonline.store import artwork, plants
from carbonline.streams import plant_drafts
from carbonline.streams.files import limits
from carbonline.streams.plant_conflicts import undone_by_file
from carbonline.streams.plant_drafts import Draft

router = APIRouter(include_in_schema=False)
BODY_LIMITS = {"/settings/file": limits.PLANT_FILE_BYTES + 2**16}

Version = Annotated[int, Path(ge=1, lt=2**31)]

_ROWS = 20
_MOST_CHANGES = 300
_MOVED_ON = Text(
    "The plant was changed meanwhile, so nothing was saved. Look at the effects again.",
    "工厂设置刚被他人修改，本次尚未保存。请重新查看影响后再确认。",
)


@router.get("/settings/review/{number}")
def review_page(page: Managing, number: Number) -> Response:
    with page.database.transaction() as conn:
        found = plant_drafts.review(conn, page.plant.id, number, as_admin=page.may("admin"), now=page.now)
    changes = found.proposal.changes if found.proposal else found.draft.changes
    return page.render(
        "settings_review.html",
        draft=found.draft,
        notes=found.notes,
        proposal=found.proposal,
        impacts=found.impacts,
        reasons=[readable(reason, found.refused_content) for reason in found.reasons],
        changes=told(changes[:_MOST_CHANGES]),
        count=len(changes),
    )


@router.post("/settings/review/{number}")
def save_reviewed(page: Managing, number: Number, version: Annotated[int, Form()]) -> Response:
    with page.database.transaction() as conn:
        draft, applied = plant_drafts.save_reviewed(
            conn, page.plant.id, number, reviewed_version=version, as_admin=page.may("admin"), actor=page.token.actor
        )
    return drafts.saved(page, draft, applied) if applied else page.done(page.here(), _MOVED_ON, warn=True)


@router.get("/settings/versions")
def versions_page(page: Reading, offset: Offset = 0) -> Response:
    with page.database.snapshot() as conn:
        history = plants.history(conn, page.plant.id)
        listed = history[offset : offset + _ROWS]
        numbers = {number for one in listed for number in (one.number - 1, one.number)}
        written = {number: plants.written(conn, page.plant.id, number) for number in numbers}
    changes = {one.number: differences(written[one.number - 1], written[one.number]) for one in listed}
    rows = [(one, told(changes[one.number][:3]), len(changes[one.number])) for one in listed]
    return page.render(
        "settings_versions.html", rows=rows, newest=history[0].number, paging=(len(history), _ROWS, offset)
    )


@router.get("/settings/versions/{number}")
def version_page(page: Reading, number: Version, offset: Offset = 0) -> Response:
    with page.database.snapshot() as conn:
        after, before = (plants.written(conn, page.plant.id, one) for one in (number, number - 1))
        history = plants.history(conn, page.plant.id)
    changes = differences(before, after)
    return page.render(
        "settings_version.html",
        version=next(one for one in history if one.number == number),
        newest=history[0].number,
        changes=told(changes[offset : offset + _MOST_CHANGES]),
        paging=(len(changes), _MOST_CHANGES, offset),
    )


@router.post("/settings/versions/{number}")
def go_back(page: Managing, number: Version) -> Response:
    with page.database.snapshot() as conn:
        earlier = plants.written(conn, page.plant.id, number)
    note = Text(
        f"This brings back version {number} as a new version. A declaration that has ended stays ended.",
        f"将把第 {number} 版的内容保存为一个新版本。已失效的声明不会因此恢复。",
    )
    changes = differences(in_force(page)[1], earlier)
    return drafts.review(page, Draft(changes=changes, back=page.url("/settings/versions"), notes=[note]))


@router.get("/settings/file")
def download(page: Reading) -> Response:
    version, written = in_force(page)
    content, name = files.plant_file(written, version), f"{page.plant.id}-v{version}"
    with page.database.snapshot() as conn:
        names = {name for _, name in named_pictures(plants.plant_at(conn, page.plant.id, version))}
        pictures = {name: png for name in sorted(names) if (png := artwork.find(conn, page.plant.id, name))}
    if pictures:
        return Response(files.with_pictures(content, pictures), 200, attachment(f"{name}.zip"), "application/zip")
    return Response(content, 200, attachment(f"{name}.toml"), "application/toml")


@router.post("/settings/file")
def apply_file(page: Managing, file: UploadFile) -> Response:
    plant, now = files.plant_in(uploading.received(file).content), in_force(page)[1]
    with page.database.snapshot() as conn:
        undone = undone_by_file(conn, page.plant.id, plant.written(), plant.based_on)
    no_factors = Text(
        "The factor table that the file names is not loaded. Upload it under Factors.",
        "文件中引用的因子表不会随之加载，请在“排放因子”页上传。",
    )
    draft = Draft(
        changes=differences(now, plant.written()),
        back=page.url("/settings"),
        notes=[no_factors] if plant.site.factors else [],
        warnings=[readable(reason, now) for reason in undone[:_ROWS]],
    )
    return drafts.review(page, draft)


@router.get("/settings/picture")
def picture(page: Reading, name: Word = None) -> Response:
    return Response(_picture(page, name or ""), headers={"X-Content-Type-Options": "nosniff"}, media_type="image/png")


def _picture(page: PageContext, name: str) -> bytes:
    with page.database.connection() as conn:
        if png := artwork.find(conn, page.plant.id, name):
            return png
    raise NotFound(Text("There is no such picture. Upload it again.", "没有这张图片，请重新上传。"))
