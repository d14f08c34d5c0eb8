"""A backlog is read topic by topic in no set order, and half of it must not end a declaration."""

from datetime import UTC, datetime, timedelta
from threading import Event
from uuid import uuid4

import pytest

from carbonline.store.loading import is_loading, loading, outlasts_loading
from carbonline.store.positions import Position
from carbonline.streams.kafka.bookmarks import Bookmarks
from carbonline.streams.kafka.intake import Intake
from carbonline.streams.kafka.pace import BUNDLE_BYTES, Pace
from carbonline.streams.kafka.reach import Reach, Reading
from carbonline.streams.kafka.settings import kafka_settings
from carbonline.streams.monitor import catch_up
from tests.kafka.messages import is_held, lot, messages_of
from tests.support.plants import PLANT, energy, set_up
from tests.support.works import Works

PARTITIONS = [("carbonline.production", 0), ("carbonline.material", 0)]


def store_from_backlog(database, *events):
    """Each time as a new worker, as if the last had been killed."""
    intake = Intake(database, Event())
    assert intake.store(intake.read(messages_of(*events)), PARTITIONS)
    return intake


def test_a_mistake_that_runs_ahead_of_its_correction_ends_nothing(any_database):
    works = Works(any_database)
    store_from_backlog(any_database, *lot(works, 10, 380_000))
    assert works.recheck().provisional
    assert works.status == "valid"
    correction = energy("right", 20_000, works.ago(10), replaces="power-10")
    assert store_from_backlog(any_database, correction).caught_up(PARTITIONS)
    catch_up(any_database)
    assert works.status == "valid"


def test_a_real_drift_is_recorded_once_every_partition_has_caught_up(database):
    works = Works(database)
    intake = store_from_backlog(database, *lot(works, 10, 380_000))
    for partition in PARTITIONS:
        works.recheck()
        assert works.status == "valid"
        intake.caught_up([partition])
    works.recheck()
    assert works.status == "invalid"


def test_the_pace_is_behind_at_first_after_a_full_fetch_and_after_a_stall():
    pace = Pace()

    def caught_up_after(now, count=3, size_bytes=40_000):
        pace.note_fetch(count, size_bytes, now)
        pace.is_behind = pace.is_behind and not pace.has_caught_up(now)
        return not pace.is_behind

    assert [caught_up_after(now) for now in (0, 0.5, 1, 1.5)] == [False, False, True, True]
    assert not caught_up_after(2, 70, BUNDLE_BYTES)
    assert [caught_up_after(now) for now in (2.5, 3, 60, 60.5, 61)] == [False, True, False, False, True]


FEED = "cluster/carbonline"
NORTH, SOUTH = (PLANT.replace("[plant]", f'[plant]\nid = "{name}"') for name in ("north", "south"))
ERP = ("erp.goods", 0)


class Feed:
    """Two plants on two shared partitions, and a topic of the first's own, as workers would leave them."""

    def __init__(self, database, south=SOUTH):
        self.database = database
        set_up(database, NORTH + '[[kafka.topics]]\ntopic = "erp.goods"\n')
        set_up(database, south)
        self.bookmarks = Bookmarks(kafka_settings("unused"), database, FEED)
        self.bookmarks.starts([*PARTITIONS, ERP], {})
        self.catch_up(*PARTITIONS, ERP)

    def store(self, plant, *, age=timedelta(0), **more):
        event = energy(uuid4().hex, 1, datetime.now(UTC) - age, plant=plant, **more)
        intake = Intake(self.database, Event(), FEED)
        assert intake.store(intake.read(messages_of(event)))

    def catch_up(self, *partitions):
        now = self.bookmarks.keep({})
        self.bookmarks.keep(dict.fromkeys(partitions, Position(5, 5, now)))

    def age(self, table, column, by):
        with self.database.connection() as conn:
            conn.execute(f"UPDATE {table} SET {column} = {column} - %s", [by])

    @property
    def held(self):
        return {plant for plant in ("north", "south") if is_held(self.database, plant)}


def test_late_events_hold_their_own_plant_until_every_partition_is_read_past_them(any_database):
    feed = Feed(any_database)
    feed.store("north", age=timedelta(days=10))
    feed.store("south")
    for partition in *PARTITIONS, ERP:
        assert feed.held == {"north"}
        feed.catch_up(partition)
    assert feed.held == set()


def test_a_backlog_on_a_plants_own_topic_holds_no_other(database):
    feed = Feed(database)
    for plant in "north", "south":
        feed.store(plant, age=timedelta(days=10))
    feed.catch_up(*PARTITIONS)
    assert feed.held == {"north"}


@pytest.mark.parametrize(
    ("settle_days", "event", "held"),
    [
        (3, {"age": timedelta(hours=23)}, False),
        (3, {"age": timedelta(hours=25)}, True),
        (0, {"age": timedelta(minutes=1)}, False),
        (0, {"age": timedelta(minutes=6)}, True),
        (3, {"replaces": "an-older-one"}, True),
        (3, {"start": "2025-08-01T00:00"}, True),
    ],
)
def test_an_event_is_late_if_it_could_bear_on_a_settled_day(database, settle_days, event, held):
    feed = Feed(database, SOUTH.replace("[plant]", f"[plant]\nsettle_days = {settle_days}"))
    feed.store("south", **event)
    assert is_held(database, "south") == held


