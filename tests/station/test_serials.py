import pytest

from carbonline.labeling.labels import automatic
from carbonline.models.plant.serials import fits
from carbonline.models.text import Refusal
from carbonline.store import label_events
from tests.labels.silent import drain
from tests.station.line import PATTERNED, Scanner
from tests.support.plants import PLANT, plant_of, set_up
from tests.support.works import GTIN, Works

WRONG = {
    "http://a.example/c/1": "web address",
    "9521234543213": "is the GTIN of M1",
    "0109521234543213": "is the GTIN of M1",
    "B7": "is a serial of M2, not of M1",
    "A7x": "whose pattern is A[0-9]+",
}


def test_a_pattern_takes_whole_serials_and_cannot_run_away():
    assert [fits("A1|B2", serial) for serial in ("A1", "B2", "A1B2", "xA1", "A1\n")] == [True, True, *[False] * 3]
    # A backtracking engine would try 2^200 ways.
    assert not fits("(A+)+B", "A" * 200)


@pytest.mark.parametrize("pattern", ["[A", "A)|(B", "(?=A)A", "((A{100}){100}){1000}"])
def test_a_pattern_that_cannot_be_used_is_refused_with_its_place(pattern):
    with pytest.raises(Refusal, match=r"products\.M1\.serial_pattern.*cannot be used"):
        plant_of(f"{PLANT}serial_pattern = '{pattern}'")


def test_wrong_codes_are_refused_on_every_path(cli, database, session, secret, tmp_path):
    works = Works(database, PATTERNED)
    scanner, browser = Scanner(works), session(secret("print"))
    for number, (code, cause) in enumerate(WRONG.items()):
        assert cause in scanner.refusal(code)
        assert cause in " ".join(
            cli("label", "M1", "--serial", code, "--out", tmp_path / "a.png", status=1).err.split()
        )
        for wanted in ({"serial": code}, {"pallet": "P1", "serials": ["A1", code]}):
            assert cause in scanner.client.post("/v1/labels", json={"product": "M1", **wanted}).text
        assert cause in browser.submit("/labels", claim="pv-export M1", serials=code, to="file:png").text
        made = {"type": "production", "product": "M1", "quantity": 0, "unit": "piece", "serials": [code]}
        works.send({"id": f"e{number}", "time": works.ago(1), **made})
    drain(lambda: automatic.issue_next(database))
    with database.connection() as conn:
        held = [event.reason.en for event in label_events.held(conn, "main")]
    assert [cause in reason for cause, reason in zip(WRONG.values(), held, strict=True)] == [True] * len(WRONG)
    assert works.reprints == {}


def test_without_a_pattern_only_what_is_known_to_be_wrong_is_refused(database):
    works = Works(database, PATTERNED.replace('serial_pattern = "A[0-9]+"', ""))
    for code in ("09521234543213", "B7", "www.example.com", "https：、、a.cn"):
        with pytest.raises(Refusal, match=r"GTIN|serial of M2|web address"):
            works.issue(code)
    # A right check digit does not make a numeric serial a GTIN.
    works.issue("4006381333931", "X-1")


def test_a_new_pattern_strands_no_label_that_is_out(database):
    works = Works(database, PLANT + GTIN)
    works.issue("OLD-1")
    set_up(database, PATTERNED)
    assert works.issue("OLD-1").labels[0].reprint
    assert works.issue("OLD-1", pallet="P1").labels[0].record.contents == ["OLD-1"]
