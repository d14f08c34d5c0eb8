"""Read a file as an import does, and put its events on the topics for the workers to store."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from carbonline.models.text import Text
from carbonline.store.database import Database
from carbonline.store.plants import all_plants
from carbonline.streams.files.importing import Options, batches, open_event_file
from carbonline.streams.kafka.publisher import Publisher
from carbonline.streams.kafka.sending import send_records
from carbonline.streams.reader import Reader, Scope

_REJECTIONS_KEPT = 20


class SentFile(NamedTuple):
    sent: int
    rejected: int
    rejections: list[Text]  # the first few
    notes: list[Text]


def send_file(
    database: Database, publisher: Publisher, path: Path, options: Options, progress: Callable[[int, int], object]
) -> SentFile:
    sent = rejected = 0
    rejections: list[Text] = []
    with open_event_file(database, path, options) as events:
        with database.connection() as conn:
            reader = Reader(all_plants(conn), Scope(options.plant, options.source))
        for records in batches(events.records()):
            reasons = send_records(publisher, reader, records, database)
            sent, rejected = sent + len(records) - len(reasons), rejected + len(reasons)
            rejections = [*rejections, *reasons][:_REJECTIONS_KEPT]
            progress(events.rows_read, sum(part.rows for part in events.parts))
    return SentFile(sent, rejected, rejections, list(events.notes))
