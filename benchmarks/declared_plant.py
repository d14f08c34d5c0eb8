"""A plant whose products share a line, have over a year of daily history, and are declared."""

from datetime import UTC, datetime, timedelta
from itertools import islice
from uuid import uuid4

from carbonline.labeling import bills
from carbonline.labeling.declarations import declare
from carbonline.models.recipes.bills import BillLine
from carbonline.store import plants, stale
from carbonline.streams.ingest import ingest
from carbonline.streams.records import Record
from tests.support.plants import PLANT, factor, set_up

DAYS = 400
MATERIALS = ("cell", "glass", "frame", "film", "box")
KWP_A_PIECE, KGCO2E_A_KG = 0.6, 2
PIECES_A_DAY, KG_A_PIECE, KWH_A_PIECE = 100, 33, 10  # 33 kg of materials make a piece of 32 kg

_BOOK = """
INSERT INTO ledger (plant_id, day, owner_kind, owner, process, flow, stage, item, unit, supplier, via, quantity)
SELECT %(plant)s, %(today)s - ago, %(kind)s, owner, %(process)s, %(flow)s, '', item, %(unit)s, '', '', %(quantity)s
FROM unnest(%(owners)s::text[]) owner, generate_series(%(days)s, 1, -1) ago, unnest(%(items)s::text[]) item
"""
_COPY_DECLARATION = """
INSERT INTO declarations (id, plant_id, product, rule, value, unit, period_start, issued_on, valid_until, low_carbon,
                          assurance, declared_at, declared_by, content, frozen)
SELECT twin_id, plant_id, twin, rule, value, unit, period_start, issued_on, valid_until, low_carbon, assurance,
       declared_at, declared_by,
       replace(replace(content::text, id, twin_id), to_json(product)::text, to_json(twin)::text)::json, '{}'
FROM declarations, unnest(%(products)s::text[]) twin, LATERAL (SELECT lpad(twin, length(id), 'X')) named (twin_id)
WHERE id = %(id)s
"""


def materials(count):
    return (*MATERIALS, *(f"material-{number}" for number in range(count - len(MATERIALS))))


def set_up_products(database, count, *, items=MATERIALS, plant_id="main"):
    """Plants that are timed in turns need ids of their own, as a process remembers what it read by the plant's id."""
    products = [f"M{number}" for number in range(count)]
    site, product = PLANT.split("[products.M1]")
    site = site.replace("[plant]", f'[plant]\nid = "{plant_id}"')
    text = site + '[processes.line]\nallocate_by = "count"\n' + "".join(f"[products.{p}]{product}" for p in products)
    factors = [factor("grid", 0.6, "kgCO2e/kWh"), *(factor(item, KGCO2E_A_KG, "kgCO2e/kg") for item in items)]
    return set_up(database, text, factors)


def history(plant, turn=0):
    """One more event for each ledger line of each past day."""
    now, power_kwh = datetime.now(UTC), KWH_A_PIECE * PIECES_A_DAY * len(plant.products)
    for days_ago in range(DAYS, 0, -1):
        time = (now - timedelta(days_ago)).isoformat()
        events = [{"type": "energy", "process": "line", "item": "grid", "quantity": power_kwh, "unit": "kWh"}]
        for name in plant.products:
            events.append(made(name, PIECES_A_DAY))
            events += [used(name, KG_A_PIECE * PIECES_A_DAY // len(MATERIALS), item) for item in MATERIALS]
        yield from ({"id": f"{turn:04}-{days_ago:03}-{n:04}", "time": time, **event} for n, event in enumerate(events))


def book_history(database, plant, *, days=DAYS, items=MATERIALS, using=None):
    """The ledger that `history` gives, written directly, which is far quicker. Only `using` book their materials."""
    power_kwh = KWH_A_PIECE * PIECES_A_DAY * len(plant.products)
    each_kg = KG_A_PIECE * PIECES_A_DAY // len(items)
    names = "kind", "owners", "process", "flow", "items", "unit", "quantity"
    with database.connection() as conn:
        for values in (
            ("process", ["line"], "line", "energy", ["grid"], "kWh", power_kwh),
            ("product", list(plant.products), "line", "output", [""], "piece", PIECES_A_DAY),
            ("product", list(plant.products if using is None else using), "", "material", list(items), "kg", each_kg),
        ):
            common = {"plant": plant.id, "today": plant.day_of(datetime.now(UTC)), "days": days}
            conn.execute(_BOOK, common | dict(zip(names, values, strict=True)))
        conn.execute("VACUUM ANALYZE")


def book_a_gram(database, plant, days_ago):
    """On the first product. Its ledger must then be read again from that day, and its declaration judged again."""
    time = datetime.now(UTC) - timedelta(days_ago)
    store(database, [{"id": uuid4().hex, "time": time.isoformat(), **used("M0", 0.001)}])


def load_bills(database, plant, items):
    """Gives each product a bill of its own, and returns the plant with them."""
    lines = [BillLine(name, item, KG_A_PIECE / len(items), "kg") for name in plant.products for item in items]
    with database.transaction() as conn:
        bills.load(conn, plant.id, lines, "benchmark")
        return plants.get_plant(conn, plant.id)


def made(product, pieces):
    return {"type": "production", "product": product, "process": "line", "quantity": pieces, "unit": "piece"}


def used(product, mass_kg, item=MATERIALS[0]):
    return {"type": "material", "product": product, "item": item, "quantity": mass_kg, "unit": "kg"}


def store(database, events):
    """Returns how many there were."""
    records, count = (Record(event, "benchmark", b"") for event in events), 0
    while batch := list(islice(records, 10_000)):
        assert {fate.status for fate in ingest(database, batch)} == {"accepted"}
        count += len(batch)
    return count


def declare_one(database, plant, product, *, days_ago=30):
    with database.transaction() as conn:
        day = plant.day_of(datetime.now(UTC)) - timedelta(days_ago)
        return declare(conn, plant.id, product, "benchmark", day=day)


def declare_all(database, plant):
    with database.connection() as conn:
        conn.execute("VACUUM ANALYZE")
    for product in plant.products:
        declare_one(database, plant, product)


def declare_alike(database, plant):
    """The products' data are the same, so the first is declared and the others get copies, without frozen data."""
    first, *others = plant.products
    declared = declare_one(database, plant, first)
    with database.connection() as conn:
        conn.execute(_COPY_DECLARATION, {"id": declared.id, "products": others})
        conn.execute("ANALYZE declarations")
        stale.mark_all(conn, plant.id)
