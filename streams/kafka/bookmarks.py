"""A worker's positions, as the database keeps them. Each method may raise an `Outage`."""

import logging
from collections.abc import Collection, Mapping
from datetime import datetime

from carbonline.store import alerts, plants, positions
from carbonline.store.database import Connection, Database
from carbonline.store.positions import Partition, Position
from carbonline.streams.envelopes.messages import followed_topics
from carbonline.streams.kafka.losses import loss_alert
from carbonline.streams.kafka.settings import KafkaSettings
from carbonline.streams.kafka.subscription import plants_by_topic

log = logging.getLogger(__name__)


class Bookmarks:
    def __init__(self, settings: KafkaSettings, database: Database, feed: str) -> None:
        self._settings, self._database, self._feed = settings, database, feed

    def starts(self, shared: Collection[Partition], committed: Mapping[Partition, int]) -> dict[Partition, int]:
        """Where to go on in the partitions that the group has an offset for. `shared` are those of all workers.

        The database is behind the group after a restore, and ahead of it when someone has rewound the group.
        """
        with self._database.connection() as conn:
            topics = plants_by_topic(self._settings, followed_topics(plants.all_plants(conn)))
            positions.follow(conn, self._feed, topics, shared)
            stored = positions.stored(conn, self._feed)
        return {partition: min(offset, stored.get(partition, offset)) for partition, offset in committed.items()}

    def keep(self, reached: Mapping[Partition, Position]) -> datetime:
        """Also raises the alert for what `skip` has counted. Returns the database's time."""
        with self._database.connection() as conn:
            positions.advance(conn, self._feed, reached)
            with conn.transaction():
                if losses := positions.take_losses(conn, self._feed):
                    self._alert(conn, losses)
            return positions.now(conn)

    def _alert(self, conn: Connection, losses: Mapping[Partition, int]) -> None:
        known = plants.all_plants(conn)
        owners = plants_by_topic(self._settings, followed_topics(known))
        for plant_id in sorted(known):
            if own := {part: lost for part, lost in losses.items() if plant_id in (owners.get(part[0]) or known)}:
                alerts.record(conn, plant_id, loss_alert(own))

    def skip(self, partition: Partition, *, first: int, stored_to: int | None) -> None:
        """Go on at `first`, as all before it is deleted."""
        with self._database.connection() as conn:
            lost = positions.skip(conn, self._feed, partition, first=first, stored_to=stored_to)
        if lost:
            place = {"topic": partition[0], "partition": partition[1]}
            log.error("the broker deleted %d messages before they were read; send them again", lost, extra=place)
