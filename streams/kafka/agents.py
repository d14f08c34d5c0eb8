"""The Faust application, whose agents take events from the topics to the ledger."""

import asyncio
import logging
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import Any, cast

import faust
from faust.app import base
from faust.types import Message, StreamT, TopicT

from carbonline.models.text import Refusal, Text
from carbonline.store.database import Database
from carbonline.streams.kafka.bookmarks import Bookmarks
from carbonline.streams.kafka.consumer import OPEN_BUNDLES, Consumer, Progress, Transport
from carbonline.streams.kafka.intake import Intake
from carbonline.streams.kafka.offsets import Bundle
from carbonline.streams.kafka.settings import KafkaSettings
from carbonline.streams.kafka.subscription import Subscription
from carbonline.streams.kafka.topics import feed_name

log = logging.getLogger(__name__)

_STOP_WITHIN_S = 25
_RESUBSCRIBE_EVERY_S = 2


class _AsFetched(faust.Schema[None, Bundle]):
    """Faust acknowledges a message that it cannot decode, so it gets to decode none."""

    def loads_value(self, app: object, message: Message, **_: Any) -> Any:
        return message.value


class _App(faust.App):
    logger = logging.getLogger("faust.app")

    class BootStrategy(base.BootStrategy):
        # All state is in the database, and kafka-python does the publishing.
        enable_kafka_producer = False
        enable_web = False

    def __init__(self, settings: KafkaSettings, progress: Progress, bookmarks: Bookmarks) -> None:
        self._kafka_settings, self._progress, self._bookmarks = settings, progress, bookmarks
        super().__init__(
            settings.group_id,
            broker=[f"kafka://{server}" for server in settings.servers],
            broker_commit_interval=1,
            topic_allow_declare=False,
            topic_disable_leader=True,
            web_enabled=False,
        )

    def _new_transport(self) -> Transport:
        transport = Transport(self.conf.broker_consumer, self)
        transport.settings, transport.progress = self._kafka_settings, self._progress
        transport.bookmarks = self._bookmarks
        return transport

    def _create_directories(self) -> None:
        """There are no tables to keep."""


class _Agents:
    """Two agents take turns: one reads its bundle while the other's is written, in the order of fetching."""

    def __init__(self, app: _App, intake: Intake, stop: Event) -> None:
        self._app, self._intake, self._stop = app, intake, stop
        self._reader, self._writer = ThreadPoolExecutor(1, "read"), ThreadPoolExecutor(1, "write")
        self.failure: Exception | None = None

    async def ingest(self, stream: StreamT[Bundle]) -> None:
        async for event in cast(faust.Stream[Bundle], stream).noack().events():
            if await self._store(cast(Bundle, event.value)):
                event.ack()
            else:
                cast(Consumer, self._app.consumer).give_up(event.message)

    async def _store(self, bundle: Bundle) -> bool:
        read = self._reader.submit(self._intake.read, bundle.messages)
        written = self._writer.submit(lambda: self._intake.store(read.result()))
        try:
            return await asyncio.wrap_future(written)
        except Exception as error:
            # Faust would restart the agent and carry on with the next bundle.
            self.failure = error
            self._stop.set()
            return False


def consume(settings: KafkaSettings, database: Database, progress: Progress, stop: Event) -> None:
    """Run until `stop` is set; then finish the open bundles, commit and leave the group."""
    failure = asyncio.run(_run(settings, database, feed_name(settings), progress, stop))
    if isinstance(failure, Refusal):
        raise failure
    if failure:
        log.error("the consumer failed", exc_info=failure)
        raise Refusal(
            Text(
                f"Stopped consuming: {failure!r}. What was not stored is still on the broker."
                " The log has the details; start the worker again.",
                f"已停止消费：{failure!r}。未入库的事件仍保留在消息代理中。详情见日志，请重新启动。",
            )
        )


async def _run(
    settings: KafkaSettings, database: Database, feed: str, progress: Progress, stop: Event
) -> BaseException | None:
    app, subscription = _App(settings, progress, Bookmarks(settings, database, feed)), Subscription(settings, database)
    agents = _Agents(app, Intake(database, stop, feed), stop)
    topics = app.topic(*await asyncio.to_thread(subscription.topics), schema=_AsFetched())
    app.agent(topics, name="ingest", concurrency=OPEN_BUNDLES)(agents.ingest)
    following = asyncio.create_task(_follow_plant_files(app, topics, subscription, progress))
    tasks, failure = [asyncio.create_task(app.start()), following], None
    while not (stop.is_set() or failure):
        await asyncio.sleep(0.1)
        failure = app.crash_reason or next(filter(None, (task.exception() for task in tasks if task.done())), None)
    following.cancel()
    stop.set()
    log.info("stopping")
    if not (await asyncio.wait([asyncio.create_task(app.stop())], timeout=_STOP_WITHIN_S))[0]:
        log.warning("the broker did not answer in time; the group will notice that this worker has gone")
    return agents.failure or failure


async def _follow_plant_files(app: _App, topics: TopicT, subscription: Subscription, progress: Progress) -> None:
    while True:
        await asyncio.sleep(_RESUBSCRIBE_EVERY_S)
        wanted = await asyncio.to_thread(subscription.topics)
        if progress.joined and wanted != list(topics.topics):
            log.info("subscribing anew", extra={"topics": wanted})
            # Faust routes by these lists from the next rebalance on.
            for channel in topics, *app.topics:
                channel.topics = wanted
            await app.consumer.subscribe(wanted)
