"""A running worker follows the topics that plant files name."""

from contextlib import closing

from kafka import KafkaProducer

from carbonline.store import alerts
from carbonline.streams.kafka.publisher import encode
from carbonline.streams.kafka.topics import admin_client, visible_topics
from tests.support.plants import PLANT, set_up, total
from tests.support.waiting import eventually

ENTRY = """
[[kafka.topics]]
topic = "{}"
event = {{ type = "energy", product = "M1", item = "grid", unit = "kWh" }}
fields = {{ id = "no", time = "at", quantity = "kwh" }}
"""


def alert_kinds(database):
    with database.connection() as conn:
        return [raised.alert.kind for raised in alerts.page(conn, "main")]


def fill(kafka, topic, kwh):
    with admin_client(kafka, 30) as admin:
        admin.create_topics([topic], wait_for_metadata=True)
    with closing(KafkaProducer(**kafka.client_options())) as producer:
        producer.send(topic, encode({"no": topic, "at": "2025-08-09 10:00", "kwh": kwh})).get(60)


def test_topics_are_taken_up_at_the_start_after_apply_and_once_they_exist(database, kafka, start_worker):
    first, second, third = (f"{kafka.prefix}-mes-{number}" for number in range(3))
    fill(kafka, first, 1)
    fill(kafka, second, 10)
    set_up(database, PLANT + ENTRY.format(first))
    worker = start_worker(database.url)
    eventually(lambda: total(database) == 1)

    set_up(database, PLANT + "".join(map(ENTRY.format, (first, second, third))))
    eventually(lambda: total(database) == 11)
    assert "topic_missing" in alert_kinds(database)
    assert third not in visible_topics(kafka, 30)

    fill(kafka, third, 100)
    eventually(lambda: total(database) == 111)
    assert worker.stop() == 0
    with database.connection() as conn:
        assert not conn.execute("SELECT FROM quarantine").rowcount
        assert not conn.execute("SELECT FROM findings WHERE scope = 'kafka-topics' AND absent_since IS NULL").rowcount
