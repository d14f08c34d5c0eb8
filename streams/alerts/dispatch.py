"""Deliver the outbox, at least once, from any number of processes.

Each channel has its own thread and holds no database connection while it waits for the network,
so a dead channel delays nothing else.
"""

import logging
from datetime import timedelta
from threading import Event

from carbonline.models.plant import Plant
from carbonline.store import alerts, deliveries, plants
from carbonline.store.database import Connection, Database
from carbonline.store.deliveries import TOPIC, Due, channel_name
from carbonline.streams.alerts.channels import courier_for, destination
from carbonline.streams.alerts.courier import Courier, Undelivered
from carbonline.streams.alerts.lanes import LEASE, Lanes, retry_wait
from carbonline.streams.alerts.message import compose

log = logging.getLogger(__name__)

GIVE_UP_AFTER = timedelta(days=3)


class Dispatcher:
    def __init__(self, database: Database, pages_url: str, stop: Event, topic: Courier | None = None) -> None:
        self._database, self._pages_url, self._topic = database, pages_url, topic
        self._lanes = Lanes("alerts", stop)

    def step(self) -> None:
        """Queue new alerts, and start serving each channel that has something due."""
        self._lanes.raise_bugs()
        with self._database.connection() as conn:
            for plant in plants.all_plants(conn).values():
                deliveries.queue_for_channels(conn, plant.id, plant.channels)
                if self._topic:
                    deliveries.queue_for_topic(conn, plant.id)
                for name in deliveries.due_channels(conn, plant.id):
                    if name != TOPIC or self._topic:
                        self._lanes.serve(plant.id, name, self._deliver_one)

    def join(self) -> None:
        self._lanes.join()

    def _deliver_one(self, plant_id: str, name: str) -> bool:
        """False where the channel has nothing that this process can do now."""
        with self._database.connection() as conn:
            if (due := deliveries.next_due(conn, plant_id, name)) is None:
                return False
            # Read after the delivery, so that a channel which is missing was removed and not just added.
            plant = plants.get_plant(conn, plant_id)
            raised = alerts.get(conn, plant_id, due.alert_id)
            if name != TOPIC and not _still_wanted(plant, name, due, raised):
                deliveries.drop(conn, plant_id, due.id)
                return True
            courier = self._courier(conn, plant, name)
            if courier is None or not deliveries.take_turn(conn, destination(plant, name), LEASE):
                return False
            if (now_due := deliveries.next_due(conn, plant_id, name)) is None or now_due.id != due.id:
                deliveries.end_turn(conn, destination(plant, name), timedelta())
                return True
            message = compose(conn, plant, raised, self._pages_url)
        failure = None
        try:
            courier.send(message, due.recipient)
        except Undelivered as error:
            failure = error
        self._record(plant, name, due, failure, courier.spacing_s)
        return True

    def _courier(self, conn: Connection, plant: Plant, name: str) -> Courier | None:
        try:
            return self._topic if name == TOPIC else courier_for(plant, name)
        except Undelivered as error:
            if deliveries.note(conn, plant.id, name, error.text):
                log.warning("alerts for %s of plant %s wait: %s", name, plant.id, error)
            return None

    def _record(self, plant: Plant, name: str, due: Due, failure: Undelivered | None, pause_s: float) -> None:
        with self._database.transaction() as conn:
            if failure is None:
                deliveries.mark_sent(conn, plant.id, due.id)
            else:
                pause_s = max(pause_s, failure.pause_s, 1)
                # Programs count on the topic having every alert. For people, news this old has lost its use.
                retry_in = retry_wait(due.attempts) if name == TOPIC or due.age < GIVE_UP_AFTER else None
                deliveries.mark_failed(conn, plant.id, due.id, failure.text, retry_in)
                log.warning(
                    "alert %d did not reach %s and %s: %s",
                    due.alert_id,
                    channel_name(name, due.recipient),
                    "will be retried" if retry_in else "is given up",
                    failure,
                )
            deliveries.end_turn(conn, destination(plant, name), timedelta(seconds=pause_s))


def _still_wanted(plant: Plant, name: str, due: Due, raised: alerts.Raised) -> bool:
    answered = raised.alert.kind == "reminder" and raised.acknowledged_at is not None
    return name in plant.channels and due.recipient in plant.channels[name].recipients and not answered
