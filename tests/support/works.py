"""A plant with a declaration that holds today, and ways to end it."""

from datetime import UTC, datetime, timedelta

from fastapi.testclient import TestClient

from carbonline.labeling import declarations, validity
from carbonline.labeling.labels.issuing import issue
from carbonline.labeling.labels.orders import Order
from carbonline.models.days import midnight
from carbonline.models.matching.confirmation import Confirmation
from carbonline.service.app import create_app
from carbonline.store import confirmations, labels, print_jobs
from carbonline.store import declarations as stored
from tests.support.api import bearer
from tests.support.plants import FACTORS, PLANT, energy, factor, send, set_up

GTIN = 'gtin = "09521234543213"\n'
# For the end of PLANT's product: with it the module has no reservation, and the same result.
UNRESERVED = """not_used = [
    { group = "glass", reason = "example" },
    { group = "frame", reason = "example" },
    { group = "backsheet_encapsulant", reason = "example" },
    { group = "packaging", reason = "example" },
]
[items.cell]
mass_kg = 0.45
[report]
secondary_reason = "example"
"""


class Works:
    """1,000 modules of 600 W from 72,000 cells and 20,000 kWh: (114,480 + 12,000) / 600 = 210.8 kgCO2e/kWp."""

    def __init__(self, database, text=PLANT, declared_days_ago=30):
        factors, legs = FACTORS, {}
        if UNRESERVED in text:
            factors = (
                FACTORS[0],
                factor("cell", 1.59, "kgCO2e/piece", group="cells"),
                factor("barrow", 0, "kgCO2e/t.km"),
            )
            legs = {"mass_kg": 32_400, "legs": [{"mode": "barrow", "distance_km": 1}]}
        self.database, self.plant = database, set_up(database, text, factors)
        self.today = datetime.now(UTC).astimezone(self.plant.zone).date()
        for days_ago in range(declared_days_ago + 360, 0, -30):
            common = {"time": self.ago(days_ago), "product": "M1"}
            self.send(
                {"id": f"o{days_ago}", "type": "production", "quantity": 1000, "unit": "piece", **common},
                {
                    "id": f"c{days_ago}",
                    "type": "material",
                    "item": "cell",
                    "quantity": 72_000,
                    "unit": "piece",
                    **common,
                    **legs,
                },
                energy(f"supply{days_ago}", 20_000, **common),
            )
        self.declaration = self.declare(day=self.today - timedelta(declared_days_ago))

    def ago(self, days):
        return midnight(self.today - timedelta(days), self.plant.zone) + timedelta(minutes=1)

    def send(self, *events):
        assert {fate.status for fate in send(self.database, *events, plant=self.plant.id)} == {"accepted"}

    def declare(self, **options):
        with self.database.transaction() as conn:
            return declarations.declare(conn, self.plant.id, "M1", "test", **options)

    def drift(self, days_ago=10):
        """Adds over a tenth to the footprint, and confirms it. Nothing checks it yet."""
        self.send(energy("furnace", 400_000, self.ago(days_ago)))
        day = self.today - timedelta(days_ago)
        with self.database.transaction() as conn:
            confirmations.add(
                conn, self.plant.id, Confirmation("product", "M1", "grid", day, day, "A new furnace", "test")
            )

    def recheck(self):
        with self.database.transaction() as conn:
            return validity.recheck(conn, self.plant, "M1")[0]

    def withdraw(self, conn):
        declarations.withdraw(conn, self.plant, self.declaration.id, "a secret reason", "test")

    def issue(self, *serials, at=None, **options):
        clock = {"clock": lambda: at} if at else {}
        return issue(self.database, self.plant.id, Order("M1", serials, **options), "test", **clock)

    def headers(self, role):
        return bearer(self.database, role, plant=self.plant.id)

    def client(self, **options):
        return TestClient(create_app(self.database, **options), headers={"Accept-Language": "en"})

    @property
    def status(self):
        with self.database.connection() as conn:
            return stored.get(conn, self.plant.id, self.declaration.id).status

    @property
    def reprints(self):
        """By the serial of each label."""
        with self.database.connection() as conn:
            return {label.serial: count for label, count in labels.page(conn, self.plant.id, limit=10_000)}

    @property
    def jobs(self):
        with self.database.connection() as conn:
            return print_jobs.find(conn, self.plant.id, oldest_first=True)


def waits_for_a_lock(database):
    with database.connection() as conn:
        query = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'"
        return conn.execute(query).rowcount > 0
