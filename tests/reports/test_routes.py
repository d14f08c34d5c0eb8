"""Reports, analysis and exchange over HTTP: the API, and the tabs of a product's page."""

import json
import re
from html import unescape

import pytest
from pytest import approx

from tests.exchange.example import pact
from tests.reports import works
from tests.reports.reading import body_of_docx
from tests.support.api import client_as
from tests.support.plants import set_up


@pytest.fixture(scope="module")
def viewer(shared):
    return client_as(shared[0], "view")


def test_the_reports_tab_leads_to_its_downloads(viewer, shared):
    page = viewer.get("/reports/M?rule=pv-lifecycle").text
    declaration = shared[2]["pv-lifecycle"].id
    assert (
        f'<option value="{declaration}">' in page
        and "Blanks that the settings can fill" in page
        and "report.phone" not in page
    )
    [action] = re.findall(r'action="(/v1/[^"]+)"', page)
    answer = viewer.get(action, params={"format": "docx", "lang": "en", "public": "true", "declaration": declaration})
    assert answer.headers["content-disposition"] == f'attachment; filename="M-{declaration}-public-en.docx"'
    assert "292.6 kgCO2e/kWp" in body_of_docx(answer.content)
    links = [unescape(link) for link in re.findall(r'href="(/v1/(?:reports|exchange)[^"]+)"', page)]
    _, workbook, exported = links
    assert viewer.get(workbook).content.startswith(b"PK")
    assert viewer.get(exported).json()["pcf"]["pcfExcludingBiogenicUptake"] == "173.01"


def test_a_token_reaches_only_its_own_plant_and_role(viewer, shared):
    database, _, declarations = shared
    set_up(database, works.PLANT.format(id="other", x=""), works.factors())
    stranger, asked = client_as(database, "view", "other"), {"declaration": declarations["pv-export"].id}
    assert stranger.get("/v1/reports/M", params=asked).status_code == 404
    assert stranger.get("/v1/exchange/pact/M", params=asked).status_code == 404
    assert viewer.get("/v1/reports/P", params=asked).status_code == 409
    assert viewer.post("/v1/exchange/pact?item=cell", json=pact()).status_code == 403
    assert client_as(database, "print").get("/v1/reports/M").status_code == 403
    for tab in ("analysis", "whatif", "reports"):
        assert "has no output" in stranger.get(f"/{tab}/M").text


def test_the_analysis_api(viewer):
    def ask(path):
        return viewer.get(f"/v1/analysis/M/{path}").json()

    assert ask(f"footprint?month={works.LAST_MONTH:%Y-%m}")["functional_units"] == 600
    assert ask("hotspots?by=supplier")["hot_spots"]["supplier"][0]["key"] == "Acme"
    assert ask("sensitivity?step=0.2")["sensitivity"][1]["raised"] == approx(288.35 + 38.16)
    assert len(ask("checks")["checks"]) == 9
    assert ask("uncertainty?seed=5") == ask("uncertainty?seed=5") != ask("uncertainty?seed=6")
    assert viewer.get("/v1/analysis/M/uncertainty?draws=10000000").status_code == 422
    assert viewer.get("/v1/analysis/M/footprint?batch=none").status_code == 404
    answer = viewer.post("/v1/analysis/M/whatif", json={"quantities": [{"item": "cell", "percent": 70}]}).json()
    assert answer["value"] == approx(288.35 + 133.56)
    assert (answer["declaration"]["trigger"], answer["low_carbon"]["reached"]) == ("drift", False)


def test_the_analysis_and_what_if_tabs(viewer):
    assert "Acme" in viewer.get("/analysis/M?by=supplier").text
    assert "names the batch &#39;&lt;b&gt;&#39;" in viewer.get("/analysis/M?batch=<b>").text
    form = {
        **{"ask": 1, "factor_item": "aluminium", "factor_as": "percent", "factor": -10, "quantity": ""},
        **{"supplier_item": "cell", "supplier": "Beta", "supplier_share": 50, "supplier_factor": 1.09},
        **{"renewable": 50, "grid": "grid", "renewable_factor": 0},
    }
    assert 'id="supposed">240.6<' in viewer.get("/whatif/M", params=form).text  # 288.35 − 7.75 − 30 − 10
    assert "is not a share" in viewer.get("/whatif/M?ask=1&renewable=lots").text


def test_an_admin_takes_suppliers_results(database):
    _, declarations = works.build(database, rules=["polysilicon"])
    admin, silicon = client_as(database, "admin"), declarations["polysilicon"].id
    assert admin.post("/v1/exchange/pact?item=cell", json=pact()).json()["new_factors"] == 2
    assert admin.post("/v1/exchange/links", json={"declaration": silicon, "item": "sand"}).json()["new_factors"] == 1
    page = admin.post(
        "/reports/M", data={"item": "glass", "valid_from": ""}, files={"file": json.dumps(pact()).encode()}
    )
    assert "glass has the factor 1.09 kgCO2e/piece" in page.text
    refused = admin.post("/reports/M", data={"item": "silicon", "declaration": silicon})
    assert refused.status_code == 409 and "makes a cycle" in refused.text
    assert [one["item"] for one in admin.get("/v1/exchange/suppliers").json()] == ["glass", "sand", "cell"]
