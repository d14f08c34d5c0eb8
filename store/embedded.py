"""The embedded PostgreSQL. The first command to need it starts it, and the last one stops it."""

import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock

import fasteners
import psutil

from carbonline.models.text import Refusal
from carbonline.store import embedded_advice as advice
from carbonline.store import postmaster
from carbonline.store.postmaster import POSTGRES_MAJOR as POSTGRES_MAJOR
from carbonline.store.postmaster import Server

_MARKER = "has-database"
_FAILURES = (OSError, subprocess.SubprocessError, RuntimeError, psutil.Error)


class _Hold:
    """A process's use of the server. Its file lock ends with it, so a killed process is not counted for ever."""

    def __init__(self, home: Path) -> None:
        self.home, self.data, self.users = home, home / "postgres", 0
        self._in_use = fasteners.InterProcessReaderWriterLock(home / "users.lock")
        self._turn = fasteners.InterProcessLock(home / "server.lock")
        with self._explained():
            if (home / "PG_VERSION").exists():
                raise Refusal(advice.one_level_down(home))
            home.mkdir(parents=True, exist_ok=True)
            with self._turn:
                if not (self.data / "PG_VERSION").exists():
                    self._create()
                self.server = postmaster.find(self.data) or postmaster.start(self.data)
                self._in_use.acquire_read_lock()
        with suppress(OSError):
            (home / _MARKER).touch()

    def _create(self) -> None:
        if was_used(self.home):
            raise Refusal(advice.gone(self.home, self.home / _MARKER))
        postmaster.create(self.data)

    def revive(self) -> Server:
        with self._explained():
            if not (self.data / "PG_VERSION").exists():
                raise Refusal(advice.moved_away(self.home))
            if not self.server.is_running:
                with self._turn:
                    self.server = postmaster.find(self.data) or postmaster.start(self.data)
        return self.server

    def release(self) -> None:
        if not self.data.exists():
            # Taking a lock would make the folder again.
            self._in_use.release_read_lock()
            self.server.stop()
            return
        with self._turn:
            self._in_use.release_read_lock()
            if self._in_use.acquire_write_lock(blocking=False):
                # Root may have started it for this user, or the other way round.
                with suppress(psutil.AccessDenied):
                    (postmaster.find(self.data) or self.server).stop()
                self._in_use.release_write_lock()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except _FAILURES as error:
            raise Refusal(advice.cannot_start(self.home, error, is_new=not was_used(self.home))) from None


_GUARD = Lock()
_held: dict[Path, _Hold] = {}


def was_used(home: Path) -> bool:
    """Whether the folder holds a database, a part of one, or the sign that it did."""
    data = home / "postgres"
    try:
        return (home / _MARKER).exists() or (any(data.iterdir()) if data.exists() else data.is_symlink())
    except PermissionError:
        return True


@contextmanager
def embedded_database(home: Path) -> Iterator[str]:
    """Yield the server's address. File locks belong to the process, so its users share one hold on the server."""
    home = home.expanduser().resolve()
    with _GUARD:
        hold = _held[home] = _held.get(home) or _Hold(home)
        hold.users += 1
    try:
        yield hold.server.url
    finally:
        with _GUARD:
            hold.users -= 1
            if not hold.users:
                _held.pop(home).release()


def revive(home: Path) -> Server:
    """The server of a folder that this process holds, started again if it has died. It never makes a database."""
    with _GUARD:
        return _held[home].revive()
