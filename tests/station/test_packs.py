from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from carbonline.models.text import Refusal
from carbonline.store import audit, labels
from tests.labels.drawn import from_png, scanned
from tests.labels.test_scan import visible
from tests.station.line import JSON, WITH_SSCC, label_of, said, void
from tests.support.plants import PLANT
from tests.support.works import Works


def test_a_serial_is_in_one_pack_until_that_is_voided(any_database):
    works = Works(any_database)
    works.issue("A1", "A2", pallet="P1")
    for options in ({"pallet": "P2"}, {"carton": "C1"}):
        with pytest.raises(Refusal, match="'A2' is already in pallet 'P1'"):
            works.issue("A2", "A3", **options)
    void(works, "P1")
    assert works.issue("A2", "A3", pallet="P2").labels[0].record.contents == ["A2", "A3"]


def test_of_three_pallets_at_once_one_gets_the_serial(database):
    works = Works(database)

    def pack(number):
        with suppress(Refusal):
            return works.issue("A1", pallet=number)

    with ThreadPoolExecutor(3) as pool:
        assert sum(map(bool, pool.map(pack, ["P1", "P2", "P3"]))) == 1


def test_pallets_stored_with_one_serial_on_both_stay_as_they_are(database):
    works = Works(database)
    first = works.issue("A1", pallet="P1").labels[0].record
    with database.transaction() as conn:
        labels.add(conn, [first._replace(serial="P2", link="c/SECOND")])
    assert [works.issue("A1", pallet=number).labels[0].reprint for number in ("P1", "P2")] == [True, True]
    with pytest.raises(Refusal, match="already in pallet 'P2'"):
        works.issue("A1", pallet="P3")


def test_cartons_go_on_a_pallet_with_their_pieces(cli, database, tmp_path):
    works = Works(database)
    cli("label", "M1", "--carton", "C1", "--range", "A1", "A2", "--out", tmp_path / "a.png")
    # 2 × 0.6 kWp × 210.8 = 252.96
    [carton] = said(works.issue(carton="C1"))
    assert "箱号 Carton" in carton and "2 件 pcs · 253 kgCO₂e" in carton
    for serials, options, cause in [
        (["C1", "A1"], {"pallet": "P1"}, "'A1' is already in carton 'C1'"),
        (["C1"], {"carton": "C2"}, "was issued for a carton"),
        (["A3"], {"carton": "C2", "pallet": "P1"}, "Name one of them"),
        (["A3"], {"carton": "C2", "layout": "nameplate"}, "carton layout"),
    ]:
        with pytest.raises(Refusal, match=cause):
            works.issue(*serials, **options)
    works.issue("C1", "A3", pallet="P1")
    pallet = label_of(works, "P1")
    assert (pallet.pieces, pallet.contents, pallet.cartons) == (3, ["A1", "A2", "A3"], ["C1"])
    assert pallet.total_kgco2e == pytest.approx(379.44)
    with pytest.raises(Refusal, match="'C1' is already in pallet 'P1'"):
        works.issue("C1", pallet="P2")


def test_a_pallet_can_carry_an_sscc(database):
    works = Works(database, WITH_SSCC)
    # 3·3 + 9 + 5·3 + 2 + 1·3 + 2 + 3·3 + 4 + 7·3 = 74, so the check digit is 6.
    with pytest.raises(Refusal, match="the other digits give 6"):
        works.issue("A1", pallet="395212340000000071")
    issued = works.issue("A1", pallet="395212340000000076")
    assert scanned(from_png(issued.file("png"))) == ["https://carbon.example.com/00/395212340000000076"]
    assert "SSCC" in said(issued)[0]
    assert works.client().get(issued.url, headers=JSON).json()["label"]["pallet"]["sscc"]


def test_a_void_label_says_so_and_is_neither_printed_nor_packed(cli, database, printer):
    works = Works(database, PLANT + printer.section())
    url, client = works.issue("A1", "A2", printer="line").url, works.client(public_only=True)
    cli("labels", "void", "M1", "--serial", "A1", "--reason", "cracked glass")
    found = client.get(url, headers=JSON)
    assert (found.json()["status"], found.json()["since"]) == ("void", str(works.today))
    assert "Void" in visible(client.get(url)) and "cracked" not in found.text + client.get(url).text
    for options in ({}, {"pallet": "P1"}, {"carton": "C1"}):
        with pytest.raises(Refusal, match=r"'A1' was voided on .* \(cracked glass\)"):
            works.issue("A1", **options)
    assert [job.state for job in works.jobs] == ["dismissed", "queued"]
    assert [one["void"] and one["void"]["reason"] for one in cli("labels", "list", "--json").json] == [
        None,
        "cracked glass",
    ]
    with database.connection() as conn:
        [entry] = audit.page(conn, "main", action="label.voided")
    assert (entry.subject, entry.detail["reason"]) == ("A1", "cracked glass")
    for serial, reason, cause in [("A1", "x", "already void"), ("A9", "x", "no label"), ("A2", " ", "Give a reason")]:
        assert cause in cli("labels", "void", "M1", "--serial", serial, "--reason", reason, status=1).err


def test_voiding_over_http_and_on_the_page_works_after_an_end(database, session, secret):
    works = Works(database)
    works.issue("A1", "A2")
    pallet, batch = works.issue("A1", "A2", pallet="P1").url, works.issue(batch="L7").url
    client, browser = works.client(), session(secret("manager"))
    wanted = {"product": "M1", "serial": "A1", "reason": "torn"}
    assert client.post("/v1/labels/void", json=wanted, headers=works.headers("print")).json()["still_in"] == ["P1"]
    assert client.get(pallet, headers=JSON).json()["label"]["pallet"]["void_serials"] == ["A1"]
    with pytest.raises(Refusal, match="holds 'A1', whose label is void"):
        works.issue(pallet="P1")
    with database.transaction() as conn:
        works.withdraw(conn)
    assert "&lt;b&gt;wet" in browser.submit("/labels/void", product="M1", batch="L7", reason="<b>wet").text
    assert client.get(batch, headers=JSON).json()["status"] == "void"
