"""One of the module plant's meters as a simulated Modbus device, which a real collector reads."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from threading import Event

from carbonline.models.plant.written import Written
from carbonline.service.background import Job
from carbonline.service.demo.seeding import ACTOR
from carbonline.service.demo.simulation import Simulation
from carbonline.service.settings import Settings
from carbonline.store.database import Database
from carbonline.streams.collect.extra import missing_packages
from carbonline.streams.plant_edits import edit_plant

METER = "E1"
_COUNTS_PER_KWH = 10_000


@contextmanager
def polled_meter(database: Database, simulation: Simulation) -> Iterator[dict[str, Job]]:
    """Yields the collector's job. Without the `collect` extra there is none, and the meter sends events."""
    if missing_packages():
        yield {}
        return
    from carbonline.service.demo.modbus_simulator import counting_device, modbus_simulator
    from carbonline.streams.collect.collector import Collector
    from carbonline.streams.collect.destinations import OwnDatabase
    from carbonline.streams.collect.spool import Spool

    def count() -> int:
        return round(simulation.displayed(METER, datetime.now(UTC)) * _COUNTS_PER_KWH)

    def add_poll(content: Written) -> None:
        where = {"protocol": "modbus", "address": f"tcp://127.0.0.1:{port}", "device": 1, "register": 0}
        content["meters"][METER]["poll"] = where | {
            "format": "uint64",
            "scale": 1 / _COUNTS_PER_KWH,
            "every_seconds": 5,
        }

    def collect(database: Database, settings: Settings, stop: Event) -> None:
        with closing(Spool()) as spool:
            Collector(OwnDatabase(database, simulation.plant.id), spool).run(stop)

    with modbus_simulator([counting_device(1, count)]) as port:
        edit_plant(database, simulation.plant.id, add_poll, ACTOR, as_admin=True)
        simulation.polled.add(METER)
        yield {"example collector": collect}
