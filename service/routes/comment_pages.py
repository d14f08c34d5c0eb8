"""Comments on a line, and the list of all that have some."""

from typing import Annotated

from fastapi import APIRouter, Depends, Form, Query
from fastapi.responses import Response

from carbonline.labeling import comments
from carbonline.models.people import ROLE_NAMES
from carbonline.models.text import NotFound, Refusal, Text
from carbonline.service.pages.audit_words import actor_namer
from carbonline.service.pages.page_context import PageContext, context_for, local_path
from carbonline.service.web import Offset

router = APIRouter(include_in_schema=False)

Commenting = Annotated[PageContext, Depends(context_for("verifier", "manager"))]
_Line = Annotated[str, Query(max_length=4000)]
_Title = Annotated[str, Query(max_length=2000)]

_ROWS = 50
_PAGES_WITH_LINES = ("/trace/", "/months/", "/month/", "/declare/")
_NO_LINE = Text(
    "This is no line of a breakdown, month view or declaration. Open the comments from the line itself.",
    "该地址不是明细溯源、月度数据或声明中的某一行。请从相应的行打开意见。",
)


@router.get("/comments")
def comments_page(page: Commenting, waiting: bool = False, offset: Offset = 0) -> Response:
    with page.database.snapshot() as conn:
        chosen, who = comments.listed(conn, page.plant.id, only_waiting=waiting), actor_namer(conn)
    shown, paging = chosen[offset : offset + _ROWS], (len(chosen), _ROWS, offset)
    return page.render("comments.html", threads=shown, paging=paging, waiting=waiting, who=who)


@router.get("/comments/line")
def line_page(page: Commenting, line: _Line, title: _Title = "") -> Response:
    return _line_page(page, _checked(line), title)


@router.post("/comments/line")
def comment(page: Commenting, line: _Line, title: _Title = "", body: Annotated[str, Form()] = "") -> Response:
    line = _checked(line)
    try:
        with page.database.transaction() as conn:
            comments.add(conn, page.token, line=line, title=title, body=body)
    except Refusal as refusal:
        return _line_page(page, line, title, body, refusal.reasons)
    return page.done(page.url("/comments/line", line=line), Text("Your comment is saved.", "意见已保存。"))


def _checked(line: str) -> str:
    if local_path(line, "").startswith(_PAGES_WITH_LINES):
        return line
    raise NotFound(_NO_LINE)


def _line_page(page: PageContext, line: str, title: str, body: str = "", reasons: tuple[Text, ...] = ()) -> Response:
    with page.database.snapshot() as conn:
        found, who = comments.discussion_of(conn, page.plant.id, line, title), actor_namer(conn)
    return page.render(
        "comment_line.html",
        422 if reasons else 200,
        line=line,
        line_title=found.title,
        comments=found.comments,
        who=who,
        role_names=ROLE_NAMES,
        body=body,
        longest=comments.LONGEST,
        reasons=reasons,
    )
