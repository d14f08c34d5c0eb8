"""Brokers that forget a session, or queue QoS 0 messages in it, as EMQX does by default."""

import time

import pytest

from carbonline.store import alerts, mqtt
from carbonline.store.database import lock
from carbonline.store.review import last_readings
from carbonline.streams.mqtt import session
from tests.sources.test_mqtt import (
    COUNTS,
    SUBSCRIBED,
    blocked_writer,
    counts,
    following,
    text,
    until_logged,
    until_total,
)
from tests.sources.test_mqtt import quick as quick
from tests.support.mosquitto import mosquitto
from tests.support.plants import set_up
from tests.support.waiting import eventually

LIVE = '[[mqtt.topics]]\ntopic = "r"\nlive = true\nmeters.R1 = "."\n'
# 900 kWh is plausible after half a second, as it would be after hours at a real meter's limit.
REGISTER = '[meters.R1]\nproduct = "M1"\nitem = "grid"\nunit = "kWh"\nkind = "register"\nmax_per_hour = 6_480_000\n'


@pytest.fixture
def broker(tmp_path):
    with mosquitto(tmp_path, "allow_anonymous true", "queue_qos0_messages true") as running:
        yield running


def raised(database):
    with database.connection() as conn:
        return [entry.alert for entry in alerts.page(conn, "main")]


def read(database, broker, value):
    """Publish a reading, and wait until it is stored."""
    broker.publish("r", str(value), qos=0)
    with database.connection() as conn:
        eventually(lambda: last_readings(conn, "main").get("R1", (0, 0))[1] == value, f"the reading {value}")


def stored_readings(database):
    with database.connection() as conn:
        rows = conn.execute("SELECT body->>'value' FROM events WHERE type = 'reading' ORDER BY time")
        return [int(value) for (value,) in rows]


def test_a_lost_session_raises_one_alert_and_a_kept_or_new_one_none(database, broker):
    def connect(number, client_id="carbonline-main"):
        set_up(database, text(broker, f'client_id = "{client_id}"\n{COUNTS}'))
        before = broker.logged(SUBSCRIBED)
        with following(database):
            until_logged(broker, SUBSCRIBED, before + 1)
            broker.publish("power/1", *counts([number]))
            until_total(database, number)
        return raised(database)

    assert connect(1) == connect(2) == []
    broker.forget()
    (lost,) = connect(3)
    assert (lost.kind, lost.data["since"] < lost.data["until"]) == ("mqtt_session_lost", True)
    assert f"127.0.0.1:{broker.port} no longer had" in lost.detail.en
    assert connect(4) == connect(5, "carbonline-main-2") == [lost]


@pytest.mark.parametrize("others", ["", COUNTS], ids=["alone", "beside kept topics"])
def test_readings_from_while_nobody_listened_are_not_dated_now(database, broker, others):
    set_up(database, text(broker, LIVE + others) + REGISTER)
    sessions = 2 if others else 1
    with following(database):
        until_logged(broker, SUBSCRIBED, sessions)
        read(database, broker, 1000)
    broker.publish("r", *map(str, range(1020, 1900, 20)), qos=0)
    time.sleep(0.5)
    with following(database):
        until_logged(broker, SUBSCRIBED, 2 * sessions)
        read(database, broker, 1900)
    assert stored_readings(database) == [1000, 1900]
    until_total(database, 900)
    assert raised(database) == []


def test_readings_that_piled_up_behind_a_slow_database_are_not_dated_now(database, broker, monkeypatch):
    monkeypatch.setattr(session, "FRESH_FOR_S", 1.5)
    set_up(database, text(broker, LIVE) + REGISTER)
    with following(database):
        until_logged(broker, SUBSCRIBED)
        with database.transaction() as conn:
            lock(conn, "ingest", "main")
            broker.publish("r", "1000", qos=0)
            eventually(lambda: blocked_writer(database), "the reading to reach the database")
            broker.publish("r", *map(str, range(1020, 1900, 20)), qos=0)
            time.sleep(1.6)
        until_logged(broker, SUBSCRIBED, 2)
        read(database, broker, 1900)
    assert stored_readings(database) == [1000, 1900]
    until_total(database, 900)


def test_a_broker_that_refuses_the_second_client_is_reported_and_holds_up_nothing(database, tmp_path):
    with mosquitto(tmp_path, "allow_anonymous true", "clientid_prefixes carbonline") as broker:
        set_up(database, text(broker, f'live_client_id = "other"\n{LIVE}{COUNTS}') + REGISTER)
        with following(database), database.connection() as conn:
            assert eventually(lambda: mqtt.trouble(conn, "main"), "a report")[1].en.startswith("other: The MQTT broker")
            broker.publish("power/1", *counts([1]), client_id="carbonline-gateway")
            until_total(database, 1)
