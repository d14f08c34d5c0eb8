"""Pricing one item: search the library or enter a figure, see what it would do, confirm."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import Response
from pydantic import Field

from carbonline.labeling.factor_changes import versions
from carbonline.labeling.footprints import prices_of
from carbonline.labeling.unpriced import needed, unpriced
from carbonline.models.factors import Factor
from carbonline.models.names import visible
from carbonline.models.ratings import RATINGS
from carbonline.models.text import Refusal, Text
from carbonline.service.pages import factor_entry
from carbonline.service.pages.page_context import Managing, PageContext
from carbonline.service.plant_forms.editing import SentForm
from carbonline.service.web import Word
from carbonline.streams.factor_loading import load_factors, preview_factors
from carbonline.streams.files import library

router = APIRouter(include_in_schema=False)

_Item = Annotated[str, Query(min_length=1, max_length=120, pattern=r"^[^\x00]+$")]
_Entries = Annotated[tuple[Annotated[str, Field(max_length=100)], ...], Query(max_length=2)]
_Version = Annotated[int | None, Query(ge=1)]
_MOST_FOUND = 40


def _form(
    page: PageContext,
    item: str,
    entries: Sequence[str],
    q: str | None,
    sent: Mapping[str, str],
    reasons: Sequence[Text] = (),
) -> Response:
    plant = page.plant
    with page.database.snapshot() as conn:
        units, prices = needed(conn, plant, page.today).get(item, []), prices_of(conn, plant)
    words = q or page.item(item)(page.lang)
    found = library.search([words])
    fits = partial(factor_entry.fits, plant, item, units=units)
    offers = sorted(library.offers(found), key=lambda offer: not fits(offer[1]))
    chosen = library.choose(entries) if entries else None
    return page.render(
        "factor.html",
        422 if reasons else 200,
        item=item,
        units=units,
        current=[factor for _, factor in prices.rows(item)][-1:],
        q=words,
        found=offers[:_MOST_FOUND],
        more=len(offers[_MOST_FOUND:]),
        nearer=[] if found else library.findable_parts(words),
        entries=entries,
        chosen=chosen,
        earned=factor_entry.earned_tir(chosen, page.today) if chosen else None,
        cautions=library.cautions(chosen) if chosen else [],
        fits=fits,
        groups=factor_entry.groups_for(plant, units),
        ratings=RATINGS,
        sent={"group": prices.group(item) or "", **sent},
        reasons=reasons,
    )


def _stored(page: PageContext, item: str, version: int | None) -> Factor | None:
    """By its number among all of the plant's factors."""
    with page.database.connection() as conn:
        found = [one.factor for one in versions(conn, page.plant.id) if one.number == version] if version else []
    return next((factor for factor in found if page.plant.own_name(factor.item) == item), None)


@router.get("/factor")
def factor_page(
    page: Managing, item: _Item, q: Word = None, entry: _Entries = (), version: _Version = None
) -> Response:
    """With `version`, the form starts from that factor."""
    item = page.plant.own_name(visible(item))
    earlier = _stored(page, item, version)
    return _form(page, item, entry, q, factor_entry.form_of(earlier) if earlier else {})


@router.post("/factor")
def enter_factor(
    page: Managing, item: _Item, sent: SentForm, entry: _Entries = (), version: _Version = None
) -> Response:
    """The form's `step` is `preview`, `edit` or `confirm`."""
    plant, step = page.plant, sent.one("step")
    item, form = plant.own_name(visible(item)), {name: sent.one(name) for name in factor_entry.FIELDS}
    try:
        factor = factor_entry.factor_from(item, entry, form, _stored(page, item, version))
    except Refusal as refusal:
        return _form(page, item, entry, None, form, refusal.reasons)
    if step == "edit":
        return _form(page, item, entry, None, form)
    if step == "confirm":
        with page.database.transaction() as conn:
            loaded = load_factors(conn, plant, [factor], page.token.actor, despite_doubts=bool(sent.one("checked")))
            if loaded.is_stored:
                return _saved(page, item, left=len(unpriced(conn, plant, page.today)))
    with page.database.snapshot() as conn:
        changes, impacts, doubts = preview_factors(conn, plant, [factor], page.now)
        units = needed(conn, plant, page.today).get(item, [])
    return page.render(
        "factor_check.html",
        factor=factor,
        sent=form,
        doubts=doubts,
        changes=changes,
        impacts=impacts,
        warnings=list(factor_entry.warnings_of(plant, factor, units, page.today)),
    )


def _saved(page: PageContext, item: str, *, left: int) -> Response:
    name = page.item(item)
    said = Text(
        f"Saved for {name.en}. Items without a factor: {left}.", f"已保存“{name.zh}”的因子。尚缺因子的项目：{left} 个。"
    )
    return page.done(page.url("/factors"), said)
