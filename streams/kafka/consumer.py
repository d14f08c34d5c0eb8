"""Faust's consumer, changed to hand its agents whole bundles and to commit only what they stored.

Faust spends several event-loop turns on each message, which would cost more than storing it. And its
own bookkeeping can commit past a message that was never acknowledged. Both are replaced here, through
methods that are not public: this is why the project holds Faust to one minor version.
"""

import asyncio
import logging
import time
from collections.abc import Callable, Coroutine
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, TypeVar, cast

from aiokafka import errors
from faust.transport.drivers import aiokafka as driver
from faust.types.tuples import TP, Message
from mode import Service, ServiceT
from mode.threads import WorkerThread

from carbonline.models.text import Text
from carbonline.store.database import Outage
from carbonline.streams.kafka.bookmarks import Bookmarks
from carbonline.streams.kafka.client import FIRST, Client
from carbonline.streams.kafka.ends import Ends
from carbonline.streams.kafka.keeper import KEEP_WITHIN_S, Keeper
from carbonline.streams.kafka.offsets import Bundle, Offsets, Partition, bundles
from carbonline.streams.kafka.pace import BUNDLE_BYTES, Pace
from carbonline.streams.kafka.servers import not_permitted, topic_named
from carbonline.streams.kafka.settings import KafkaSettings

log = logging.getLogger(__name__)
T = TypeVar("T")

# One bundle being written and one being read. With aiokafka's one fetch a partition, this bounds memory.
OPEN_BUNDLES = 2
# After a short fetch, messages may gather for this long, so that a trickle does not cost a transaction each.
_LINGER_S = 0.1
_ANSWER_WITHIN_S = 10
_DRAIN_WITHIN_S = 10
_KEEP_EVERY_S = 1
_COMPLAIN_EVERY_S = 30


@dataclass
class Progress:
    """What the consumer knows of itself. Other threads read it."""

    joined: bool = False
    lag: dict[Partition, int] = field(default_factory=dict)  # messages not yet stored, in each partition of ours
    answered_at: float = float("-inf")  # on the monotonic clock

    @property
    def broker_answers(self) -> bool:
        return time.monotonic() - self.answered_at < _ANSWER_WITHIN_S


