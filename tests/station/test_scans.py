import pytest
import zxingcpp
from PIL import Image, ImageDraw

from carbonline.labeling.labels.spooling import send_next
from carbonline.labeling.station.codes import Command
from carbonline.models.text import Refusal
from carbonline.service.pages.command_card import code39
from carbonline.store.loading import loading
from tests.labels.silent import SilentWorks
from tests.station.line import JSON, PATTERNED, WITH_SSCC, Scanner, label_of, void
from tests.support.plants import set_up
from tests.support.works import Works


def test_a_double_is_passed_over_and_a_later_scan_offers_the_reprint(database, printer):
    works = Works(database, PATTERNED + printer.section())
    scanner = Scanner(works, printer="line", batch="L7")
    assert [scanner.scan("A1"), scanner.scan("A1", after_ms=2999), scanner.scan("A1", after_ms=1)] == [
        "printed",
        "passed",
        "offered",
    ]
    url = "https://carbon.example.com/01/09521234543213/21/A1"
    assert scanner("A2", url, "CMD-REPRINT") == ["printed", "offered", "reprinted"]
    assert scanner.scan("CMD-REPRINT", after_ms=100) == "passed"
    assert "no label of this plant" in scanner.refusal(url + "9")
    assert "first" in scanner.refusal("CMD-REPRINT") and "not a command" in scanner.refusal("CMD-CLOS")
    assert scanner("Ａ３", "]C0A4", "\x00") == ["printed", "printed", "refused"]
    assert [(job.serial, job.batch) for job in works.jobs] == [(name, "L7") for name in ("A1", "A2", "A1", "A3", "A4")]
    send_next(database, "main", "line")
    assert "cannot be reached" in scanner.state["troubles"][0]["en"]


def test_a_scan_that_is_sent_again_does_nothing_twice(database, printer):
    works = Works(database, PATTERNED + printer.section())
    scanner = Scanner(works, printer="line", pack="carton", count=1)
    assert [scanner.scan("A1", id="same"), scanner.scan("A1", id="same")] == ["closed", "closed"]
    # The carton's label was for the browser, which never got it.
    assert [picture["width_mm"] for picture in scanner.last["pictures"]] == [100]
    assert (len(works.jobs), works.reprints) == (1, {"A1": 0, scanner.last["name"]: 1})
    with database.transaction() as conn:
        works.withdraw(conn)
    assert (scanner.scan("A1", id="same"), scanner.last["pictures"]) == ("stopped", [])


def test_a_scan_chooses_the_product_by_its_pattern(database):
    works = Works(database, PATTERNED)
    scanner = Scanner(works, product=None)
    assert scanner("A1") == ["printed"] and "M1 · 210.8" in scanner.last["text"]["en"]
    assert "M2 has no declaration" in scanner.refusal("B1")
    assert "fits no product" in scanner.refusal("C1")
    set_up(database, PATTERNED.replace('"B[0-9]+"', '"[AB][0-9]+"'))
    assert "any of M1, M2" in scanner.refusal("A2")
    set_up(database, PATTERNED.replace("serial_pattern", "# serial_pattern"))
    assert "is a serial of M1, not of M2" in Scanner(works, product="M2").refusal("A1")


def test_packs_fill_and_close_by_count_or_command(database):
    works = Works(database, WITH_SSCC)
    works.issue("A1", batch="L7")
    works.issue("A9", pallet="395212340000000014")
    boxing, other = Scanner(works, pack="carton", count=2, batch="L7"), Scanner(works, "S2", pack="pallet")
    assert (boxing("A1", "A1"), boxing.count) == (["packed", "offered"], 1)
    assert "already in the open carton at station 'S1'" in other.refusal("A1")
    with pytest.raises(Refusal, match="open carton"):
        works.issue("A1", pallet="P1")
    assert (boxing("A2"), boxing.count) == (["closed"], 0)
    carton = boxing.last["name"]
    assert carton == f"C{works.today:%y%m%d}-0001" and "No carton or pallet is open" in boxing.refusal("CMD-CLOSE")
    assert other(carton, "A3", "CMD-CLOSE") == ["packed", "packed", "closed"]
    # The first SSCC is taken. The weighted digits of the second come to 53 + 2·3 = 59.
    pallet = label_of(works, "395212340000000021")
    assert (pallet.contents, pallet.cartons, pallet.batch) == (["A1", "A2", "A3"], [carton], "")
    assert label_of(works, carton).batch == "L7"
    assert other("00395212340000000021", "CMD-REPRINT") == ["offered", "reprinted"]
    assert {name: works.reprints[name] for name in ("A1", pallet.serial)} == {"A1": 0, pallet.serial: 1}

    assert boxing("CMD-REMOVE") == ["removing"] and "Take the carton off first" in boxing.refusal("A1")
    assert other("CMD-REMOVE", carton, "CMD-YES") == ["removing", "confirm_removal", "taken_out"]
    assert other.count == 1


