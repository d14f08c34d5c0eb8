"""A plant that books every day."""

from datetime import UTC, datetime, timedelta

from carbonline.labeling.declarations import declare
from tests.support.plants import PLANT, energy, send, set_up


def day_of_work(day, cells=7200):
    """100 modules from 7,200 cells and 2,000 kWh: (11,448 + 1,200) ÷ 60 = 210.8 kgCO2e/kWp."""
    common = {"time": f"{day}T00:01", "product": "M1"}
    yield {"id": f"made-{day}", "type": "production", "quantity": 100, "unit": "piece", **common}
    yield energy(f"grid-{day}", 2000, **common)
    if cells:
        yield {"id": f"cell-{day}", "type": "material", "item": "cell", "quantity": cells, "unit": "piece", **common}


def work(database, first, last, cells=lambda day: 7200):
    days = (first + timedelta(n) for n in range((last - first).days + 1))
    fates = send(database, *(event for day in days for event in day_of_work(day, cells(day))))
    assert {fate.status for fate in fates} == {"accepted"}


def declared_works(database, declared_days_ago, cells=lambda days_ago: 7200, text=PLANT):
    """Returns today. It works through yesterday."""
    today = set_up(database, text).day_of(datetime.now(UTC))
    work(database, today - timedelta(declared_days_ago + 370), today - timedelta(1), lambda d: cells((today - d).days))
    with database.transaction() as conn:
        declare(conn, "main", "M1", "test", day=today - timedelta(declared_days_ago))
    return today
