"""Messages as a consumer hands them over, stored without a broker."""

from threading import Event
from types import SimpleNamespace

from carbonline.store.loading import is_loading
from carbonline.streams.kafka.intake import Intake
from carbonline.streams.kafka.publisher import encode
from tests.support.plants import energy


def messages_of(*values):
    return [SimpleNamespace(topic="t", partition=0, offset=n, value=encode(v)) for n, v in enumerate(values)]


def store(database, *values, stop=None):
    intake = Intake(database, stop or Event())
    return intake.store(intake.read(messages_of(*values)))


def is_held(database, plant_id="main"):
    """Whether an end that rests on the plant's ledger would have to wait."""
    with database.connection() as conn:
        return is_loading(conn, plant_id)


def lot(works, days_ago, kwh):
    """One more for `Works`, whose lots take 20,000 kWh. With 380,000, the footprint rises by over a tenth."""
    common = {"time": works.ago(days_ago), "product": "M1"}
    yield {"id": f"output-{days_ago}", "type": "production", "quantity": 1000, "unit": "piece", **common}
    yield {"id": f"cells-{days_ago}", "type": "material", "item": "cell", "quantity": 72_000, "unit": "piece", **common}
    yield energy(f"power-{days_ago}", kwh, **common)
