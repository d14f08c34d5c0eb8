"""The plants of an installation, each with its main counts."""

from datetime import datetime
from typing import Any

from carbonline.models.plant import Plant
from carbonline.store import declarations, labels, plants
from carbonline.store.database import Connection


def plant_summaries(conn: Connection, now: datetime) -> list[dict[str, Any]]:
    return [_summary(conn, plant, now) for plant in plants.all_plants(conn).values()]


def _summary(conn: Connection, plant: Plant, now: datetime) -> dict[str, Any]:
    latest = declarations.states(conn, plant.id, latest_only=True)
    return {
        **plant.site.model_dump(include={"id", "name", "timezone", "public_url", "example"}),
        "today": plant.day_of(now),
        "version": plants.current_version(conn, plant.id),
        "products": len(plant.products),
        "valid_declarations": sum(state.status == "valid" for state in latest),
        "labels": labels.count(conn, plant.id),
    }
