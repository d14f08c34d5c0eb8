"""The part of an upgrade that SQL cannot do: deriving the ledger again, where the rules for that have changed."""

from carbonline.store import audit, upgrades
from carbonline.store.database import Database, lock
from carbonline.store.loading import loading


def upgrade_ledgers(database: Database) -> None:
    """Safe to interrupt and to run in several processes. Each returns only when all ledgers are current."""
    with database.connection() as conn:
        outdated = upgrades.outdated(conn)
    for plant_id in outdated:
        with database.transaction() as guard:
            lock(guard, "upgrade")
            if plant_id in upgrades.outdated(guard):
                # Only now, as every command comes through here and few need it.
                from carbonline.streams.rebuild import rebuild

                with loading(database, plant_id):
                    changed = rebuild(database, plant_id)
                upgrades.mark_current(guard, plant_id)
                if changed:
                    audit.record(guard, plant_id, "upgrade", "ledger.rederived", plant_id, {"lines": changed})
