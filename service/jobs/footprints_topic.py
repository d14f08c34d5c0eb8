"""Publish changed footprints, where there is a broker."""

from threading import Event

from carbonline.service.settings import Settings
from carbonline.store.database import Database
from carbonline.streams.loops import repeat


def run(database: Database, settings: Settings, stop: Event) -> None:
    if settings.kafka is None:
        return
    from carbonline.streams.kafka.publisher import open_publisher
    from carbonline.streams.monitor.publish import publish_changed

    with open_publisher(settings.kafka) as publisher:
        if publisher is not None:
            repeat("footprints topic", lambda: publish_changed(database, publisher), stop, pause_s=0.05)
