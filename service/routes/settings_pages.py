"""The plant on pages: its sections, their entries, and a form for each."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Annotated, Any

from fastapi import APIRouter, Query
from fastapi.responses import Response
from pydantic import Field

from carbonline.models.mistakes import dotted
from carbonline.models.names import visible
from carbonline.models.plant.differences import Keys, differences, put, value_at
from carbonline.models.plant.written import Written
from carbonline.models.rules import RULES
from carbonline.models.text import NotFound, Refusal, Text, shown
from carbonline.service.pages import uploading
from carbonline.service.pages.page_context import Managing, PageContext
from carbonline.service.plant_forms import drafts
from carbonline.service.plant_forms.drafts import Then
from carbonline.service.plant_forms.editing import Reading, Sent, SentForm, form_context, in_force, may_change
from carbonline.service.plant_forms.filling import ROOT, fields_of, value_of
from carbonline.service.plant_forms.product_list import whole_range
from carbonline.service.plant_forms.shapes import Shape, shape_at
from carbonline.service.plant_forms.telling import lines_of, place_name
from carbonline.service.plant_forms.words import words_of
from carbonline.service.web import Offset, Word
from carbonline.store import plants
from carbonline.streams.plant_drafts import Draft

router = APIRouter(include_in_schema=False)
BODY_LIMITS = dict.fromkeys(("/settings/edit", "/settings/new"), uploading.MAX_BODY_BYTES)

At = Annotated[list[Annotated[str, Field(max_length=200, pattern=r"^[^\x00]+$")]], Query(min_length=1, max_length=4)]

_ROWS = 50
_GROUPS = (
    (Text("What you make", "工厂与产品"), ("plant", "products", "families", "parts", "processes", "items")),
    (
        Text("Labels, reports and evidence", "标签、报告与凭证"),
        ("label", "report", "renewables", "attestations", "standards", "gwp"),
    ),
    (Text("Data", "数据"), ("meters", "sources", "mappings")),
)
_OTHERS = Text("Connections, set by an admin", "外部连接（由管理员设置）")


@router.get("/settings")
def settings_page(page: Reading) -> Response:
    version, written = in_force(page)
    sections = shape_at(()).fields
    listed = {heading for _, headings in _GROUPS for heading in headings}
    groups = [*_GROUPS, (_OTHERS, tuple(heading for heading in sections if heading not in listed))]
    return page.render(
        "settings.html", version=version, written=written, groups=groups, sections=sections, words_of=words_of
    )


@router.get("/settings/edit")
def section_page(page: Reading, at: At, then: Then = None, search: Word = None, offset: Offset = 0) -> Response:
    keys, (version, written) = tuple(at), in_force(page)
    shape, value = _page_shape(keys), value_at(written, keys)
    if shape.kind == "table":
        return _entries(page, keys, value or {}, search, offset)
    if value is None and len(keys) > 1:
        return page.done(page.url("/settings/new", at=keys[:-1], id=keys[-1], then=then))
    return _form(page, keys, Sent(fields_of(shape, value) | {"version": [str(version)]}), written)


@router.get("/settings/new")
def new_entry_page(page: Reading, at: At, name: Annotated[Word, Query(alias="id")] = None) -> Response:
    version, written = in_force(page)
    fields = fields_of(_table(tuple(at)).entry, None) | {"version": [str(version)], "id": [name or ""]}
    if at == ["processes"]:
        fields[f"{ROOT}.products"] = whole_range(page.plant)
    return _form(page, (*at, name or ""), Sent(fields), written, is_new=True)


@router.post("/settings/edit")
def save_section(page: Managing, at: At, sent: SentForm, then: Then = None) -> Response:
    if _page_shape(tuple(at)).kind == "table":
        raise NotFound(Text("Open one entry to change it.", "请打开其中一项再修改。"))
    return _save(page, tuple(at), sent, then, is_new=False)


@router.post("/settings/new")
def add_entry(page: Managing, at: At, sent: SentForm, then: Then = None) -> Response:
    _table(tuple(at))
    return _save(page, (*at, visible(sent.one("id"))), sent, then, is_new=True)


@router.post("/settings/remove")
def remove_entry(page: Managing, at: At) -> Response:
    keys, (_, written) = tuple(at), in_force(page)
    _page_shape(keys)
    put(after := deepcopy(written), keys, None)
    return drafts.review(page, Draft(changes=differences(written, after), back=drafts.way_back(page, keys[:-1], None)))


def _page_shape(keys: Keys) -> Shape:
    """Headings, tables and their entries have pages. Single keys do not."""
    shape = shape_at(keys)
    if len(keys) > 1 and "table" not in (shape.kind, shape_at(keys[:-1]).kind):
        raise NotFound(Text("This setting has no page of its own.", "该设置没有单独的页面。"))
    return shape


def _table(keys: Keys) -> Shape:
    if (shape := shape_at(keys)).kind != "table":
        raise NotFound(Text("This setting has no entries.", "该设置不能添加条目。"))
    return shape


def _save(page: PageContext, keys: Keys, sent: Sent, then: Then, *, is_new: bool) -> Response:
    with page.database.snapshot() as conn:
        written = plants.written(conn, page.plant.id, sent.version)
    try:
        sent.keep_pictures(page)
        if sent.one("grow"):
            return _form(page, keys, sent, written, is_new=is_new)
        old = value_at(written, keys)
        if is_new and not keys[-1]:
            raise Refusal(Text("Give it an id.", "请填写编号。"))
        if is_new and old is not None:
            cause = Text(
                f"{shown(keys[-1])} exists already. Choose another id.", f"{shown(keys[-1])} 已存在，请另取编号。"
            )
            raise Refusal(cause.at(dotted(keys[:-1])))
        value = value_of(shape_at(keys), sent.fields, old, keys)
        put(after := deepcopy(written), keys, {} if value is None and len(keys) > 1 else value)
        back = drafts.way_back(page, keys[:-1], then)
        return drafts.save_or_review(page, Draft(changes=differences(written, after), back=back))
    except Refusal as refusal:
        return _form(page, keys, sent, written, is_new=is_new, reasons=refusal.reasons)


def _trail(page: PageContext, keys: Keys) -> list[tuple[Text, str]]:
    return [(place_name(keys[:depth]), page.url("/settings/edit", at=keys[:depth])) for depth in range(1, len(keys))][
        -1:
    ]


def _form(
    page: PageContext, keys: Keys, sent: Sent, written: Written, *, is_new: bool = False, reasons: Sequence[Text] = ()
) -> Response:
    shape = shape_at(keys)
    context = form_context(page, shape, keys, sent, written, reasons)
    context["suggestions"]["ids"] = _ids(page, keys[:-1], context["suggestions"]["items"]) if is_new else ()
    return page.render(
        "settings_form.html",
        409 if reasons else 200,
        **context,
        keys=keys,
        trail=_trail(page, keys),
        words=words_of(shape),
        shape=shape,
        sent=sent,
        is_new=is_new,
        is_removable=not is_new and keys != ("plant",) and value_at(written, keys) is not None,
        may_change=may_change(page, keys[0]),
    )


def _ids(page: PageContext, table: Keys, items: list[str]) -> list[str]:
    """Where an entry is about something that has a name already."""
    if table[-1] in ("items", "renewables"):
        return items
    return list(RULES) if table == ("standards",) else list(page.plant.products) if len(table) > 1 else []


def _entries(page: PageContext, keys: Keys, table: dict[str, Any], search: str | None, offset: int) -> Response:
    shape, wanted = shape_at(keys), (search or "").strip().casefold()
    found = [name for name, entry in table.items() if wanted in f"{name} {entry}".casefold()]
    return page.render(
        "settings_list.html",
        keys=keys,
        trail=_trail(page, keys),
        words=words_of(shape),
        entries={name: _summary(shape.entry, table[name]) for name in found[offset : offset + _ROWS]},
        search=search,
        paging=(len(found), _ROWS, offset),
        may_change=may_change(page, keys[0]),
    )


def _summary(shape: Shape, entry: dict[str, Any]) -> list[Text]:
    """Lists of rows are only counted."""
    rows = {key for key, one in shape.fields.items() if one.kind == "rows" and isinstance(entry.get(key), list)}
    brief = {key: len(value) if key in rows else value for key, value in entry.items()}
    return lines_of(shape, brief) if brief else []
