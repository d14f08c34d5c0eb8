"""A connection together with the plant that a command or a request is about. None names the only plant."""

from collections.abc import Iterator
from contextlib import contextmanager

from carbonline.models.plant import Plant
from carbonline.store import plants
from carbonline.store.database import Connection, Database


@contextmanager
def plant_snapshot(database: Database, plant_id: str | None) -> Iterator[tuple[Connection, Plant]]:
    """For reading: the plant and its data as they stood at one moment."""
    with database.snapshot() as conn:
        yield conn, plants.get_plant(conn, plant_id)


@contextmanager
def plant_transaction(database: Database, plant_id: str | None) -> Iterator[tuple[Connection, Plant]]:
    """For an act: a refusal undoes all of it."""
    with database.transaction() as conn:
        yield conn, plants.get_plant(conn, plant_id)


def current_plant(database: Database, plant_id: str | None) -> Plant:
    """For a use case that opens its own connections."""
    with database.connection() as conn:
        return plants.get_plant(conn, plant_id)
