"""Kafka messages as a consumer fetches them, and their way to the ledger."""

import json
from itertools import count
from types import SimpleNamespace

from carbonline.store import plants, quarantine
from carbonline.streams.envelopes.messages import records_of
from carbonline.streams.ingest import Tally, ingest

_OFFSETS = count()


def _bytes(value):
    return value if value is None or isinstance(value, bytes) else json.dumps(value).encode()


def message(value, key=None, topic="carbonline.energy", headers=None):
    stated = [(name, text.encode()) for name, text in (headers or {}).items()]
    return SimpleNamespace(
        topic=topic, partition=0, offset=next(_OFFSETS), key=_bytes(key), value=_bytes(value), headers=stated
    )


def consume(database, *messages):
    with database.connection() as conn:
        known = plants.all_plants(conn)
    return Tally().add(ingest(database, records_of(messages, known)))


def reasons(database, plant="main"):
    with database.connection() as conn:
        return [entry.reason.en for entry in quarantine.page(conn, plant)]
