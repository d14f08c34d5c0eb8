"""The packing station. Its settings are in its address, so a reload or a bookmark keeps them."""

import secrets
from collections.abc import Mapping
from urllib.parse import quote, unquote

from fastapi import APIRouter, Request
from fastapi.responses import Response
from pydantic import ValidationError

from carbonline.labeling.declaration_records import latest_states
from carbonline.labeling.labels.orders import KINDS
from carbonline.labeling.plant_scope import plant_snapshot
from carbonline.labeling.station import wording
from carbonline.labeling.station.setup import MOST_MEMBERS, Setup
from carbonline.labeling.station.state import RECENT, state_of
from carbonline.models.mistakes import explain
from carbonline.models.plant import Plant
from carbonline.models.text import Refusal
from carbonline.service.access import Labeller, csrf_token
from carbonline.service.pages import command_card
from carbonline.service.pages.page_context import COOKIE_AGE_S, PageContext, Printing
from carbonline.service.web import Db
from carbonline.store import packs

router = APIRouter(include_in_schema=False)

_NAME_COOKIE = "carbonline_station"
_BY_SCAN = "*"


def _setup(plant: Plant, query: Mapping[str, str]) -> Setup:
    """The form's `claim` is the rule, a space, and the product."""
    rule, _, product = query.get("claim", "").partition(" ")
    given = {name: query.get(name, "") for name in Setup.model_fields} | (
        {"rule": rule, "product": product} if product else {}
    )
    try:
        setup = Setup.model_validate({name: value for name, value in given.items() if value.strip()})
    except ValidationError as error:
        raise Refusal(*explain(error, Setup)) from None
    setup.check(plant)
    return setup


def _settings_page(page: PageContext, refusal: Refusal | None = None) -> Response:
    plant = page.plant
    with page.database.snapshot() as conn:
        latest = latest_states(conn, plant)
        unfinished = packs.all_open(conn, plant.id)
    # Two stations under one name would fill one pack, so no two browsers are offered the same.
    name = unquote(page.request.cookies.get(_NAME_COOKIE, "")) or f"S-{secrets.token_hex(2).upper()}"
    return page.render(
        "station_settings.html",
        409 if refusal else 200,
        form={"station": name, **page.request.query_params},
        reasons=refusal.reasons if refusal else (),
        latest=latest,
        by_scan=_BY_SCAN if any(product.serial_pattern for product in plant.products.values()) else None,
        unfinished=unfinished,
        kinds=KINDS,
        most=MOST_MEMBERS,
    )


@router.get("/station")
def station_settings(page: Printing) -> Response:
    return _settings_page(page)


@router.get("/station/scan")
def station(page: Printing) -> Response:
    try:
        setup = _setup(page.plant, page.request.query_params)
    except Refusal as refusal:
        return _settings_page(page, refusal)
    call = wording.whom_to_call(page.plant)
    response = page.render(
        "station.html", setup=setup, call=call, kinds=KINDS, commands=command_card.NAMES, recent=RECENT
    )
    response.set_cookie(_NAME_COOKIE, quote(setup.station), max_age=COOKIE_AGE_S, httponly=True, samesite="strict")
    return response


@router.get("/station/state")
def station_state(request: Request, database: Db, caller: Labeller) -> dict[str, object]:
    """With the CSRF token, which logging in to another plant renews."""
    with plant_snapshot(database, caller.plant_id) as (conn, plant):
        return {**state_of(conn, plant, _setup(plant, request.query_params)), "csrf": csrf_token(request)}


@router.get("/station/commands")
def station_commands(page: Printing) -> Response:
    cards = [(command, name, command_card.code39(command)) for command, name in command_card.NAMES.items()]
    return page.render("station_commands.html", cards=cards)
