"""The spool and the clock of a collector on its own machine."""

import random
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from carbonline.models.polling.messages import PolledReading
from carbonline.streams.collect.bus import Result
from carbonline.streams.collect.clock import Clock
from carbonline.streams.collect.outbox import Outbox
from carbonline.streams.collect.spool import Spool
from carbonline.streams.ingest import Tally

NOON = datetime(2025, 8, 9, 12, tzinfo=UTC)


def readings(values):
    return [PolledReading(meter="E1", time=NOON, value=value, every_seconds=60) for value in values]


def emptied(spool, plant="main"):
    found = []
    while (waiting := spool.oldest(plant)).last_batch:
        found += [one.value for one in waiting.readings]
        spool.remove(plant, waiting)
    return found


def test_a_full_spool_keeps_its_size_and_the_newest(tmp_path):
    values = random.Random(1).sample(range(10**14), 20_000)
    with closing(Spool(tmp_path / "spool", most_mb=0.1)) as spool:
        spool.add("main", readings(values))
        assert (tmp_path / "spool").stat().st_size < 110_000
        dropped = spool.dropped
    with closing(Spool(tmp_path / "spool")) as spool:
        assert 0 < dropped < 17_000
        assert emptied(spool) == values[dropped:]


def test_readings_go_only_to_their_own_plant():
    with closing(Spool()) as spool:
        spool.add("north", readings([1]))
        spool.add("main", readings(["123456789012.345678"]))
        assert (emptied(spool), emptied(spool, "north")) == ([Decimal("123456789012.345678")], [1])


def test_a_damaged_spool_is_set_aside(tmp_path):
    (tmp_path / "spool").write_bytes(b"not a database" * 100)
    with closing(Spool(tmp_path / "spool")) as spool:
        spool.add("main", readings([1]))
        assert emptied(spool) == [1]
    assert (tmp_path / "spool.damaged").read_bytes().startswith(b"not a database")


def test_readings_are_sent_although_the_disk_is_full():
    class Full(Spool):
        def add(self, plant, readings):
            raise sqlite3.OperationalError("database or disk is full")

    class Taking(list):
        def report(self, report):
            self.extend(one.value for one in report.readings)
            return Tally()

    with closing(Full()) as spool, closing(Outbox(taken := Taking(), spool)) as outbox:
        outbox.put("main", [Result("E1", NOON, 60, Decimal(7))])
        outbox.send("main")
    assert taken == [7]


def test_readings_are_stamped_by_the_servers_clock():
    clock = Clock()
    clock.set(NOON, took_s=0)
    assert NOON <= clock.now() + timedelta(seconds=1) < NOON + timedelta(hours=1)
