"""Fill a database with the example plants."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import islice

from carbonline.labeling import bills
from carbonline.labeling.declarations import declare
from carbonline.labeling.labels.issuing import issue
from carbonline.labeling.labels.orders import Order
from carbonline.models.days import midnight
from carbonline.models.plant import Plant
from carbonline.models.text import Refusal
from carbonline.service.demo.examples import PLANT_IDS, read_example
from carbonline.service.demo.sheets import import_and_undo
from carbonline.service.demo.simulation import Fields, Simulation
from carbonline.store import books
from carbonline.store.database import Database
from carbonline.streams.apply import apply_plant
from carbonline.streams.ingest import ingest
from carbonline.streams.monitor import catch_up
from carbonline.streams.records import Record

ACTOR = "demo"
_BATCH = 5000


def seed(
    database: Database, public_url: str = "https://carbon.example.com", plant_ids: Iterable[str] = PLANT_IDS
) -> dict[str, Simulation]:
    """History up to now, declarations, labels and checks. The simulations that are returned go on from there."""
    now, simulations = datetime.now(UTC), {}
    for plant_id in plant_ids:
        example = read_example(plant_id, public_url, now.date())
        apply_plant(database, example.plant, example.factors, ACTOR)
        with database.transaction() as conn:
            bills.load(conn, plant_id, example.bills, ACTOR)
        simulation = simulations[plant_id] = Simulation(example, now)
        store_events(database, simulation.history())
        if plant_id == "solar":
            import_and_undo(database, plant_id, product="M600", day=now.date() - timedelta(3), actor=ACTOR)
        with database.connection() as conn:
            books.analyse(conn)
        _declare(database, simulation)
        _label(database, simulation)
    catch_up(database)
    return simulations


def store_events(database: Database, events: Iterable[Fields]) -> None:
    records = (Record(fields, "demo", b"") for fields in events)
    while batch := list(islice(records, _BATCH)):
        for fate in ingest(database, batch):
            if fate.reason:
                raise ValueError(f"the example event {fate.id} is wrong: {fate.reason}")


def _declare(database: Database, simulation: Simulation) -> None:
    plant = simulation.plant
    for product, recipe in simulation.behaviour.products.items():
        if recipe.declared_days_ago is None:
            continue
        day = plant.day_of(simulation.started) - timedelta(recipe.declared_days_ago)
        evening = midnight(day, plant.zone) + timedelta(hours=18)
        for rule in plant.products[product].rules:
            with database.transaction() as conn:
                declare(conn, plant.id, product, ACTOR, day=day, rule=rule, now=evening)


def _label(database: Database, simulation: Simulation) -> None:
    for product, recipe in simulation.behaviour.products.items():
        if recipe.declared_days_ago is None or not recipe.labelled:
            continue
        for days_ago in (recipe.declared_days_ago - 1, 7, 0):
            # By the later days one declaration has ended, and another is paused.
            with suppress(Refusal):
                _label_at(database, simulation.plant, product, simulation.started - timedelta(days_ago))


def _label_at(database: Database, plant: Plant, product: str, moment: datetime) -> None:
    batch = f"{product}-{plant.day_of(moment):%Y%m%d}"
    serials = [f"{plant.day_of(moment):%y%m%d}{number:04}" for number in range(1, 6)]
    issue(database, plant.id, Order(product=product, serials=serials, batch=batch), ACTOR, clock=lambda: moment)
