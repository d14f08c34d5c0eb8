"""Offer results to buyers, answer their requests, and tell them of each end."""

from threading import Event

from carbonline.service.settings import Settings
from carbonline.store.database import Database
from carbonline.streams.exchange.callbacks import Callbacks, prepare
from carbonline.streams.loops import now_and_then, repeat

_PREPARE_S = 5


def run(database: Database, settings: Settings, stop: Event) -> None:
    callbacks, preparing = Callbacks(database, stop), now_and_then(lambda: prepare(database, stop), _PREPARE_S)

    def step() -> None:
        preparing()
        callbacks.step()

    repeat("buyers", step, stop, 1)
    callbacks.join()
