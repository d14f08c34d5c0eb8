"""What benchmarks share: real servers on loopback, and the rows that their `main` returns."""

import os
import platform
import re
import tempfile
import uuid
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import NamedTuple

import psutil

from carbonline.store.database import Database
from carbonline.streams.kafka.settings import kafka_settings
from carbonline.streams.kafka.topics import INBOUND, create_topics
from tests.support.apache_kafka.cluster import apache_kafka
from tests.support.databases import scratch_database
from tests.support.kafka import Worker, own_prefix
from tests.support.timescale import timescale_url
from tests.support.waiting import eventually

SIZE = 1.0
# Servers that outlive one benchmark. Whoever runs the benchmarks closes it.
SHARED = ExitStack()

_NUMBER = re.compile(r"(?<![\w.])\d[\d,]*(?:\.\d+)?")


class Row(NamedTuple):
    measure: str
    result: str
    target: str
    met: bool
    figure: float | None = None  # what runs are ranked by, if not the first number of `result` after any "="

    @property
    def rank(self):
        if self.figure is not None:
            return self.figure
        number = _NUMBER.search(self.result.rpartition("=")[2])
        return float(number[0].replace(",", "")) if number else 0


def median_row(runs):
    """The middle one of a measure's runs. It is met only if most of them are."""
    middle = sorted(runs, key=lambda row: row.rank)[len(runs) // 2]
    return middle._replace(met=middle.met and 2 * sum(row.met for row in runs) > len(runs))


def sized(count):
    """A count of events or the like, scaled by `--size`."""
    return max(1, round(count * SIZE))


def median_ms(work, runs):
    times = []
    for _ in range(runs):
        began = perf_counter()
        work()
        times.append(perf_counter() - began)
    return 1000 * median(times)


def hardware():
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    memory_gib = psutil.virtual_memory().total / 2**30
    processor = model[1] if model else platform.machine()
    return f"{os.cpu_count()} cores of {processor}, {memory_gib:.0f} GiB, Python {platform.python_version()}"


def timescale():
    """A context that yields a TimescaleDB server's address. Commits are durable, as in production."""
    return timescale_url(shared_buffers="1GB", max_wal_size="4GB")


@contextmanager
def fresh_database(server_url):
    with scratch_database(server_url) as url, Database(url) as database:
        yield database


@cache
def _broker():
    return SHARED.enter_context(apache_kafka()).servers


@contextmanager
def fresh_topics(**options):
    """Kafka settings for empty topics on Apache Kafka, which is started on first use."""
    settings = kafka_settings(_broker(), **{"prefix": own_prefix(), **options})
    create_topics(settings)
    yield settings


@contextmanager
def running_worker(database, kafka):
    """`carbonline worker` in a new group, from the moment that it consumes."""
    with running_workers(database, kafka, 1) as [worker]:
        yield worker


@contextmanager
def running_workers(database, kafka, count):
    """That many in one new group, from the moment that they have shared out the partitions."""
    environment = {
        "CARBONLINE_KAFKA": ",".join(kafka.servers),
        "CARBONLINE_KAFKA_PREFIX": kafka.prefix,
        "CARBONLINE_KAFKA_GROUP": uuid.uuid4().hex,
    }
    with tempfile.TemporaryDirectory(prefix="carbonline-") as home, ExitStack() as stack:
        workers = []
        for number in range(count):
            workers.append(Worker(database.url, Path(home) / f"log-{number}", {**environment, "CARBONLINE_HOME": home}))
            stack.callback(workers[-1].kill)

        def are_shared_out():
            shares = [worker.wait_for("consuming")["partitions"] for worker in workers]
            return all(shares) and sum(shares) == len(INBOUND) * kafka.partitions

        eventually(are_shared_out, "the workers to share out the partitions")
        yield workers
        for worker in workers:
            worker.process.terminate()
        for worker in workers:
            assert worker.process.wait(90) == 0, worker.log_path.read_text()[-3000:]
