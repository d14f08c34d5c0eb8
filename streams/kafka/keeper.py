"""Write a worker's positions to the database, without ever waiting long for it."""

import asyncio
from contextlib import suppress
from datetime import datetime

from carbonline.store.database import Outage
from carbonline.store.positions import Partition, Position
from carbonline.streams.kafka.bookmarks import Bookmarks
from carbonline.streams.kafka.offsets import Offsets

KEEP_WITHIN_S = 2


class Keeper:
    """One write at a time, so that threads do not pile up during an outage."""

    def __init__(self, bookmarks: Bookmarks) -> None:
        self._bookmarks = bookmarks
        self._writing: asyncio.Task[datetime | None] | None = None

    async def keep(self, offsets: Offsets, reached: dict[Partition, Position]) -> datetime | None:
        """Returns the database's time, if it answered."""
        if self._writing and not self._writing.done():
            await asyncio.wait([self._writing], timeout=KEEP_WITHIN_S)
        if self._writing is None or self._writing.done():
            self._writing = asyncio.create_task(self._write(offsets, reached))
        writing = self._writing
        await asyncio.wait([writing], timeout=KEEP_WITHIN_S)
        return writing.result() if writing.done() else None

    async def _write(self, offsets: Offsets, reached: dict[Partition, Position]) -> datetime | None:
        with suppress(*Outage):
            moment = await asyncio.to_thread(self._bookmarks.keep, reached)
            offsets.kept = {partition: position.offset for partition, position in reached.items()}
            return moment
        return None
