"""Stored readings under the new rules for meters, and the history in a backup."""

from carbonline.store.database import Database
from tests.imports.sheets import sheet
from tests.ops.conftest import blank, use  # noqa: F401
from tests.store.meters import meter, reading
from tests.support.plants import PLANT, send, set_up, total


def test_the_first_command_after_an_upgrade_judges_stored_readings_again(cli, database):
    set_up(database, PLANT + meter())
    send(database, *(reading(hour, count) for hour, count in enumerate([70_000, 70_002, 69_900, 69_902, 69_904])))
    with database.connection() as conn:
        # Version 0.1 took the fall for a reset, and booked the whole count.
        conn.execute("UPDATE readings SET verdict = 'reset', quantity = 69900 WHERE verdict = 'gap'")
        conn.execute("UPDATE ledger SET quantity = quantity + 69900 WHERE flow = 'energy'")
        conn.execute("UPDATE meters SET rates = ''; INSERT INTO outdated_ledgers SELECT id FROM plants")
    cli("verify")
    assert total(database) == 6
    send(database, reading(5, 900_000))
    assert total(database) == 6
    assert cli("audit", "--json").out.count("ledger.rederived") == 1


def test_a_restored_import_has_its_original_and_can_be_undone(desk, cli, blank, use, tmp_path):  # noqa: F811
    desk.load(sheet((1, 100), (2, 200)))
    desk.load(fixed := sheet((1, 100), (2, 250)), overlap="replace")
    cli("backup", tmp_path / "plant.backup")
    url = use(blank("embedded_server"))
    cli("restore", tmp_path / "plant.backup")
    cli("imports", "download", "last", "--out", tmp_path / "back.csv")
    cli("imports", "undo", "last")
    cli("verify")
    with Database(url) as restored:
        assert ((tmp_path / "back.csv").read_text(), total(restored, "material")) == (fixed, 300)
