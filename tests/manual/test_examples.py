"""The manual's worked examples give the figures that it prints."""

import re
from pathlib import Path

import pytest

from tests.store.meters import meter, reading
from tests.support.plants import PLANT, send, set_up, total

DOCS = Path(__file__).parents[2] / "docs"
# A verdict, the hourly counts that lead to it, and what is booked.
REGISTER_ROWS = re.findall(
    r"^\| `(\w+)` \| (\d[\d, ]*\d)[^|]*\| (\d+|Nothing)", (DOCS / "it/meters.md").read_text("utf-8"), re.M
)


def test_each_row_of_the_table_of_registers(database):
    assert len(REGISTER_ROWS) == 7
    set_up(database, PLANT + "".join(meter(row[0], max_per_hour=500, rollover=100_000) for row in REGISTER_ROWS))
    for verdict, counts, booked in REGISTER_ROWS:
        before, values = total(database) or 0, [int(count.replace(",", "")) for count in counts.split(", ")]
        send(database, *(reading(hour, value, verdict) for hour, value in enumerate(values)))
        assert (total(database) or 0) - before == (0 if booked == "Nothing" else int(booked)), verdict
        with database.connection() as conn:
            assert (verdict,) in conn.execute("SELECT verdict FROM readings WHERE meter = %s", [verdict]).fetchall()


@pytest.mark.parametrize(
    ("corrected", "answer", "expected_kg"),
    [
        ({10: 100, 11: 2500, 12: 100}, "--replace", 2700),
        ({11: 2500}, "--add", 4700),
        ({10: 100, 12: 100}, "--replace", 200),
    ],
)
def test_correcting_a_file(cli, database, tmp_path, corrected, answer, expected_kg):
    set_up(database, PLANT)
    for name, days in ("march.csv", {10: 100, 11: 2000, 12: 100}), ("corrected.csv", corrected):
        rows = [f"material,2025-03-{day},M1,glass,{kg},kg\n" for day, kg in days.items()]
        (tmp_path / name).write_text("type,time,product,item,quantity,unit\n" + "".join(rows))
    cli("import", tmp_path / "march.csv")
    cli("import", tmp_path / "corrected.csv", answer)
    assert total(database, "material") == expected_kg
