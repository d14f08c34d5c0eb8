"""Keep asking each broker where our partitions end."""

import asyncio
import logging
import time
from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from threading import Lock

from carbonline.store.positions import Partition, Position
from carbonline.streams.kafka.client import END, NO_LEADER, Client
from carbonline.streams.kafka.reach import Reach, Reading

log = logging.getLogger(__name__)

_OVERDUE_S = 5
_COMPLAIN_EVERY_S = 30


class Ends:
    """`ask` runs on the client's loop, and the rest on any thread."""

    def __init__(self) -> None:
        self.answered_at = float("-inf")  # by any broker, on the monotonic clock
        self._reaches: dict[Partition, Reach] = defaultdict(Reach)
        self._lock = Lock()
        self._questions: dict[int, asyncio.Task[None]] = {}
        self._heard_at: dict[Partition, float] = {}
        self._complained_at = float("-inf")

    def position(self, partition: Partition, stored_to: int) -> Position:
        with self._lock:
            reach = self._reaches[partition]
            return Position(stored_to, reach.end, reach.read_to(stored_to))

    async def ask(self, client: Client, ours: Collection[Partition], moment: datetime | None) -> None:
        """Returns at once. A broker that still owes an answer is not asked again."""
        now, leaders = time.monotonic(), await client.by_leader(ours)
        self._heard_at = {partition: self._heard_at.get(partition, now) for partition in ours}
        overdue = {partition for partition, heard_at in self._heard_at.items() if now - heard_at > _OVERDUE_S}
        if overdue or not ours:
            # A frozen broker breaks no connection, so nothing else would have us look for its successors.
            leaders.setdefault(NO_LEADER, [])
        for leader, partitions in leaders.items():
            if (last := self._questions.get(leader)) and last.done():
                self._questions.pop(leader).result()
            if leader not in self._questions:
                self._questions[leader] = asyncio.create_task(self._read(client, leader, partitions, moment))
        if overdue and now - self._complained_at > _COMPLAIN_EVERY_S:
            self._complained_at = now
            _complain({leader: overdue.intersection(partitions) for leader, partitions in leaders.items()})

    async def _read(self, client: Client, leader: int, partitions: list[Partition], moment: datetime | None) -> None:
        if leader == NO_LEADER:
            if await client.look_for_leaders():
                self.answered_at = time.monotonic()
            return
        asked_s = time.monotonic()
        for partition, end in (await client.offsets(leader, partitions, END)).items():
            self.answered_at = self._heard_at[partition] = time.monotonic()
            with self._lock:
                self._reaches[partition].note(Reading(moment, asked_s, self.answered_at, end))


def _complain(by_leader: dict[int, set[Partition]]) -> None:
    for leader, partitions in by_leader.items():
        if partitions:
            names = ", ".join(f"{topic}[{number}]" for topic, number in sorted(partitions))
            cause = "no leader" if leader == NO_LEADER else f"no answer from broker {leader}"
            log.warning("%s for %s; the other partitions go on. Check the brokers", cause, names)
