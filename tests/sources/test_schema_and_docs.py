import re

import pytest
from jsonschema import Draft202012Validator
from playwright.sync_api import expect, sync_playwright

from carbonline.models.events import EVENT_TYPES
from carbonline.models.schema import event_schema
from tests.support.api import bearer, served
from tests.support.needs import program
from tests.support.plants import PLANT, energy, send, set_up, total

METERED = PLANT + '[meters.E1]\nproduct = "M1"\nitem = "grid"\nunit = "kWh"\nkind = "register"'
LEG = {"mode": "truck", "distance_km": 120}
AMOUNT = {"product": "M1", "quantity": 2, "unit": "t"}
SHIPMENT = {"type": "shipment", "product": "M1", "direction": "inbound", "mass_kg": 900}
GOOD = [
    energy("a", "12.5", unit="度", start="2025-08-01", batch=None),
    {"type": "waste", "item": "sludge", **AMOUNT},
    {"type": "byproduct", "item": "slag", **AMOUNT},
    {"type": "material", "item": "glass", "recycled_share": 0.3, "legs": [LEG], **AMOUNT},
    {"type": "emission", "gas": "SF6", **AMOUNT},
    {**SHIPMENT, **LEG},
    {**SHIPMENT, **AMOUNT, "direction": "outbound", "legs": [LEG], "serials": ["S1"]},
    {"type": "production", "hours": 8, **AMOUNT},
    {"type": "material", "item": "glass", **AMOUNT, "quantity": "-2.5"},
    {"type": "stock", "item": "glass", **AMOUNT},
    {"type": "reading", "meter": "E1", "value": 1.5, "id": None},
    {"type": "change", "product": "M1", "kind": "recipe", "substantial": True, "note": "新配方"},
    {"type": "void", "replaces": "a"},
]
BAD = [
    energy("b", -1),
    energy("b", "much"),
    energy("b", 1, colour="red"),
    energy("b", 1, product=None),
    energy("b", 1, stage="mining"),
    energy(None, 1),
    {"type": "steam", **AMOUNT},
    {"type": "material", "item": "glass", "recycled_share": 30, **AMOUNT},
    SHIPMENT,
    {**SHIPMENT, **LEG, "legs": [LEG]},
    {**SHIPMENT, **LEG, "direction": "outbound"},
    {"type": "reading", "meter": "E1"},
    {"type": "void"},
]


@pytest.mark.parametrize(("examples", "valid"), [(GOOD, True), (BAD, False)])
def test_the_schema_and_ingest_agree(database, examples, valid):
    set_up(database, METERED)
    events = [{"id": f"e{n}", "time": "2025-08-09T10:00:00", **fields} for n, fields in enumerate(examples)]
    validator = Draft202012Validator(event_schema())
    assert [validator.is_valid(event) for event in events] == [valid] * len(events)
    assert validator.is_valid(events) == valid
    assert [fate.status == "accepted" for fate in send(database, *events)] == [valid] * len(events)


def test_the_examples_cover_every_type():
    assert {event["type"] for event in GOOD} == set(EVENT_TYPES)


def test_the_route_and_the_command_publish_one_valid_schema(api, cli):
    schema = api.get("/v1/events/schema").json()
    Draft202012Validator.check_schema(schema)
    assert schema == cli("schema").json == cli("schema", "--json").json


def test_the_description_is_whole_and_its_examples_work(api, database):
    set_up(database, METERED)
    answer = api.get("/openapi.json")
    document = answer.json()
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', answer.text)) <= set(document["components"]["schemas"])
    # An event's schema would silently take the place of a response model of the same name.
    assert not set(api.app.openapi()["components"]["schemas"]) & set(event_schema()["$defs"])
    for media, form in document["paths"]["/v1/events"]["post"]["requestBody"]["content"].items():
        body = {"content" if isinstance(form["example"], str) else "json": form["example"]}
        assert api.post("/v1/events", headers={"content-type": media}, **body).status_code == 200


def test_an_event_can_be_sent_from_the_docs_with_no_other_server(database):
    set_up(database)
    chromium = program("chromium", "chromium-browser")
    with served(database) as address, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(
            extra_http_headers=bearer(database, "ingest")
        )
        page.set_default_timeout(90_000)
        outside, errors = [], []
        page.route(
            lambda url: not url.startswith(address), lambda route: (outside.append(route.request.url), route.abort())
        )
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.goto(f"{address}/docs")
        operation = page.locator(".opblock-post", has=page.locator('[data-path="/v1/events"]'))
        operation.locator(".opblock-summary-control").click()
        operation.get_by_role("button", name="Try it out").click()
        operation.locator("textarea").fill(str(energy("a", 42)).replace("'", '"'))
        operation.get_by_role("button", name="Execute").click()
        expect(operation.locator(".live-responses-table")).to_contain_text('"accepted": 1', timeout=90_000)
        assert (outside, errors, page.locator(".errors-wrapper").count()) == ([], [], 0)
    assert total(database) == 42
