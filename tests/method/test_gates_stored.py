"""The gates that need more of the database than one product's books."""

from datetime import date, timedelta

import pytest
from pytest import approx

from carbonline.labeling import declarations
from carbonline.labeling.reports.compose import compose
from carbonline.labeling.reports.subject import subject_of
from carbonline.models.declaration import Assurance
from carbonline.models.text import Refusal
from tests.reports.reading import tables
from tests.support.plants import PLANT, monthly, send, set_up

LAST = date(2025, 12, 31)
OTHER = '[products.M2]\nname = "Other"\nrule = "pv-export"\nrated_power_w = 600\n'
METERS = """
[processes.site]
allocate_by = "count"
products = ["M1"]

[meters]
main = { process = "site", item = "grid", unit = "kWh", kind = "register" }
sub = { product = "M2", item = "grid", unit = "kWh", kind = "register", parent = "main" }
"""


def checks(database, plant):
    with database.snapshot() as conn:
        return {check.code: check for check in declarations.checklist(conn, plant, "M1", LAST).checks}


def test_another_products_data_span_the_year_of_one_made_in_runs(database):
    plant = set_up(database, PLANT + OTHER)
    send(database, *monthly(2025, months=[4, 8]))
    assert [one["kind"] for one in checks(database, plant)["period"].numbers] == ["begins_late", "ends_early"]
    send(database, *monthly(2025, months=[1, 12], product="M2"))
    with database.transaction() as conn:
        assert declarations.declare(conn, "main", "M1", "test", day=LAST).value == approx(210.8)


@pytest.mark.parametrize(("sub_kwh", "state", "rest"), [(60, "met", "40%"), (120, "reservation", "-20%")])
def test_the_energy_balance_sees_the_meters_before_they_are_netted(database, sub_kwh, state, rest):
    plant = set_up(database, PLANT + OTHER + METERS)
    readings = [
        {"type": "reading", "meter": meter, "time": f"{date(2025, 3, 1) + timedelta(n)}T00:00:00", "value": n * kwh}
        for meter, kwh in (("main", 100), ("sub", sub_kwh))
        for n in range(11)
    ]
    send(database, *monthly(2025), *readings)
    assert checks(database, plant)["energy_balance"].state == state
    with database.snapshot() as conn:
        [row] = tables(compose(subject_of(conn, plant, "M1", day=LAST), "en"))["Energy balance"]
    assert row == ("main", "sub", "10", "1,000", f"{10 * sub_kwh:,}", "kWh", rest)


def test_declaring_refuses_an_assurance_older_than_the_data(database):
    set_up(database)
    send(database, *monthly(2025))
    early = Assurance(kind="other_party", body="Example Body", on=date(2025, 6, 30))
    with pytest.raises(Refusal, match="before the period's end"), database.transaction() as conn:
        declarations.declare(conn, "main", "M1", "test", day=LAST, assurance=early)


def test_a_new_products_report_has_its_real_period(database):
    plant = set_up(database, PLANT + "production_start = 2025-09-01\n")
    send(database, *monthly(2025, months=range(9, 13)))
    with database.snapshot() as conn:
        document = compose(subject_of(conn, plant, "M1", day=LAST), "en", public=True)
    assert dict(document.cover.fields.rows)["Data period"] == "2025-09-01 – 2025-12-31, from the start of production"
    assert "the 122 days from then" in str(document.blocks) and "whole year takes in" not in str(document.blocks)
