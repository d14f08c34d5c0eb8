"""Confirming doubtful data by command and API."""

from datetime import date

import pytest

from carbonline.store import audit, confirmations, stale
from tests.support.api import client_as
from tests.support.plants import PLANT, monthly, send, set_up

CELLS = ("--product", "M1", "--item", "cell", "--start", "2025-03-05")


@pytest.fixture(autouse=True)
def plant(database):
    found = set_up(
        database, PLANT + '[items]\ncell = { aliases = ["电池片"] }\n[processes.line]\nallocate_by = "count"'
    )
    send(database, *monthly(2025, months=[3]))
    return found


def in_force(database):
    with database.connection() as conn:
        return [(c.owner_kind, c.owner, c.item, c.start, c.end) for c in confirmations.all_for(conn, "main")]


def test_a_confirmation_holds_until_it_is_taken_back_and_both_acts_are_audited(cli, database):
    with database.connection() as conn:
        stale.take(conn, "main")
    made = cli("confirmations", "add", *CELLS[:3], "电池片", *CELLS[4:], "--reason", " Slip  4711 ", "--json").json
    assert (made["number"], made["reason"]) == (1, "Slip 4711")
    assert cli("confirmations", "add", *CELLS, "--reason", "Sent twice", "--json").json == made
    assert in_force(database) == [("product", "M1", "cell", date(2025, 3, 5), date(2025, 3, 5))]
    with database.connection() as conn:
        assert stale.plants(conn) == {"main"}

    cli("confirmations", "take-back", 1, "--reason", "Wrong slip")
    assert in_force(database) == []
    assert "taken back: Wrong slip" in cli("confirmations", "list").out
    assert "already taken back" in cli("confirmations", "take-back", 1, "--reason", "Again", status=1).err
    with database.connection() as conn:
        logged = audit.page(conn, "main", about="M1", action="confirmation")[::-1]
        assert [(e.action, e.subject, e.detail["sha256"]) for e in logged] == list(confirmations.digests(conn, "main"))
    assert [entry.detail["reason"] for entry in logged] == ["Slip 4711", "Wrong slip"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"reason": " "}, "Give a reason"),
        ({"item": "cel"}, "Did you mean 'cell'?"),
        ({"item": " "}, "has no item"),
        ({"product": "M2"}, "'M2' is not in the plant file"),
        ({"process": "line"}, "either the product or the process"),
        ({"end": "2025-03-04"}, "lies before the first"),
        ({"end": "2199-01-01"}, "in the future"),
    ],
)
def test_a_careless_confirmation_is_refused(database, change, words):
    sent = {"product": "M1", "item": "cell", "start": "2025-03-05", "reason": "Checked", **change}
    assert words in client_as(database, "admin").post("/v1/confirmations", json=sent).json()["refused"][0]["en"]
    assert in_force(database) == []


def test_only_an_admin_confirms_and_output_is_never_confirmed_by_omission(cli, database):
    sent = {"process": "line", "item": "", "start": "2025-03-01", "end": "2025-03-31", "reason": "Trial run"}
    viewer, admin = client_as(database, "view"), client_as(database, "admin")
    assert viewer.post("/v1/confirmations", json=sent).status_code == 403
    cli("confirmations", "add", "--product", "M1", "--start", "2025-03-05", "--reason", "Checked", status=2)
    assert admin.post("/v1/confirmations", json=sent).status_code == 201
    assert in_force(database) == [("process", "line", "", date(2025, 3, 1), date(2025, 3, 31))]
    assert admin.post("/v1/confirmations/2/take-back", json={"reason": "No"}).status_code == 404
    admin.post("/v1/confirmations/1/take-back", json={"reason": "No"})
    assert viewer.get("/v1/confirmations").json()["items"][0]["taken_back"]["reason"] == "No"
