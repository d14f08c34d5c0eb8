from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from PIL import Image

from carbonline.labeling.labels.artwork import read_artwork, store_artwork
from carbonline.labeling.labels.issuing import issue, try_issue
from carbonline.labeling.labels.orders import Order
from carbonline.labeling.labels.render.shapes import Picture
from carbonline.models.days import DAY, TICK, midnight
from carbonline.models.declaration import Assurance
from carbonline.models.rules import RULES
from carbonline.models.text import Refusal
from tests.labels.drawn import artwork, from_pdf, from_png, from_zpl, scanned
from tests.support.plants import PLANT, energy, plant_of, set_up
from tests.support.waiting import eventually
from tests.support.works import GTIN, UNRESERVED, Works, waits_for_a_lock


def said(issued):
    return next(issued.drawings()).text


def test_the_command_writes_a_label_and_a_second_request_is_a_reprint(cli, database, tmp_path):
    works = Works(database, PLANT + GTIN)
    first = cli("label", "M1", "--serial", "A/1", "--out", tmp_path / "a.PNG", "--json").json
    assert first["url"] == "https://carbon.example.com/01/09521234543213/21/A%2F1"
    assert (first["value"], first["issued"], first["declaration"]) == ("210.8", 1, works.declaration.id)
    assert scanned(Image.open(tmp_path / "a.PNG")) == [first["url"]]
    again = cli("label", "M1", "--serial", "A/1", "--out", tmp_path / "a.zpl", "--dpi", 203, "--json").json
    assert (again["issued"], again["reprinted"]) == (0, 1)
    assert scanned(from_zpl((tmp_path / "a.zpl").read_bytes())[0]) == [first["url"]]
    assert [(one["serial"], one["reprints"]) for one in cli("labels", "list", "--json").json] == [("A/1", 1)]


@pytest.mark.parametrize("gtin", ["", GTIN], ids=["short links", "GS1 links"])
def test_labels_are_listed_in_the_order_they_were_asked_for(cli, database, gtin):
    serials = [f"S{number}" for number in range(30, 0, -1)]
    Works(database, PLANT + gtin).issue(*serials)
    newest_first = [one["serial"] for one in cli("labels", "list", "--json").json]
    assert newest_first == serials[::-1]


def test_a_range_and_a_list_make_a_sheet(cli, database, tmp_path):
    works, listed, out = Works(database, PLANT + GTIN), tmp_path / "serials.csv", tmp_path / "sheet.pdf"
    listed.write_bytes('序列号\r\n"X1"\r\n\r\n 007 \r\n'.encode("utf-16"))
    cli("label", "M1", "--range", "S09", "S11", "--serials", listed, "--out", out, "--sheet")
    (sheet,) = from_pdf(out.read_bytes(), 200)
    assert sorted(url.rsplit("/")[-1] for url in scanned(sheet)) == ["007", "S09", "S10", "S11", "X1"]
    for text, cause in [("X2\n2.50809E+13", "line 2"), ("Line report\nX2", "line 1"), ("Report\nSN\nX2", "heading")]:
        listed.write_text(text)
        assert cause in cli("label", "M1", "--serials", listed, "--out", out, status=1).err
    assert len(works.reprints) == 5


def test_an_invalid_declaration_gets_no_label_and_its_end_is_kept(cli, database, tmp_path):
    works = Works(database)
    works.issue("A1")
    works.drift(days_ago=10)
    for serial in ("A2", "A1"):
        refusal = cli("label", "M1", "--serial", serial, "--out", tmp_path / "a.png", status=1).err
        assert f"invalid since {works.today - timedelta(10)} (drift" in refusal
    assert works.status == "invalid"
    assert works.reprints == {"A1": 0}
    assert list(tmp_path.iterdir()) == []


def test_a_reprint_keeps_its_declaration_and_is_refused_after_that_ends(database):
    works = Works(database)
    works.issue("A1")
    works.drift()
    successor = works.declare()
    with pytest.raises(Refusal, match=f"{works.declaration.id} is invalid"):
        works.issue("A1", "A2")
    with pytest.raises(Refusal, match="put on a new pallet"):
        works.issue("A1", pallet="P1")
    assert works.reprints == {"A1": 0}
    assert works.issue("A2").claim.declaration == successor.id


def test_a_rule_without_a_declaration_is_refused(database):
    works = Works(database)
    with pytest.raises(Refusal, match="no declaration under pv-lifecycle"):
        works.issue("A1", rule="pv-lifecycle")
    assert works.reprints == {}


