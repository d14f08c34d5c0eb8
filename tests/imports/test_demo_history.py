from datetime import date

from carbonline.service.demo.sheets import import_and_undo
from tests.support.api import client_as
from tests.support.plants import ledger_of, set_up


def test_the_demo_s_import_is_in_the_history_and_not_in_the_ledger(database):
    plant = set_up(database)
    import_and_undo(database, plant.id, product="M1", day=date(2025, 3, 3), actor="demo")
    (entry,) = client_as(database, "view").get("/v1/imports").json()["items"]
    assert (entry["state"], entry["accepted"], ledger_of(database)) == ("undone", 1, {})