class _Daemon(WorkerThread):
    """If Faust fails to stop its thread, the process must still end, for its supervisor to start it again."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.daemon = True


class _Thread(driver.AIOKafkaConsumerThread):
    Worker = _Daemon
    logger = logging.getLogger("faust.consumer")

    client: Client

    def _create_worker_consumer(self, transport: driver.Transport) -> Any:
        self.client = Client(cast(Transport, transport).settings, _DRAIN_WITHIN_S + 2 * KEEP_WITHIN_S)
        return self.client.consumer


class Consumer(driver.Consumer):
    logger = logging.getLogger("faust.consumer")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        transport = cast(Transport, self.transport)
        self.progress = transport.progress
        self._settings, self._bookmarks = transport.settings, transport.bookmarks
        self._offsets, self._pace, self._ends = Offsets(), Pace(), Ends()
        self._committed: dict[Partition, int | None] = {}  # of every partition of ours
        self._keeper = Keeper(self._bookmarks)
        self._refused_at: dict[str, float] = {}
        self._acknowledged = asyncio.Event()
        # False from the moment that Faust may have dropped a bundle, until we are back at the committed offsets.
        self._in_place = False

    def _new_consumer_thread(self) -> _Thread:
        return _Thread(self, loop=self.loop, beacon=self.beacon)

    @property
    def _client(self) -> Client:
        return cast(_Thread, self._thread).client

    async def _in_thread(self, call: Coroutine[Any, Any, T]) -> T:
        """aiokafka runs in a thread of its own, and would retry some requests without end."""
        future = asyncio.run_coroutine_threadsafe(call, self._thread.thread_loop)
        try:
            async with asyncio.timeout(_ANSWER_WITHIN_S):
                return await asyncio.wrap_future(future)
        except TimeoutError:
            raise TimeoutError(f"no answer from Kafka within {_ANSWER_WITHIN_S} s") from None

    async def on_partitions_revoked(self, revoked: set[TP]) -> None:
        self._in_place = self.progress.joined = False
        await super().on_partitions_revoked(revoked)
        self.progress.lag = {}

    def resume_flow(self) -> None:
        self._in_place = False
        super().resume_flow()

    async def perform_seek(self) -> None:
        """Left to `_drain_messages`, where it cannot race with a fetch."""

    def verify_event_path(self, now: float, tp: TP) -> None:
        """Faust's warnings about slow streams count single messages. The lag metric takes their place."""

    async def _drain_messages(self, fetcher: ServiceT) -> None:
        while not (self.should_stop or fetcher.should_stop):
            if not self.flow_active or self.app.rebalancing:
                await asyncio.sleep(0.05)
            else:
                await self._outlasting(self._take_a_fetch() if self._in_place else self._rewind())

    async def _outlasting(self, step: Coroutine[Any, Any, None]) -> None:
        """After an error that passes, we go back to the committed offsets: a fetch may have been dropped."""
        try:
            await step
        except (errors.IllegalStateError, errors.NoOffsetForPartitionError):
            # A rebalance overtook us.
            self._in_place = False
            await asyncio.sleep(0.1)
        except errors.GroupAuthorizationFailedError:
            group = self._settings.group_id
            raise not_permitted(self._settings, "Read", Text(f"the group {group}", f"消费者组 {group}")) from None
        except (errors.KafkaError, TimeoutError, *Outage) as error:
            if isinstance(error, errors.KafkaError) and not error.retriable:
                raise
            self._in_place = False
            log.warning("cannot read on yet: %s", error)
            await asyncio.sleep(0.5)

    async def _take_a_fetch(self) -> None:
        try:
            fetched = await self._in_thread(self._client.fetch(self._pace.most_messages))
        except errors.OffsetOutOfRangeError as error:
            return await self._go_to_first(error.args[0])
        except errors.TopicAuthorizationFailedError as error:
            return self._note_refusal(error.args[0])
        if not self._in_place:
            return None
        for partition in fetched.positions:
            # A partition without an offset was asked for 0, and that is where it starts.
            self._offsets.stored.setdefault(partition, 0)
        cut = list(bundles(fetched.messages, BUNDLE_BYTES))
        count, size_bytes = sum(len(bundle.messages) for bundle in cut), sum(bundle.size_bytes for bundle in cut)
        is_full = self._pace.note_fetch(count, size_bytes, time.monotonic())
        for bundle in cut:
            await self._deliver(bundle)
        if self._in_place:
            self._offsets.pass_over(fetched.positions)
        if cut and not is_full:
            await asyncio.sleep(_LINGER_S)
        return None

    def _note_refusal(self, topic: str) -> None:
        if time.monotonic() - self._refused_at.get(topic, float("-inf")) > _COMPLAIN_EVERY_S:
            self._refused_at[topic] = time.monotonic()
            log.error(not_permitted(self._settings, "Read", topic_named(topic)).text.en)

    async def _go_to_first(self, asked: dict[Partition, int]) -> None:
        """The broker does not have these offsets. Where it gives no answer now, the next fetch brings us back here."""
        while self._in_place and self._offsets.open:
            await self._next_acknowledgement()
        for leader, partitions in (await self._in_thread(self._client.by_leader(asked))).items():
            for partition, first in (await self._in_thread(self._client.offsets(leader, partitions, FIRST))).items():
                if not self._in_place:
                    return
                if first > asked[partition]:
                    stored_to = self._offsets.stored.get(partition)
                    await asyncio.to_thread(self._bookmarks.skip, partition, first=first, stored_to=stored_to)
                else:
                    log.warning("%s[%d] has become shorter, so it is read again from its start", *partition)
                await self._in_thread(self._client.seek({partition: first}))
                self._offsets.stored[partition] = first

    async def _deliver(self, bundle: Bundle) -> None:
        while self._in_place and len(self._offsets.open) >= OPEN_BUNDLES:
            await self._next_acknowledgement()
        if self._in_place:
            self._offsets.open.append(bundle)
            message = self._to_message(TP(*next(iter(bundle.next_offsets))), bundle.messages[0])
            message.key, message.value = None, cast(bytes, bundle)
            await self.callback(message)

    async def _next_acknowledgement(self) -> None:
        self._acknowledged.clear()
        with suppress(TimeoutError):
            async with asyncio.timeout(0.2):
                await self._acknowledged.wait()

    async def _rewind(self) -> None:
        """It asks no partition's leader, as one may have none. Without an offset, a partition is read from 0."""
        self._in_place, self._offsets, self._pace = True, Offsets(), Pace()
        self._committed = await self._in_thread(self._client.committed())
        known = {partition: offset for partition, offset in self._committed.items() if offset is not None}
        shared = await self._in_thread(self._client.shared_partitions())
        starts = await asyncio.to_thread(self._bookmarks.starts, shared, known)
        if not self._in_place:
            return
        await self._in_thread(self._client.seek(dict.fromkeys(self._committed, 0) | starts))
        self._offsets.stored.update(starts)
        self.progress.joined, self.progress.answered_at = self._in_place, time.monotonic()
        log.info("consuming", extra={"partitions": len(self._committed)})

    def ack(self, message: Message) -> bool:
        message.acked = True
        self._unacked_messages.discard(message)
        self._offsets.mark_stored(cast(Bundle, message.value))
        self._acknowledged.set()
        return True

    async def wait_empty(self) -> None:
        """Before a rebalance or a stop. Whatever is not stored in time is delivered again, to whoever comes next."""
        deadline = time.monotonic() + _DRAIN_WITHIN_S
        while self._unacked_messages and time.monotonic() < deadline:
            await self._next_acknowledgement()
        # After a bug, a second one here would keep Faust from leaving the group.
        if not self.app.crash_reason:
            await self._keep_positions()
            await self.commit()

    def give_up(self, message: Message) -> None:
        """The agent will not store this bundle, so a stop need not wait for it."""
        self._unacked_messages.discard(message)
        self._acknowledged.set()

    async def force_commit(self, topics: object = None, start_new_transaction: bool = True) -> bool:
        committed = self._committed
        due = {part: offset for part, offset in self._offsets.kept.items() if offset != committed.get(part)}
        try:
            if due:
                await self._in_thread(self._client.commit(due))
        except (errors.KafkaError, TimeoutError) as error:
            # The events are stored, so at worst they come again and are known as repeats.
            log.warning("offsets were not committed: %s", error)
            return False
        committed.update(due)
        return bool(due)

    async def _keep_positions(self) -> datetime | None:
        """Returns the database's time, if it answered."""
        reached = {part: self._ends.position(part, offset) for part, offset in self._offsets.stored.items()}
        if self._in_place:
            known = ((part, at.log_end - at.offset) for part, at in reached.items() if at.log_end is not None)
            self.progress.lag = {part: max(0, lag) for part, lag in known}
        return await self._keeper.keep(self._offsets, reached)

    @Service.task
    async def _follow_ends(self) -> None:
        while not self.should_stop:
            await self.sleep(_KEEP_EVERY_S)
            if self._thread._consumer is None or self.should_stop:
                continue
            await self._outlasting(self._in_thread(self._client.raise_group_error()))
            moment = await self._keep_positions()
            with suppress(TimeoutError):
                await self._in_thread(self._ends.ask(self._client, list(self._committed), moment))
            self.progress.answered_at = max(self.progress.answered_at, self._ends.answered_at)


class Transport(driver.Transport):
    Consumer = Consumer

    settings: KafkaSettings
    progress: Progress
    bookmarks: Bookmarks
    caught_up: Callable[[list[Partition]], bool]  # no longer called