def test_a_piece_is_taken_out_of_an_open_or_a_closed_pack(database):
    works = Works(database, PATTERNED)
    scanner = Scanner(works, pack="pallet", count=3)
    assert scanner("A1", "A2", "CMD-REMOVE", "A1", "A3", "A4")[2:] == ["removing", "taken_out", "packed", "closed"]
    first = label_of(works, scanner.last["name"])
    assert first.contents == ["A2", "A3", "A4"] and "already in pallet" in scanner.refusal("A2")
    assert scanner("A5", "CMD-REMOVE", "A3", "CMD-CANCEL", "CMD-YES")[2:] == ["confirm_removal", "cancelled", "refused"]
    assert (scanner("CMD-REMOVE", "A3", "CMD-YES")[-1], scanner.count) == ("taken_out", 2)
    assert works.client().get(f"/{first.link}", headers=JSON).json()["status"] == "void"
    assert scanner("A1") == ["closed"] and label_of(works, scanner.last["name"]).contents == ["A2", "A4", "A1"]
    assert (scanner("A3"), scanner.count) == (["packed"], 2)
    void(works, "A5")
    assert scanner.count == 1 and "was voided" in scanner.refusal("A5")
    assert (scanner("CMD-EMPTY", "CMD-YES"), scanner.count) == (["confirm_emptying", "emptied"], 0)


def test_an_end_stops_every_scan_that_would_print_or_pack(database):
    works = Works(database, PATTERNED)
    works.issue("A2")
    scanner = Scanner(works, pack="pallet")
    assert (scanner("A1"), scanner.state["stop"]) == (["packed"], None)
    works.drift()
    with loading(database, "main"):
        assert scanner.scan("A3", id="early") == "wait"
    assert (scanner.scan("A3", id="early"), works.status) == ("stopped", "invalid")
    assert scanner("A2", "CMD-REPRINT", "CMD-CLOSE") == ["stopped"] * 3
    assert "is invalid since" in scanner.state["stop"]["text"]["en"]
    assert scanner("CMD-REMOVE", "A1") == ["removing", "taken_out"]
    assert works.reprints == {"A1": 0, "A2": 0}


def test_a_pause_shows_and_lifts(database):
    works = SilentWorks(database, PATTERNED)
    scanner, any_product = Scanner(works), Scanner(works, "S2", product=None)
    assert (scanner("A1"), scanner.state["stop"]["tone"]) == (["stopped"], "held")
    assert any_product.state["stop"] is None and "M1 are paused" in any_product.state["troubles"][0]["en"]
    works.wake()
    assert (scanner("A1"), scanner.state["stop"]) == (["printed"], None)


def test_settings_that_cannot_work_are_refused_before_the_first_scan(database, printer, session, secret):
    Works(database, PATTERNED + printer.section(more='layout = "nameplate"'))
    browser = session(secret("print"))
    for query, cause in [
        ("pack=pallet&pack_printer=line", "loaded for nameplate labels"),
        ("printer=gone", "not in the plant file"),
        ("count=0", "count"),
        ("batch=http://a.example", "web address"),
    ]:
        answer = browser.get(f"/station/scan?station=S1&claim=pv-export+M1&{query}")
        assert answer.status_code == 409 and cause in answer.text and 'value="S1"' in answer.text


@pytest.mark.parametrize("command", Command)
def test_a_scanner_reads_each_command_barcode(command):
    barcode = code39(command)
    image = Image.new("L", (3 * barcode.width, 60), "white")
    for x, width in barcode.bars:
        ImageDraw.Draw(image).rectangle((3 * x, 0, 3 * (x + width) - 1, 60), "black")
    assert [found.text for found in zxingcpp.read_barcodes(image)] == [command]
