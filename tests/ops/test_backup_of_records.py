"""What people and senders have put on record goes on working after a restore."""

from carbonline.store.database import Database
from tests.ops.checks import contents
from tests.sources.kafka_messages import consume
from tests.sources.test_debezium import ENTRY, change, row
from tests.support.plants import PLANT, set_up, total

SHEET = "type,time,product,item,quantity,unit\nenergy,2025-03-05,M1,grid,{},kWh\nenergy,2025-03-06,M1,grid,1,kWh\n"
FILLED = {"imports", "import_files", "withdrawn", "bill_loads", "confirmations", "confirmations_taken_back"}


def test_imports_bills_confirmations_and_row_versions_survive(cli, database, blank, use, tmp_path):
    set_up(database, PLANT + ENTRY)
    files = {
        "first": SHEET.format(100),
        "second": SHEET.format(20),
        "bill": "product,item,quantity,unit\nM1,cell,72,piece\n",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    cli("import", tmp_path / "first.csv")
    cli("import", tmp_path / "second.csv", "--replace")
    cli("bom", "import", tmp_path / "bill.csv")
    cli("confirmations", "add", "--product", "M1", "--item", "grid", "--start", "2025-03-05", "--reason", "Slip 4711")
    cli("confirmations", "take-back", 1, "--reason", "Wrong slip")
    consume(database, change(2, "u", row(1, 5000)))
    cli("backup", tmp_path / "backup")
    before, restored = contents(database.url), use(blank())
    cli("restore", tmp_path / "backup")

    after = contents(restored)
    assert {table for table in before if before[table]} >= FILLED
    assert {table for table in before if before[table] != after[table]} == {"audit_log", "alerts"}
    cli("imports", "undo", "last")
    with Database(restored) as again:
        consume(again, change(1, "c", row(1, 9000)), change(3, "u", row(1, 7000)))
        assert total(again) == 100 + 1 + 7000
    cli("verify")
