"""Follow one plant's broker. A message is acknowledged only after its events are committed."""

import logging
import time
from contextlib import ExitStack, closing
from threading import Event

from carbonline.models.plant import Plant
from carbonline.models.plant.mqtt import Mqtt
from carbonline.models.text import Text
from carbonline.store import mqtt, plants
from carbonline.store.database import Connection, Database
from carbonline.streams.ingest import Scope, ingest
from carbonline.streams.loops import now_and_then, repeat
from carbonline.streams.mqtt import kept
from carbonline.streams.mqtt.live import Live
from carbonline.streams.mqtt.mapping import records_of
from carbonline.streams.mqtt.session import BrokerDown, Credentials, Message, Session, client_id_of, wait_for_any

log = logging.getLogger(__name__)

RETRY_S = 2.0
_POLL_S = 0.5
_NOTE_SEEN_EVERY_S = 30.0


def follow(database: Database, plant_id: str, stop: Event) -> None:
    """Run until stopped. Of all processes that do so for a plant, one is connected and the rest stand by.

    In a database outage the connection is dropped, so the backlog waits at the broker and not in memory.
    """

    def take_turn() -> None:
        with mqtt.sole_consumer(database, plant_id) as conn:
            while conn and not stop.is_set() and (plant := plants.get_plant(conn, plant_id)).mqtt:
                try:
                    _consume(database, conn, plant, plant.mqtt, stop)
                except BrokerDown as down:
                    _note(conn, plant_id, down.text)
                    stop.wait(RETRY_S)

    repeat(f"MQTT for {plant_id}", take_turn, stop, RETRY_S)


def _consume(database: Database, conn: Connection, plant: Plant, config: Mqtt, stop: Event) -> None:
    """Returns when the connection's settings change. Other changes of the plant file apply from the next batch."""
    with ExitStack() as stack:
        session, live = _kept_session(conn, plant, config, stack), stack.enter_context(closing(Live()))
        note_seen = now_and_then(lambda: kept.note_seen(conn, plant, config), _NOTE_SEEN_EVERY_S)
        subscribed: dict[str, int] = {}
        noted: list[Text | None] = []
        messages: list[Message] = []
        dated: list[Message] = []
        next_look = 0.0
        while not stop.is_set():
            if messages or dated or time.monotonic() > next_look:
                # On the connection that holds the lock, so this also fails if the lock was lost.
                plant, next_look = plants.get_plant(conn, plant.id), time.monotonic() + 1
            if plant.mqtt is None or _connection_of(plant.mqtt) != _connection_of(config):
                return
            if batch := [*messages, *dated]:
                records = [record for m in batch for record in records_of(plant, m.topic, m.payload, m.arrived)]
                ingest(database, records, Scope(plant.id))
            if session:
                if messages:
                    session.acknowledge(messages)
                note_seen()
                if plant.mqtt.kept_subscriptions != subscribed:
                    kept.subscribe(conn, plant.id, session, subscribed := plant.mqtt.kept_subscriptions)
                    log.info("MQTT for %s follows %s", plant.id, ", ".join(subscribed))
            live.keep_up(plant, plant.mqtt)
            if noted != [problem := (session and session.shortfall(subscribed)) or live.problem]:
                noted = [problem]
                _note(conn, plant.id, problem)
            wait_for_any([one for one in (session, live.session) if one], _POLL_S)
            messages, dated = session.receive(0) if session else [], live.receive()


def _kept_session(conn: Connection, plant: Plant, config: Mqtt, stack: ExitStack) -> Session | None:
    if not config.kept_subscriptions:
        mqtt.save_filters(conn, plant.id, ())  # the live session takes its name, which ends it
        return None
    session = stack.enter_context(closing(Session(config, client_id_of(plant), Credentials.of(plant.id))))
    kept.resume(conn, plant, config, session)
    return session


def _connection_of(config: Mqtt) -> tuple[object, ...]:
    return config.address, config.tls, config.client_id, config.live_client_id, bool(config.kept_subscriptions)


def _note(conn: Connection, plant_id: str, problem: Text | None) -> None:
    if mqtt.note_state(conn, plant_id, problem) and problem:
        log.warning("%s", problem)