def test_fresh_events_hold_once_a_partition_is_so_far_behind_that_their_day_settles(database):
    feed = Feed(database)
    feed.store("south")
    feed.age("kafka_partitions", "read_to", timedelta(hours=23))
    assert feed.held == set()
    feed.age("kafka_partitions", "read_to", timedelta(hours=2))
    assert feed.held == {"south"}
    # Nothing for a week: the plant has given Kafka up.
    feed.age("kafka_plants", "stored_at", timedelta(days=8))
    assert feed.held == set()


def test_a_partition_whose_worker_has_not_reported_counts_as_unread(database):
    feed = Feed(database)
    feed.store("south")
    feed.bookmarks.starts([*PARTITIONS, ("carbonline.material", 1)], {})
    assert feed.held == {"south"}


def test_a_backlog_that_comes_and_goes_during_a_check_still_counts(database):
    feed = Feed(database)
    with database.transaction() as conn:
        assert not is_loading(conn, "south")
        feed.store("south", age=timedelta(days=10))
        feed.catch_up(*PARTITIONS)
        assert (is_loading(conn, "south"), feed.held) == (True, set())


def test_a_verdict_outlasts_endless_late_events_only_while_the_workers_keep_up(database):
    feed = Feed(database)
    feed.store("south", age=timedelta(days=10))

    def outlasts(verdict="drift"):
        with database.connection() as conn:
            return outlasts_loading(conn, "south", "D1", verdict)

    assert not outlasts()
    feed.age("doubts", "since", timedelta(minutes=14))
    assert not outlasts()
    feed.age("doubts", "since", timedelta(minutes=2))
    assert (outlasts(), feed.held) == (True, {"south"})
    with loading(database, "south"):
        assert not outlasts()
    feed.age("kafka_partitions", "read_to", timedelta(minutes=1))
    assert not outlasts()
    feed.catch_up(*PARTITIONS)
    assert (outlasts(), outlasts("pause")) == (True, False)


def test_only_a_drift_that_never_went_away_is_recorded_amid_late_events(database):
    works, bookmarks = Works(database), Bookmarks(kafka_settings("unused"), database, FEED)
    bookmarks.starts(PARTITIONS, {})

    def status_after(*events):
        """A quarter of an hour later, with workers that keep up."""
        with database.connection() as conn:
            conn.execute("UPDATE doubts SET since = since - interval '16 minutes'")
        bookmarks.keep(dict.fromkeys(PARTITIONS, Position(5, 5, bookmarks.keep({}))))
        intake = Intake(database, Event(), FEED)
        assert intake.store(intake.read(messages_of(*events)))
        works.recheck()
        return works.status

    assert status_after(*lot(works, 10, 380_000)) == "valid"
    assert status_after(energy("right", 20_000, works.ago(10), replaces="power-10")) == "valid"
    assert status_after(*lot(works, 9, 380_000)) == "valid"
    assert status_after(energy("more", 1, works.ago(9))) == "invalid"


def test_a_clock_that_was_years_ahead_leaves_no_hold_and_no_false_calm(database):
    feed, ahead = Feed(database), timedelta(days=-1100)
    feed.store("south", age=timedelta(days=10))
    for table, column in ("kafka_plants", "late_at"), ("kafka_plants", "stored_at"), ("kafka_partitions", "read_to"):
        feed.age(table, column, ahead)
    feed.store("south")
    feed.catch_up(*PARTITIONS)
    assert feed.held == set()
    feed.store("south", age=timedelta(days=10))
    assert feed.held == {"south"}


def test_a_loss_on_a_plants_own_topic_is_told_to_that_plant_once(database):
    feed = Feed(database)
    for _ in range(2):
        feed.bookmarks.skip(ERP, first=12, stored_to=None)
    feed.age("kafka_partitions", "lost_at", timedelta(minutes=1))
    for _ in range(2):
        feed.bookmarks.keep({})
    with database.connection() as conn:
        told = conn.execute("SELECT plant_id, content->'data' FROM alerts WHERE kind = 'messages_lost'").fetchall()
    assert told == [("north", {"count": 7, "partitions": {"erp.goods[0]": 7}})]


def moment(second):
    return datetime(2025, 8, 9, tzinfo=UTC) + timedelta(seconds=second)


def test_a_moment_is_reached_at_the_end_that_was_read_two_seconds_after_it():
    reach = Reach()
    for second, end in enumerate([10, 10, 30, 40]):
        reach.note(Reading(moment(second), second, second, end))
    assert [reach.read_to(position) for position in (10, 29, 30, 39, 40)] == [
        None,
        None,
        moment(0),
        moment(0),
        moment(1),
    ]


def test_the_first_answer_after_a_silence_vouches_for_nothing_since():
    reach = Reach()
    reach.note(Reading(moment(0), 0, 0.1, 10))
    # Asked just before the broker froze. What senders kept back arrives only after this answer.
    reach.note(Reading(moment(1), 1, 60, 10))
    reach.note(Reading(moment(60), 60, 60.1, 10))
    assert reach.read_to(10) == moment(0)
    reach.note(Reading(moment(63), 63, 63.1, 500))
    assert (reach.read_to(499), reach.read_to(500)) == (moment(0), moment(60))
