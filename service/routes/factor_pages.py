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
from carbonline.service.pages.visit import Managing, Visit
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
    visit: Visit,
    item: str,
    entries: Sequence[str],
    q: str | None,
    sent: Mapping[str, str],
    reasons: Sequence[Text] = (),
) -> Response:
    plant = visit.plant
    with visit.database.snapshot() as conn:
        units, prices = needed(conn, plant, visit.today).get(item, []), prices_of(conn, plant)
    words = q or visit.item(item)(visit.lang)
    found = library.search([words])
    fits = partial(factor_entry.fits, plant, item, units=units)
    offers = sorted(library.offers(found), key=lambda offer: not fits(offer[1]))
    chosen = library.choose(entries) if entries else None
    return visit.render(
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
        earned=factor_entry.earned_tir(chosen, visit.today) if chosen else None,
        cautions=library.cautions(chosen) if chosen else [],
        fits=fits,
        groups=factor_entry.groups_for(plant, units),
        ratings=RATINGS,
        sent={"group": prices.group(item) or "", **sent},
        reasons=reasons,
    )


def _stored(visit: Visit, item: str, version: int | None) -> Factor | None:
    """By its number among all of the plant's factors."""
    with visit.database.connection() as conn:
        found = [one.factor for one in versions(conn, visit.plant.id) if one.number == version] if version else []
    return next((factor for factor in found if visit.plant.own_name(factor.item) == item), None)


@router.get("/factor")
def factor_page(
    visit: Managing, item: _Item, q: Word = None, entry: _Entries = (), version: _Version = None
) -> Response:
    """With `version`, the form starts from that factor."""
    item = visit.plant.own_name(visible(item))
    earlier = _stored(visit, item, version)
    return _form(visit, item, entry, q, factor_entry.form_of(earlier) if earlier else {})


@router.post("/factor")
def enter_factor(
    visit: Managing, item: _Item, sent: SentForm, entry: _Entries = (), version: _Version = None
) -> Response:
    """The form's `step` is `preview`, `edit` or `confirm`."""
    plant, step = visit.plant, sent.one("step")
    item, form = plant.own_name(visible(item)), {name: sent.one(name) for name in factor_entry.FIELDS}
    try:
        factor = factor_entry.factor_from(item, entry, form, _stored(visit, item, version))
    except Refusal as refusal:
        return _form(visit, item, entry, None, form, refusal.reasons)
    if step == "edit":
        return _form(visit, item, entry, None, form)
    if step == "confirm":
        with visit.database.transaction() as conn:
            loaded = load_factors(conn, plant, [factor], visit.token.actor, despite_doubts=bool(sent.one("checked")))
            if loaded.is_stored:
                return _saved(visit, item, left=len(unpriced(conn, plant, visit.today)))
    with visit.database.snapshot() as conn:
        changes, impacts, doubts = preview_factors(conn, plant, [factor], visit.now)
        units = needed(conn, plant, visit.today).get(item, [])
    return visit.render(
        "factor_check.html",
        factor=factor,
        sent=form,
        doubts=doubts,
        changes=changes,
        impacts=impacts,
        warnings=list(factor_entry.warnings_of(plant, factor, units, visit.today)),
    )


def _saved(visit: Visit, item: str, *, left: int) -> Response:
    name = visit.item(item)
    said = Text(
        f"Saved for {name.en}. Items without a factor: {left}.", f"已保存“{name.zh}”的因子。尚缺因子的项目：{left} 个。"
    )
    return visit.done(visit.url("/factors"), said)
