"""Checking the latest declarations on request, as the monitor does by itself."""

from datetime import date
from typing import NamedTuple

from carbonline.labeling import validity
from carbonline.labeling.plant_scope import plant_snapshot, plant_transaction
from carbonline.models.validity import ValidityAssessment
from carbonline.store.database import Database


class Checked(NamedTuple):
    assessments: list[ValidityAssessment]
    is_declared: bool  # also if only after the day that was asked about


def check_declarations(
    database: Database, plant_id: str | None, *, product: str | None, as_of: date | None, actor: str
) -> Checked:
    """For a given day it only looks. For today it records ends and pauses, and raises their alerts."""
    with plant_snapshot(database, plant_id) as (conn, plant):
        declared = dict.fromkeys(one.declaration.product for one in validity.latest(conn, plant, product))
        if as_of:
            return Checked(validity.assess_latest(conn, plant, product, as_of), bool(declared))
    found = []
    # One transaction each, so that a product's labels wait for no other product's check.
    for name in declared:
        with plant_transaction(database, plant.id) as (conn, plant):
            found += validity.recheck(conn, plant, name, actor=actor)
    return Checked(found, bool(declared))
