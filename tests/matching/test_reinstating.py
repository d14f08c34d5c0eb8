from carbonline.labeling import declarations, validity
from carbonline.models.declaration import End
from carbonline.models.text import Text
from tests.matching.works import Daily, every_month
from tests.support.method import day, store, used


def test_a_declaration_that_a_late_posting_ended_can_be_reinstated(database, cli):
    plant = store(database, Daily(every_month(used, 800)))
    with database.transaction() as conn:
        declared = declarations.declare(conn, plant.id, "A", "test", day=day("2024-12-31"))
        # Judged as booked, the year lacked a twelfth of its materials from the day that January's posting was due.
        validity.record_end(conn, declared, End("invalid", day("2025-01-31"), Text.same("-6.8%"), "drift"), "test")
    assert cli("check", "--as-of", "2025-06-30", "--json").json[0]["status"] == "invalid"
    assert cli("declarations", "reinstate", declared.id, "--reason", "The posting was only late").status == 0
    assert cli("check", "--as-of", "2025-06-30", "--json").json[0]["status"] == "valid"
