"""Fetching from a supplier's server, checking again, and files of version 2."""

from threading import Event

import pytest

from carbonline.labeling.exchange.pact import read_footprint
from carbonline.models.partners import Partner
from carbonline.models.text import Refusal
from carbonline.store import alerts, findings, tokens
from carbonline.store.database import Database
from carbonline.streams.exchange import fetching
from tests.exchange.example import BEGINS, ID, NEXT_ID, pact
from tests.exchange.partners import P_ID, SECRET, VARIABLE, Host, event, stand_in
from tests.exchange.test_suppliers import take, warnings
from tests.reports import works
from tests.support.api import served
from tests.support.databases import scratch_database
from tests.support.people import person
from tests.support.plants import send

LIST, ONE = "/3/footprints?status=Active", f"/3/footprints/{ID}"


def age(database, hours):
    with database.connection() as conn:
        statement = (
            "UPDATE supplier_sources SET due_at = due_at - %(by)s::interval, checked_at = checked_at - %(by)s::interval"
        )
        conn.execute(statement, {"by": f"{hours} hours"})


@pytest.mark.parametrize("is_told", [True, False], ids=["by its notice", "by the daily check"])
def test_the_end_of_a_polysilicon_result_reaches_the_module_maker_s_alerts(
    whole_app, database, embedded_server, cli, monkeypatch, is_told
):
    """Each module takes 1.5 kg of it: 288.35 + 1.5 × 42.2299 ÷ 0.6 = 393.92475 kgCO2e/kWp."""
    works.build(database, rules=[])
    used = {"type": "material", "product": "M", "item": "polysilicon", "quantity": 1500, "unit": "kg"}
    send(database, *({"id": f"poly{month}", "time": works.at(month), **used} for month in works.MONTHS))
    with scratch_database(embedded_server, "migrated") as url, Database(url) as theirs:
        supplier = Host(whole_app, theirs)
        with served(theirs) as their_address, served(database) as our_address:
            monkeypatch.setenv(VARIABLE, supplier.secret)
            server = "exchange", "fetch", their_address, "--client-id", "wafers", "--secret-env", VARIABLE
            assert [one["value"] for one in cli(*server, "--json").json] == [173.01, 42.2299]
            assert "Choose one" in cli(*server, "--item", "polysilicon", status=1).err
            cli(*server, "--item", "polysilicon", "--product-id", P_ID, "--from", BEGINS)
            assert works.declared(database, "M").value == pytest.approx(393.92475)

            first = supplier.polysilicon["id"]
            supplier.withdraw()
            works.declared(theirs, "P")
            age(database, 23)
            fetching.check_due(database, Event())
            assert warnings(database) == {}
            if is_told:
                with database.transaction() as conn:
                    monkeypatch.setenv("CARBONLINE_PACT_BACK", tokens.create(conn, "main", "硅料", "exchange", "test"))
                supplier.set_up(callback=Partner(our_address, "硅料", "CARBONLINE_PACT_BACK"))
                supplier.run_jobs()
            else:
                age(database, 1)
            fetching.check_due(database, Event())
        with database.connection() as conn:
            [alert] = [one.alert for one in alerts.page(conn, "main") if one.alert.kind == "supplier_ended"]
        assert alert.product == "M" and first in alert.detail.en and supplier.polysilicon["id"] in alert.action.en
        assert "secret" not in alert.detail.en


def test_no_answer_is_no_end_and_is_reported_when_it_lasts(whole_app, database, other, cli):
    works.build(database, rules=[])
    whole_app.state.database = database
    other.replies |= {LIST: (200, {"data": [pact(), pact(id="bad")]}, {}), ONE: (200, {"data": pact()}, {})}
    admin, form = person(whole_app, "ada", main="admin"), {"client_id": "us", "secret_env": VARIABLE}
    listed = admin.submit("/suppliers", address=other.address, **form).text
    assert "1.09" in listed and "bad" in listed
    assert (
        "cell has the factor 1.09"
        in admin.submit("/suppliers", address=other.address, footprint=ID, item="cell", **form).text
    )
    works.declared(database, "M")

    def unchecked():
        with database.connection() as conn:
            return [one.finding.detail.en for one in findings.open_findings(conn, "main", scope="suppliers")]

    for reply, said in [
        ((404, {}, {}), "HTTP 404"),
        ((200, b"<html>", {}), "did not answer as PACT"),
        ((200, {"data": pact(id=NEXT_ID, status="Deprecated")}, {}), "did not answer as PACT"),
        ((200, b" " * (8 * 2**20 + 1), {}), "over 8 MiB"),
        ((200, {"data": pact({"pcfExcludingBiogenicUptake": "90"})}, {}), "other content"),
    ]:
        other.replies[ONE] = reply
        assert said in cli("exchange", "check", status=1).err
    assert unchecked() == [] and warnings(database) == {}
    age(database, 49)
    fetching.check_due(database, Event())
    assert "other content" in unchecked()[0] and "other content" in admin.get("/suppliers").text
    other.replies[ONE] = 200, {"data": pact(status="Deprecated")}, {}
    assert "Ended: 1" in admin.submit("/suppliers/check").text
    assert unchecked() == [] and list(warnings(database)) == ["M"]


