"""Requests, notices and the outbox, and the page and commands that people work them with."""

import json
from base64 import b64encode
from threading import Event

import pytest

from carbonline.models.partners import Partner, checked_partner
from carbonline.models.text import Refusal
from carbonline.store import findings
from carbonline.store.database import Database
from carbonline.streams.exchange.callbacks import prepare
from tests.exchange.partners import M_ID, P_ID, SECRET, VARIABLE, stand_in
from tests.reports import works
from tests.support.databases import scratch_database
from tests.support.people import person


@pytest.fixture
def called(host, other):
    """The buyer's server, which has been told of the two footprints."""
    host.set_up(callback=other.partner)
    host.run_jobs()
    [(kind, data)] = other.news()
    assert (kind, len(data["pfIds"])) == ("Published", 2)
    return other


def warnings(host):
    with host.database.connection() as conn:
        return {one.finding.code: one.finding.detail.en for one in findings.open_findings(conn, "main", scope="buyers")}


def test_a_request_is_answered_once_or_rejected(host, called):
    for _ in range(2):
        host.ask("known", productId=[P_ID])
    host.ask("elsewhere", productId=[P_ID], geography=["DE"])
    host.ask("no id", productId=["P", "urn:pact:P"])
    host.run_jobs()
    answers = {data["requestEventId"]: (kind, data) for kind, data in called.news()}
    assert answers["known"] == ("RequestFulfilled", {"requestEventId": "known", "pfs": [host.polysilicon]})
    assert [answers[name][0] for name in ("elsewhere", "no id")] == ["RequestRejected"] * 2
    assert "criteria" in answers["elsewhere"][1]["error"]["message"]
    basic = b64encode(f"us:{SECRET}".encode()).decode()
    assert {call[:2] for call in called.calls} == {
        ("/auth/token", f"Basic {basic}"),
        ("/3/events", "Bearer their-token"),
    }
    host.run_jobs()
    assert len(called.calls) == 8


def test_an_unknown_or_unshared_product_waits_on_the_page(host, called):
    host.set_up(products=["P"])
    for name, product in ("theirs", "urn:pact:buyer.example:buyer-id:7"), ("none", "urn:gtin:1"), ("kept", M_ID):
        host.ask(name, productId=[product], comment="<b>soon</b>")
    host.run_jobs()
    assert called.news() == [] and warnings(host) == {"buyer_waiting": "Requests that wait: 3."}

    manager = person(host.app, "mei", main="manager")
    page = manager.get("/buyers").text
    assert "urn:gtin:1" in page and "&lt;b&gt;soon" in page and "Not declared" in page
    assert "no valid footprint that wafers may see" in manager.submit("/buyers/requests/1/answer", product="M").text
    assert manager.submit("/buyers/requests/2/reject", reason=" ").status_code == 409
    manager.submit("/buyers/requests/1/answer", product="P")
    manager.submit("/buyers/requests/2/reject", reason="Not ours")
    assert "may have been answered" in manager.submit("/buyers/requests/1/reject", reason="Twice").text
    host.set_up(products="all")
    host.run_jobs()
    theirs, none, kept = (data for _, data in called.news())
    assert (theirs["pfs"], none["error"]["message"]) == ([host.polysilicon], "Not ours")
    assert kept["pfs"][0]["pcf"]["pcfExcludingBiogenicUptake"] == "173.01"
    assert warnings(host) == {} and "Rejected, delivered" in manager.get("/buyers").text
    assert "Rejected a buyer" in manager.get("/audit").text


def test_an_end_and_a_successor_are_told_to_those_who_may_see_them(host, called):
    first = host.polysilicon["id"]
    host.withdraw()
    host.run_jobs()
    assert called.news() == [("Published", {"pfIds": [first]})]
    works.declared(host.database, "P")
    host.run_jobs()
    second = host.polysilicon["id"]
    assert called.news() == [("Published", {"pfIds": [second]})]

    host.set_up(products=["P"])
    for product in "MP":
        works.declared(host.database, product)
    host.run_jobs()
    [(_, data)] = called.news()
    assert set(data["pfIds"]) == {second, host.polysilicon["id"]}


