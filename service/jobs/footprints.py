"""Keep today's footprints current."""

from threading import Event

from carbonline.service.settings import Settings
from carbonline.store.database import Database
from carbonline.streams.backlog import giving_way
from carbonline.streams.loops import repeat
from carbonline.streams.monitor.refresh import Refresher


def run(database: Database, settings: Settings, stop: Event) -> None:
    repeat("footprints", giving_way(Refresher(database).step, stop), stop, pause_s=0.1)
