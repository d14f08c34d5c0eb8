"""Kafka to committed rows: the worker against a bare loop, Quix Streams and an idle Faust agent, and two workers.

The topics are filled first. The contenders then take turns on them, each with an empty database.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from functools import cache
from itertools import accumulate
from pathlib import Path

import psycopg

from benchmarks import frame, workload
from benchmarks.frame import Row, sized
from carbonline.streams.kafka.broker import tied_to_this_thread
from carbonline.streams.kafka.publisher import Publisher
from tests.support.databases import scratch_database

_RIVALS = Path(__file__).parent / "rivals"
_LONGEST_RUN_S = 900
_QUIX_CHECKPOINTS = 8

_RIVALS_TABLE = """
CREATE EXTENSION IF NOT EXISTS timescaledb;
CREATE TABLE events (
    id text, type text, time timestamptz NOT NULL, product text, item text, quantity numeric, unit text,
    received_at timestamptz DEFAULT now());
SELECT create_hypertable('events', 'time', chunk_time_interval => interval '30 days')
"""


def main():
    with frame.timescale() as server:
        with _race(server, "plain", workload.PlainEvents(sized(200_000))) as race:
            two, plain, bare, quix = race.fill_under_two_workers(), race.worker(), race.bare(), race.quix()
        with _race(server, "mixed", workload.MixedTraffic(sized(100_000))) as race:
            race.fill()
            mixed, mixed_bare = race.worker(), race.bare()
        with _race(server, "readings", workload.Readings(sized(80_000))) as race:
            race.fill()
            readings = race.worker()
        with _race(server, "single", workload.PlainEvents(sized(50_000)), per_message=1) as race:
            race.fill()
            singles, singles_quix, faust = race.worker(), race.quix(), race.idle_faust()
    return [
        _ratio("100 a message, against the bare loop", plain, bare, 0.7),
        _ratio("Mixed traffic, against the bare loop", mixed, mixed_bare, 0.5),
        _ratio("100 a message, against Quix Streams", plain, quix, 1.5),
        _ratio("One a message, against Quix Streams", singles, singles_quix, 1),
        _ratio("One a message, against idle Faust", singles, faust, 0.7),
        _ratio("Register readings, against plain events", readings, plain, 0.5),
        _ratio("Two workers, against one", two, plain),
    ]


def _ratio(measure, ours, theirs, least=0):
    result = f"{ours:,.0f} / {theirs:,.0f} = {ours / theirs:.2f}"
    return Row(measure, result, f"≥ {least}" if least else "", ours / theirs >= least)


@contextmanager
def _race(server, title, events, per_message=100):
    with frame.fresh_topics() as kafka:
        yield _Race(server, kafka, title, events, per_message)


class _Race:
    """One set of topics. Each contender's method returns its rate in events a second."""

    def __init__(self, server, kafka, title, events, per_message):
        self._server, self._kafka, self._title = server, kafka, title
        self._events, self._per_message = events, per_message

    def fill(self):
        with closing(Publisher(self._kafka, timeout_s=60)) as publisher:
            workload.load(publisher, self._events, self._per_message)

    def fill_under_two_workers(self):
        """They join first and are held up meanwhile, so that no rebalance falls into their time."""
        with self._plant() as database, frame.running_workers(database, self._kafka, 2) as workers:
            with database.transaction() as conn:
                conn.execute("LOCK TABLE event_ids")
                self.fill()
                [released] = conn.execute("SELECT clock_timestamp()").fetchone()
            return self._finish("two workers", database.url, [worker.process for worker in workers], since=released)

    def worker(self):
        with self._plant() as database, frame.running_worker(database, self._kafka) as worker:
            return self._finish("worker", database.url, [worker.process])

    def bare(self):
        return self._rival(sys.executable, "bare.py")

    def quix(self):
        return self._rival(_quix_python(), "quix.py", self._events.count // self._per_message // _QUIX_CHECKPOINTS)

    def idle_faust(self):
        with tempfile.TemporaryDirectory() as folder:
            command = self._command(sys.executable, "idle_faust.py", self._events.count)
            return float(subprocess.check_output(command, cwd=folder, timeout=_LONGEST_RUN_S))

    @contextmanager
    def _plant(self):
        with frame.fresh_database(self._server) as database:
            workload.set_up_plant(database, meters=self._events.meters)
            yield database
            assert workload.booked(database) == self._events.total

    def _rival(self, python, script, *more):
        with scratch_database(self._server) as url, tempfile.TemporaryDirectory() as folder:
            with psycopg.connect(url, autocommit=True) as conn:
                conn.execute(_RIVALS_TABLE)
            with subprocess.Popen(self._command(python, script, url, *more), cwd=folder) as process:
                try:
                    return self._finish(script, url, [process])
                finally:
                    process.kill()

    def _command(self, python, script, *more):
        topics = ",".join(map(self._kafka.topic, self._events.topics))
        return tied_to_this_thread([*map(str, (python, _RIVALS / script, self._kafka.servers[0], topics, *more))])

    def _finish(self, name, url, processes, since="-infinity"):
        deadline = time.monotonic() + _LONGEST_RUN_S
        with psycopg.connect(url, autocommit=True) as conn:
            # Seldom, as counting takes time from the contender.
            while conn.execute("SELECT count(*) FROM events").fetchone()[0] < self._events.count:
                assert all(process.poll() is None for process in processes), f"{name} ended"
                assert time.monotonic() < deadline, f"{name} stalled"
                time.sleep(1)
            query = "SELECT received_at, count(*) FROM events WHERE received_at > %s GROUP BY 1 ORDER BY 1"
            rate = _rate(conn.execute(query, [since]).fetchall())
        print(f"{self._events.count:,} {self._title} events: {name} {rate:,.0f}/s", flush=True)
        return rate


def _rate(transactions):
    """From each transaction's start, by the database's clock, and its rows.

    The first and last tenth of the rows are left out, and with them joining the group and waiting for a last batch.
    """
    starts, counts = zip(*transactions, strict=True)
    marks = list(zip(starts, accumulate(counts, initial=0), strict=False))
    middle = [(start, before) for start, before in marks if 0.1 <= before / sum(counts) <= 0.9]
    # A trial may have too few transactions for that.
    middle = middle if len(middle) > 1 else marks
    assert len(middle) > 1, "everything went in one transaction; use a larger --size"
    (began, first), (ended, last) = middle[0], middle[-1]
    return (last - first) / (ended - began).total_seconds()


@cache
def _quix_python():
    """An environment of its own, so that Quix Streams and the product cannot change each other's versions."""
    folder = Path(sys.prefix) / "quix"
    if not folder.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    python = folder / "bin" / "python"
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--requirement"]
    subprocess.run([python, *install, _RIVALS / "quix-requirements.txt"], check=True)
    return python