def test_an_answer_that_was_delayed_does_not_carry_a_result_that_has_ended_unnoticed(host, called):
    silicon, accepting = host.polysilicon, called.replies["/3/events"]
    called.replies["/3/events"] = 503, {}, {}
    host.ask(productId=[P_ID])
    host.run_jobs()
    assert json.loads(called.calls[-1][2])["data"]["pfs"] == [silicon]
    host.report_change()
    called.replies["/3/events"] = accepting
    for _ in range(2):
        host.run_jobs()
    assert called.news() == [("Published", {"pfIds": [silicon["id"]]})]
    assert host.polysilicon["status"] == "Deprecated" and "buyer_waiting" in warnings(host)


def test_only_the_entered_address_is_called_and_a_failure_is_retried_and_reported(host, other, cli):
    with stand_in() as elsewhere:
        asked = {"specversion": "1.0", "id": "1", "source": elsewhere.address, "data": {"productId": [P_ID]}}
        host.client.post("/3/events", json={"type": "org.wbcsd.pact.ProductFootprint.RequestCreatedEvent.3", **asked})
        host.run_jobs()
        assert [one["state"] for one in cli("buyers", "requests", "--json").json] == ["waiting"]

        other.replies["/3/events"] = 307, {}, {"Location": f"{elsewhere.address}/3/events"}
        entered = "--callback", f"{other.address}/3/events", "--client-id", "us", "--secret-env", VARIABLE
        cli("buyers", "set", "wafers", "--product", "P", *entered)
        host.run_jobs()
        assert warnings(host) == {}
        host.sql("UPDATE buyer_messages SET queued_at = now() - interval '73 hours'")
        for _ in range(3):
            host.run_jobs()
        assert "Redirects are not followed" in warnings(host)["buyer_unreached"]
        assert "Given up: 2" in " ".join(cli("buyers", "list").out.split())

        other.replies["/3/events"] = 200, {}, {}
        assert cli("buyers", "set", "wafers", "--json").json["products"] == ["P"]
        for _ in range(2):
            host.run_jobs()
    assert elsewhere.calls == [] and warnings(host) == {}
    assert [kind for kind, _ in other.news()] == ["RequestFulfilled", "Published"]
    assert len({json.loads(body)["id"] for path, _, body in other.calls if path == "/3/events"}) == 2


def test_an_answer_that_was_owed_at_a_backup_goes_out_after_the_restore(
    host, called, cli, embedded_server, monkeypatch, tmp_path
):
    silicon = host.polysilicon
    host.ask(productId=[P_ID])
    prepare(host.database, Event())
    cli("backup", tmp_path / "backup")
    with scratch_database(embedded_server) as url:
        monkeypatch.setenv("CARBONLINE_DATABASE_URL", url)
        cli("restore", tmp_path / "backup")
        with Database(url) as host.database:
            host.run_jobs()
    assert called.news() == [("RequestFulfilled", {"requestEventId": "e1", "pfs": [silicon]})]


def test_an_admin_sets_a_buyer_up_on_the_page(host, cli):
    admin = person(host.app, "ada", main="admin")
    works.declared(host.database, "G")
    page = admin.get("/buyers").text
    assert "kilograms of fossil carbon" in page and "fossil_carbon_kg" not in page
    form = {"name": "wafers", "product": ["P"], "address": "https://b.example/", "client_id": "us"}
    assert "Products are ticked" in admin.submit("/buyers", sees="all", secret_env=VARIABLE, **form).text
    refused = admin.submit("/buyers", sees="chosen", secret_env="PGPASSWORD", **form)
    assert refused.status_code == 409 and 'value="https://b.example/"' in refused.text
    assert "Callback: https://b.example<" in admin.submit("/buyers", sees="chosen", secret_env=VARIABLE, **form).text
    assert host.listed() == [("Polysilicon", "Active")]
    assert "Did you mean 'wafers'" in cli("buyers", "set", "wafer", status=1).err
    assert "'X' is not in the plant file" in cli("buyers", "set", "wafers", "--product", "X", status=1).err
    assert cli("buyers", "set", "wafers", "--no-callback", "--json").json["callback"] is None


@pytest.mark.parametrize(
    "address",
    [
        "",
        "b.example",
        "http://b.example",
        "https://u:p@b.example",
        "https://b.example?x",
        "https://b:0",
        "https://[",
        "https://a..b",
    ],
)
def test_an_address_is_https_and_nothing_more(address):
    assert checked_partner(" https://b.example/pact/3/events ", "us", VARIABLE) == Partner(
        "https://b.example/pact", "us", VARIABLE
    )
    with pytest.raises(Refusal, match="The address cannot be used"):
        checked_partner(address, "us", VARIABLE)
