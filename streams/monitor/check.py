"""Validity and history of the products that a refresh has queued."""

from datetime import UTC, date, datetime, timedelta

from carbonline.labeling import validity
from carbonline.labeling.footprints import prices_of, today
from carbonline.models.footprint import Books, daily, monthly
from carbonline.models.periods import Period, window
from carbonline.models.plant import Plant
from carbonline.store import books, footprints, monitor, plants
from carbonline.store.database import Connection, Database, try_lock
from carbonline.streams.monitor.refresh import followed

# With so many products waiting, validity comes first, and a history that is longer than this gets a second turn.
_MANY_WAITING = 20
_SHORT_HISTORY = timedelta(days=62)


def check_next(database: Database, now: datetime | None = None) -> bool:
    """Check the product that has waited longest. False if none waits."""
    with database.transaction() as conn:
        waiting = monitor.oldest_due(conn)
        for plant_id, product in waiting:
            if try_lock(conn, "check", plant_id, product):
                is_hurried = len(waiting) >= _MANY_WAITING and not monitor.has_second_turn(conn, plant_id, product)
                if since := monitor.take_due(conn, plant_id, product):
                    plant = plants.get_plant(conn, plant_id)
                    if is_hurried and product in plant.products and today(plant, now) - since > _SHORT_HISTORY:
                        monitor.add_second_turn(conn, plant_id, product, since)
                        validity.recheck(conn, plant, product, now=now)
                    else:
                        _check(conn, plant, product, since, now)
                return True
    return False


def _check(conn: Connection, plant: Plant, product: str, since: date, now: datetime | None) -> None:
    footprints.clear_history(conn, plant.id, product, since)
    if product not in plant.products:
        return
    day = today(plant, now)
    days = Period(max(since, footprints.first_output(conn, plant.id, product) or day), day)
    starts = [validity.span_of(standing.declaration, day).start for standing in validity.latest(conn, plant, product)]
    loaded = books.load(conn, plant, [product], Period(min([window(days.start).start, *starts]), day))
    _add_history(conn, loaded, product, days)
    # Last, as it takes the lock that labels wait for.
    validity.recheck(conn, plant, product, now=now or datetime.now(UTC), loaded=loaded)


def _add_history(conn: Connection, loaded: Books, product: str, days: Period) -> None:
    plant, prices = loaded.plant, prices_of(conn, loaded.plant)
    from_month_start = Period(days.start.replace(day=1), days.end)
    for _, name in followed(conn, plant, product):
        rule = plant.rule_of(product, name)
        rolling = daily(loaded, prices, product, days, rule)
        months = monthly(loaded, prices, product, from_month_start, rule)
        footprints.add_history(conn, plant.id, product, name, rolling, months)
