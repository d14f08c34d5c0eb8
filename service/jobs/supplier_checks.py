"""Ask suppliers' servers whether the results fetched from them still hold."""

from threading import Event

from carbonline.service.settings import Settings
from carbonline.store.database import Database
from carbonline.streams.exchange.fetching import check_due
from carbonline.streams.loops import repeat

_PAUSE_S = 10


def run(database: Database, settings: Settings, stop: Event) -> None:
    repeat("supplier checks", lambda: check_due(database, stop), stop, _PAUSE_S)
