"""A plant whose products share lines, have over a year of daily history, and are declared."""

from datetime import UTC, datetime, timedelta
from itertools import islice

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
SELECT %(plant)s, %(today)s - ago, %(kind)s, owner, process, %(flow)s, '', item, %(unit)s, '', '', %(quantity)s
FROM unnest(%(owners)s::text[], %(processes)s::text[]) o (owner, process), generate_series(%(days)s, 1, -1) ago,
     unnest(%(items)s::text[]) item
"""
_COPY_DECLARATION = """
INSERT INTO declarations (id, plant_id, product, rule, value, unit, period_start, issued_on, valid_until, low_carbon,
                          assurance, declared_at, declared_by, content, frozen)
SELECT twin_id, plant_id, twin, rule, value, unit, period_start, issued_on, valid_until, low_carbon, assurance,
       declared_at, declared_by,
       replace(replace(replace(content::text, id, twin_id), to_json(product)::text, to_json(twin)::text),
               to_json(%(line)s::text)::text, to_json(line)::text)::json, '{}'
FROM declarations, unnest(%(products)s::text[], %(lines)s::text[]) t (twin, line),
     LATERAL (SELECT lpad(twin, length(id), 'X')) named (twin_id)
WHERE id = %(id)s
"""


def materials(count):
    return (*MATERIALS, *(f"material-{number}" for number in range(count - len(MATERIALS))))


def set_up_products(database, count, *, lines=1, items=MATERIALS):
    products = [f"M{number}" for number in range(count)]
    site, product = PLANT.split("[products.M1]")
    processes = "".join(f'[processes.line{number or ""}]\nallocate_by = "count"\n' for number in range(lines))
    text = site + processes + "".join(f"[products.{p}]{product}" for p in products)
    factors = [factor("grid", 0.6, "kgCO2e/kWh"), *(factor(item, KGCO2E_A_KG, "kgCO2e/kg") for item in items)]
    return set_up(database, text, factors)


def lines_of(plant):
    """The line of each product, in their order."""
    lines = list(plant.processes)
    return [lines[number % len(lines)] for number in range(len(plant.products))]


def history(plant, turn=0):
    """One more event for each ledger line of each past day, in a plant of one line."""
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
    using, lines = list(plant.products if using is None else using), list(plant.processes)
    power_kwh = KWH_A_PIECE * PIECES_A_DAY * len(plant.products) // len(lines)
    each_kg = KG_A_PIECE * PIECES_A_DAY // len(items)
    names = "kind", "owners", "processes", "flow", "items", "unit", "quantity"
    with database.connection() as conn:
        for values in (
            ("process", lines, lines, "energy", ["grid"], "kWh", power_kwh),
            ("product", list(plant.products), lines_of(plant), "output", [""], "piece", PIECES_A_DAY),
            ("product", using, [""] * len(using), "material", list(items), "kg", each_kg),
        ):
            common = {"plant": plant.id, "today": plant.day_of(datetime.now(UTC)), "days": days}
            conn.execute(_BOOK, common | dict(zip(names, values, strict=True)))
        conn.execute("VACUUM ANALYZE")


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
    (first, *others), (line, *lines) = plant.products, lines_of(plant)
    declared = declare_one(database, plant, first)
    with database.connection() as conn:
        conn.execute(_COPY_DECLARATION, {"id": declared.id, "line": line, "products": others, "lines": lines})
        conn.execute("ANALYZE declarations")
        stale.mark_all(conn, plant.id)