def test_pages_are_followed_on_the_same_server_alone(other, monkeypatch):
    other.replies[LIST] = 200, {"data": [pact()]}, {"Link": '</next>; rel="next"'}
    other.replies["/next"] = 200, {"data": [pact(id=NEXT_ID), pact(status="Deprecated"), 7]}, {}
    assert [one.id for one in fetching.available(other.partner)[0]] == [ID, NEXT_ID]
    with stand_in() as elsewhere:
        for reply, said in [
            ((200, {"data": []}, {"Link": f'<{elsewhere.address}/next>; rel="next"'}), "another server"),
            ((302, {}, {"Location": f"{elsewhere.address}/next"}), "Redirects are not followed"),
            ((200, {"data": []}, {"Link": '</next>; rel="next"'}), "too many"),
        ]:
            other.replies["/next"] = reply
            with pytest.raises(Refusal, match=said):
                fetching.available(other.partner)
    assert elsewhere.calls == []
    other.replies["/auth/token"] = 400, {"error": SECRET}, {}
    with pytest.raises(Refusal, match=r"HTTP 400\. Check the client id and the secret\.$"):
        fetching.available(other.partner)
    monkeypatch.setenv("SSL_CERT_FILE", "missing.pem")
    with pytest.raises(Refusal, match="SSL_CERT_FILE"):
        fetching.available(other.partner)
    monkeypatch.delenv(VARIABLE)
    with pytest.raises(Refusal, match=f"{VARIABLE} is not set"):
        fetching.available(other.partner)


def version_2(value="12.5", **more):
    pcf = {key: value for key, value in pact()["pcf"].items() if key.startswith("reference") or key == "dqi"}
    pcf |= {"declaredUnit": "kilogram", "unitaryProductAmount": "25", "pCfExcludingBiogenic": value}
    return {**pact(), "specVersion": "2.2.0", "version": 1, "pcf": pcf, **more}


def test_version_2_is_per_declared_unit_and_is_corrected_under_its_id(database):
    plant, _ = works.build(database, rules=[])
    [factor] = take(database, plant, version_2(), "aluminium").factors
    assert (factor.value, factor.unit, factor.upstream, factor.dqr) == (12.5, "kgCO2e/kg", ID, None)
    with pytest.raises(Refusal, match="other figures"):
        take(database, plant, version_2("13"), "aluminium")
    both = {"data": [version_2("13", version=2), version_2()]}
    assert [take(database, plant, both, "aluminium").new_factors for _ in range(2)] == [1, 0]
    assert [one.status for one, _ in fetching.taken(database, plant)] == ["valid", "superseded"]
    with pytest.raises(Refusal, match="other figures"):
        take(database, plant, version_2(), "aluminium")
    take(database, plant, version_2("13", version=3, status="Deprecated"), None)
    assert [one.status for one, _ in fetching.taken(database, plant)] == ["withdrawn", "superseded"]
    with pytest.raises(Refusal, match="pCfExcludingBiogenic"):
        take(database, plant, version_2("x"))


def test_an_answer_s_envelope_is_opened_and_an_example_is_kept_out(database):
    plant, _ = works.build(database, rules=[])
    with pytest.raises(Refusal, match="is example data"):
        take(database, plant, pact(comment="EXAMPLE DATA, not a real product. The cradle-to-gate part"))
    answer = event("RequestFulfilled", {"requestEventId": "1", "pfs": [pact()]})
    assert take(database, plant, answer).factors[0].value == 1.09
    for data, said in (f'{{"pfIds": ["{ID}"]}}', "holds none"), ('{"error": {"message": "Not ours"}}', "Not ours"):
        with pytest.raises(Refusal, match=said):
            read_footprint(f'{{"specversion": "1.0", "data": {data}}}'.encode())
