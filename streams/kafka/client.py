"""aiokafka's consumer, with questions that one broker or partition cannot hold up for the others.

Its own methods wait until every partition has answered. These reach into it through names that are not public.
Everything here runs on the loop that the client was made on.
"""

import asyncio
from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import aiokafka
from aiokafka.consumer.fetcher import PartitionRecords
from aiokafka.errors import KafkaError
from aiokafka.protocol.metadata import MetadataRequest
from aiokafka.protocol.offset import OffsetRequest
from aiokafka.record.control_record import ABORT_MARKER, ControlRecord

from carbonline.streams.kafka.offsets import Partition
from carbonline.streams.kafka.servers import BrokerUnavailable, await_servers
from carbonline.streams.kafka.settings import KafkaSettings

NO_LEADER = -1
FIRST, END = -2, -1  # as Kafka's protocol asks for them

# Behind an open transaction lie messages that cannot be read yet. They are a backlog too.
_READ_UNCOMMITTED = 0
_METADATA_PAUSE_S = 0.25
_GREET_WITHIN_S = 10


# With its default, a broker may answer a question about a missing topic by creating it with one replica.
aiokafka.client.MetadataRequest = partial(MetadataRequest, allow_auto_topic_creation=False)


def _ends_an_abort(_: object, markers: Iterable[Any]) -> bool:
    """Compaction leaves a marker's batch empty, on which aiokafka raises at every try. It still ends a transaction."""
    return all(ControlRecord.parse(marker.key) == ABORT_MARKER for marker in markers)


PartitionRecords._contains_abort_marker = _ends_an_abort


class Fetched(NamedTuple):
    messages: dict[Partition, list[Any]]
    # Of the partitions that have answered a fetch. These lie past transaction markers and aborted messages too.
    positions: dict[Partition, int]


class Client:
    def __init__(self, settings: KafkaSettings, drain_within_s: float) -> None:
        self._settings, session_ms = settings, int(settings.session_timeout_s * 1000)
        self.consumer = aiokafka.AIOKafkaConsumer(
            **settings.client_options(),
            group_id=settings.group_id,
            enable_auto_commit=False,
            # Any other choice would pass over deleted messages in silence.
            auto_offset_reset="none",
            # Faust would also deliver what a sender's transaction aborted.
            isolation_level="read_committed",
            # Partitions that were just emptied are not asked again until the pending fetch returns.
            fetch_max_wait_ms=100,
            session_timeout_ms=session_ms,
            heartbeat_interval_ms=min(1000, session_ms // 3),
            rebalance_timeout_ms=session_ms + int(drain_within_s * 1000),
            request_timeout_ms=session_ms + 30_000,
            # Giving up partitions during a database outage would only pass them to a worker that waits too.
            max_poll_interval_ms=24 * 3600 * 1000,
            # How soon added partitions are noticed.
            metadata_max_age_ms=15_000,
        )
        self._brokers = brokers = self.consumer._client
        self._plain_bootstrap, brokers.bootstrap = brokers.bootstrap, self._bootstrap
        self._plain_update, brokers._metadata_update = brokers._metadata_update, self._update_metadata

    async def _bootstrap(self) -> None:
        self._brokers._bootstrap_servers = await await_servers(self._settings, _GREET_WITHIN_S)
        await self._plain_bootstrap()

    async def _update_metadata(self, *arguments: Any) -> bool:
        # While a partition has no leader, aiokafka asks again as fast as it can.
        await asyncio.sleep(_METADATA_PAUSE_S)
        if await self._plain_update(*arguments):
            return True
        # It asks only the brokers that it last heard of, and those may be just the ones that stay away.
        with suppress(BrokerUnavailable, KafkaError):
            await self._bootstrap()
            return bool(await self._plain_update(*arguments))
        return False

    async def shared_partitions(self) -> list[Partition]:
        """All partitions of our topics, whichever worker has them."""
        topics = self.consumer.subscription()
        return [(topic, number) for topic in topics for number in self.consumer.partitions_for_topic(topic) or ()]

    async def committed(self) -> dict[Partition, int | None]:
        """The group's offset in each partition of ours, in one request."""
        ours = list(self.consumer.assignment())
        found = await self.consumer._coordinator.fetch_committed_offsets(ours)
        return {part: found[part].offset if part in found and found[part].offset >= 0 else None for part in ours}

    async def commit(self, offsets: dict[Partition, int]) -> None:
        await self.consumer.commit({aiokafka.TopicPartition(*part): offset for part, offset in offsets.items()})

    async def raise_group_error(self) -> None:
        """After an error, aiokafka makes no further try to join the group until someone has taken it."""
        if self.consumer._coordinator:
            self.consumer._coordinator.check_errors()

    async def seek(self, offsets: dict[Partition, int]) -> None:
        for partition, offset in offsets.items():
            self.consumer.seek(aiokafka.TopicPartition(*partition), offset)

    async def fetch(self, most_messages: int) -> Fetched:
        messages = await self.consumer.getmany(timeout_ms=500, max_records=most_messages)
        assignment = self.consumer._subscription.subscription.assignment
        states = {partition: assignment.state_value(partition) for partition in (assignment.tps if assignment else ())}
        answered = (part for part, state in states.items() if state.highwater is not None and state.has_valid_position)
        return Fetched(messages, {partition: states[partition].position for partition in answered})

    async def by_leader(self, partitions: Collection[Partition]) -> dict[int, list[Partition]]:
        found = defaultdict(list)
        for partition in partitions:
            leader = self._brokers.cluster.leader_for_partition(aiokafka.TopicPartition(*partition))
            found[NO_LEADER if leader is None else leader].append(partition)
        return found

    async def offsets(self, leader: int, partitions: Collection[Partition], which: int) -> dict[Partition, int]:
        """`which` is FIRST or END. A partition that this broker cannot answer for is left out."""
        asked, found = defaultdict(list), {}
        for topic, number in partitions:
            asked[topic].append((number, which))
        if leader != NO_LEADER:
            with suppress(KafkaError):
                response = await self._brokers.send(leader, OffsetRequest(-1, _READ_UNCOMMITTED, list(asked.items())))
                answers = ((topic, *answer) for topic, of_topic in response.topics for answer in of_topic)
                found = {(topic, number): offset for topic, number, error, _, offset, *_ in answers if not error}
        if len(found) < len(partitions):
            self._brokers.force_metadata_update()
        return found

    async def look_for_leaders(self) -> bool:
        """Whether any broker answered."""
        return bool(await self._brokers.force_metadata_update())