@pytest.mark.parametrize(
    ("text", "arguments", "cause"),
    [
        (PLANT.replace("public_url", "# public_url"), ["--serial", "A"], "public_url is not set"),
        (PLANT + "[label.nameplate]\nwidth_mm = 30\nheight_mm = 20", ["--serial", "A"], "too small"),
        (PLANT + '[label]\nlogo = "logo.png"', ["--serial", "A"], "not stored"),
        (PLANT + GTIN, ["--serial", "A^1"], "GS1 link does not allow"),
    ],
)
def test_a_label_that_cannot_be_made_is_not_recorded(cli, database, tmp_path, text, arguments, cause):
    works = Works(database, text)
    assert cause in cli("label", "M1", *arguments, "--out", tmp_path / "a.png", status=1).err
    assert works.reprints == {}


def test_mistaken_requests_record_nothing(cli, database, tmp_path):
    works, out = Works(database), ["--out", tmp_path / "a.png"]
    for arguments, cause in [
        (out, "Name a serial"),
        (["--serial", "A", "--serial", "A", *out], "listed 2 times"),
        (["--range", "A1", "A2", *out], "holds one label"),
        (["--serial", "A", "--layout", "pallet", *out], "Name a pallet"),
        (["--pallet", "P", *out], "count of pieces"),
        (["--pallet", "P", "--serial", "A", "--pieces", 2, *out], "1 serials for 2 pieces"),
        (["--serial", "A", "--printer", "dock"], "printer 'dock' is not in the plant file"),
        (["--serial", "A", "--out", tmp_path / "none" / "a.png"], "existing folder"),
    ]:
        assert cause in cli("label", "M1", *arguments, status=1).err
    cli("label", "M1", "--preview", *out)
    assert scanned(Image.open(out[1])) == [f"https://carbon.example.com/d/{works.declaration.id}"]
    assert works.reprints == {}


def test_batches_and_pallets(any_database):
    works = Works(any_database, PLANT + GTIN)
    assert works.issue(batch="L7").url.endswith("/01/09521234543213/10/L7")
    assert [works.issue(batch=batch).labels[0].reprint for batch in ("L7", "L8")] == [True, False]
    works.issue("A1", batch="L7")
    # 3 × 0.6 kWp × 210.8 = 379.44
    assert {"3", "379.4", "A1", "A2", "A3"} <= set(said(works.issue("A1", "A2", "A3", pallet="P1")).splitlines())
    assert {"379.4", "A3"} <= set(said(works.issue(pallet="P1")).splitlines())
    assert "4553" in said(works.issue(pallet="P2", pieces=36))
    for serials, options, cause in [
        (["A1"], {"pallet": "P1"}, "other contents"),
        (["P1"], {}, "was issued for a pallet"),
        (["A2"], {"pallet": "A1"}, "was issued for a piece"),
        (["A1"], {"batch": "L8"}, "was issued for batch 'L7'"),
    ]:
        with pytest.raises(Refusal, match=cause):
            works.issue(*serials, **options)


def test_the_label_names_its_verifier_and_marks_an_example(database):
    works = Works(database, PLANT.replace("[products", "example = true\n[products"))
    assert "Self-declared" in said(works.issue("A1"))
    works.declare(assurance=Assurance(kind="third_party", body="Example Body", number="EX-1", on=works.today))
    text = said(works.issue("A2", language="en", layout="carton"))
    assert all(part in text for part in ("independent third party", "Example Body", "EX-1", "EXAMPLE"))
    assert "Low-carbon" not in text


def test_the_low_carbon_mark_lasts_only_while_it_is_earned(database):
    attested = "".join(
        f'[attestations.{name}]\nrequirement = "{name}"\nreference = "example"\nvalid_until = 2100-01-01\n'
        for name in RULES["pv-export"].requirements
    )
    works = Works(database, PLANT + "drift_limit_up = 1\n" + UNRESERVED + attested)
    assert "Low-carbon" in said(works.issue("A1"))
    # 12 months at 210.8 and 2.48 GWh more: 210.8 + 0.6 × 2,480,000 / 7,200 = 417.5, within the plant's own limit.
    works.send(energy("furnace", 2_480_000, works.ago(0)))
    assert "Low-carbon" not in said(works.issue("A2")) + said(works.issue("A1"))
    works.send({"id": "v", "type": "void", "time": works.ago(0), "replaces": "furnace"})
    assert ["Low-carbon" in drawing.text for drawing in works.issue("A1", "A2").drawings()] == [True, False]


