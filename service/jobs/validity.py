"""Re-check validity, and keep the history of footprints current."""

from threading import Event

from carbonline.service.settings import Settings
from carbonline.store.database import Database
from carbonline.streams.backlog import giving_way
from carbonline.streams.loops import repeat, sparing
from carbonline.streams.monitor.check import check_next


def run(database: Database, settings: Settings, stop: Event) -> None:
    check = sparing(lambda: check_next(database), stop, share=0.2)
    repeat("validity", giving_way(check, stop), stop, pause_s=0.25)
