"""Where the service's parts are found and joined."""

import getpass
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from carbonline.service.discovery import modules_of as modules_of
from carbonline.service.settings import Settings
from carbonline.store.database import Database
from carbonline.streams.upgrade import upgrade_ledgers


@contextmanager
def database_url(settings: Settings) -> Iterator[str]:
    """The server that the settings name, or else the embedded one."""
    if settings.database_url:
        yield settings.database_url.get_secret_value()
    else:
        from carbonline.store.embedded import embedded_database

        with embedded_database(settings.home) as url:
            yield url


@contextmanager
def open_database(settings: Settings | None = None) -> Iterator[Database]:
    settings = settings or Settings()
    with database_url(settings) as url, Database(url) as database, ExitStack() as stack:
        if not settings.database_url:
            from carbonline.service.watchdog import kept_running

            stack.enter_context(kept_running(database, settings.home))
        upgrade_ledgers(database)
        yield database


def local_actor() -> str:
    """Who runs this command, for the audit log."""
    try:
        user = getpass.getuser()
    except (KeyError, OSError):
        user = "unknown"
    return os.environ.get("CARBONLINE_ACTOR") or user
