"""Run a worker: the Faust agents, the background jobs, and a small server for supervisors."""

import logging
import signal
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

import uvicorn
from fastapi import FastAPI, Response

from carbonline.models.text import Refusal
from carbonline.service.background import background_jobs
from carbonline.service.interpreter import tuned_for_batches
from carbonline.service.routes import health, metrics
from carbonline.service.serving import address_of, listen
from carbonline.service.settings import Settings
from carbonline.service.wiring import open_database
from carbonline.store.database import Database, Outage
from carbonline.streams.kafka.agents import consume
from carbonline.streams.kafka.consumer import Progress
from carbonline.streams.kafka.settings import kafka_settings
from carbonline.streams.kafka.topics import compacted_topics, compaction_warning, create_topics

log = logging.getLogger(__name__)

_USUAL_PORT = 8001


def work(settings: Settings, host: str, port: int | None) -> None:
    """Until SIGTERM or Ctrl-C."""
    kafka = kafka_settings(settings.kafka)
    progress, stop = Progress(), Event()
    with _listener(host, port) as listener, open_database(settings) as database:
        created = create_topics(kafka)
        if compacted := compacted_topics(kafka):
            log.warning(compaction_warning(compacted).en)
        app = _status_app(database, progress)
        with _stopped_by_signals(stop), _serving(app, listener), background_jobs(database, settings, stop.set):
            log.info("started", extra={"address": address_of(listener), "group": kafka.group_id, "new_topics": created})
            with tuned_for_batches():
                consume(kafka, database, progress, stop)
    log.info("stopped")


def _status_app(database: Database, progress: Progress) -> FastAPI:
    app = FastAPI(docs_url=None, redoc_url=None, openapi_url=None)
    app.state.database, app.state.progress = database, progress
    app.include_router(health.router)
    app.include_router(metrics.router)
    for outage in Outage:
        app.add_exception_handler(outage, lambda *_: Response("The database is unavailable.", 503))
    return app


def _listener(host: str, port: int | None) -> socket.socket:
    if port is None:
        # A second worker on the same machine should start without a flag.
        with suppress(Refusal):
            return listen(host, _USUAL_PORT)
    return listen(host, port or 0)


@contextmanager
def _stopped_by_signals(stop: Event) -> Iterator[None]:
    before = {number: signal.signal(number, lambda *_: stop.set()) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def _serving(app: FastAPI, listener: socket.socket) -> Iterator[None]:
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=1))
    thread = Thread(target=server.run, args=([listener],), name="http", daemon=True)
    thread.start()
    try:
        yield
    finally:
        server.should_exit = True
        thread.join()
