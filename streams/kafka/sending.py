"""Put a file's events on the topics, under the ids that an import would give them."""

from collections.abc import Sequence

from carbonline.models.text import Text
from carbonline.store import former_ids
from carbonline.store.database import Database
from carbonline.streams.kafka.publisher import Publisher
from carbonline.streams.reader import Reader
from carbonline.streams.records import Record


def send_records(
    publisher: Publisher, reader: Reader, records: Sequence[Record], database: Database | None = None
) -> list[Text]:
    """Returns why each of the others was held back. The sender still has the file, and can mend it."""
    batch = reader.read(records)
    reasons = batch.objected | {position: entry.reason for position, entry in batch.unread.items()}
    arrivals = [arrival for of_plant in batch.arrivals.values() for arrival in of_plant]
    if database and any(arrival.former_id for arrival in arrivals):
        # Version 0.1 stored some rows under another id, by which a worker could not tell a repeat.
        with database.connection() as conn:
            stored = {key: former_ids.recognise(conn, key, of_plant) for key, of_plant in batch.arrivals.items()}
        arrivals = [arrival for arrival in arrivals if arrival.key not in stored[arrival.plant_id]]
    publisher.send_events({**a.fields, "plant": a.plant_id} for a in arrivals if a.position not in reasons)
    return [reason.at(records[position].place) for position, reason in sorted(reasons.items())]