def test_artwork_outlives_its_files_and_a_certificate_ends_with_its_term(database, tmp_path):
    works = Works(database)
    text = f'[label]\nlogo = "logo.png"\n[label.certificates.M1]\nartwork = "mark.png"\nvalid_until = {works.today}'
    (tmp_path / "mark.png").write_text("<svg/>")
    with pytest.raises(Refusal, match=r"(?s)label\.logo: .*label\.certificates\.M1\.artwork: "):
        read_artwork(plant_of(PLANT + text), tmp_path)
    Image.new("RGBA", (90, 30), (0, 0, 0, 0)).save(tmp_path / "logo.png")
    (tmp_path / "mark.png").write_bytes(artwork())
    store_artwork(database, "main", read_artwork(set_up(database, PLANT + text), tmp_path), "test")
    for file in tmp_path.iterdir():
        file.unlink()

    def pictures(issued):
        return [shape.png for shape in next(issued.drawings()).shapes if isinstance(shape, Picture)]

    logo, _ = pictures(works.issue("A1"))
    assert from_png(logo).getpixel((0, 0)) == (255, 255, 255)
    assert pictures(works.issue("A2", at=works.ago(-1))) == [logo]


def test_a_label_waits_for_an_end_that_is_being_recorded(database):
    works = Works(database)
    with ThreadPoolExecutor() as threads:
        with database.transaction() as conn:
            works.withdraw(conn)
            asked = threads.submit(works.issue, "A1")
            eventually(lambda: waits_for_a_lock(database))
        with pytest.raises(Refusal, match="withdrawn"):
            asked.result()
    assert works.reprints == {}


def test_an_end_waits_for_a_label_that_is_being_issued(database):
    works = Works(database)
    works.issue("A0")  # the first label makes the signing key, and so holds the audit log
    with ThreadPoolExecutor() as threads:
        with database.transaction() as conn:
            assert try_issue(conn, works.plant, Order("M1", ["A1"]), "test").url
            works.drift()
            checked = threads.submit(works.recheck)
            eventually(lambda: waits_for_a_lock(database))
            assert works.status == "valid"
        assert checked.result().status == "invalid"
    assert works.reprints == {"A0": 0, "A1": 0}


def test_one_serial_asked_for_at_once_is_one_label(database):
    works = Works(database)
    with ThreadPoolExecutor(6) as threads:
        assert len(set(threads.map(lambda _: works.issue("A1").url, range(6)))) == 1
    assert works.reprints == {"A1": 5}


def test_a_request_that_waits_past_the_last_midnight_is_refused(database):
    works = Works(database, PLANT + "valid_months = 2")
    end = midnight(works.declaration.valid_until + DAY, works.plant.zone)
    now = [end - TICK]
    with ThreadPoolExecutor() as threads:
        with database.transaction() as conn:
            assert try_issue(conn, works.plant, Order("M1", ["A1"]), "test", clock=lambda: now[0]).url
            asked = threads.submit(issue, database, "main", Order("M1", ["A2"]), "test", clock=lambda: now[0])
            eventually(lambda: waits_for_a_lock(database))
            now[0] = end
        with pytest.raises(Refusal, match=r"expired since .*expiry"):
            asked.result()
    assert (works.status, works.reprints) == ("expired", {"A1": 0})


def test_a_line_controller_over_http(database):
    works = Works(database, PLANT + GTIN)
    client, printing = works.client(), works.headers("print")
    wanted = {"product": "M1", "serial": "A1", "format": "zpl", "dpi": 203}
    assert client.post("/v1/labels", json=wanted).status_code == 401
    assert client.post("/v1/labels", json=wanted, headers=works.headers("view")).status_code == 403
    answer = client.post("/v1/labels", json=wanted, headers=printing)
    assert answer.status_code == 201
    assert scanned(from_zpl(answer.content)[0]) == [answer.headers["location"]]
    assert client.post("/v1/labels", json=wanted, headers=printing).status_code == 200
    answer = client.post("/v1/labels", json={"product": "M1", "range": ["A1", "A3"]}, headers=printing)
    assert [label["reprint"] for label in answer.json()["labels"]] == [True, False, False]
    assert client.get("/v1/labels?serial=A1", headers=printing).json()["items"][0]["reprints"] == 2
    assert client.get("/v1/labels?serial=", headers=printing).status_code == 422
    works.drift()
    answer = client.post("/v1/labels", json={**wanted, "serial": "A4"}, headers=printing)
    assert answer.status_code == 409 and "碳足迹偏离" in answer.json()["refused"][0]["zh"]
    assert works.status == "invalid"
