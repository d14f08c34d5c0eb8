"""A worker on Apache Kafka follows a topic that the plant already had."""

import json
import uuid
from contextlib import closing

import pytest
from kafka import KafkaProducer

from carbonline.streams.kafka.topics import admin_client
from tests.sources.kafka_messages import reasons
from tests.sources.test_debezium import ENTRY, TOPIC, change, row
from tests.sources.test_envelopes import BINARY, DATA
from tests.support.plants import PLANT, set_up, total
from tests.support.waiting import eventually


@pytest.fixture
def own_topic(kafka):
    name = f"erp.{uuid.uuid4().hex}"
    with admin_client(kafka) as admin:
        admin.create_topics({name: {"num_partitions": 2, "replication_factor": 1}})
    return name


def test_a_topic_that_is_named_later_is_read_from_its_start(database, kafka, own_topic, start_worker):
    set_up(database)
    changes = [
        change(1, "c", row(1, 100)),
        change(2, "c", row(2, 30), 2),
        change(3, "u", row(1, 70)),
        change(4, "d", None, 2),
    ]
    start_worker(database.url).wait_for("started")
    with closing(KafkaProducer(**kafka.client_options())) as producer:
        for sent in changes:
            producer.send(own_topic, sent.value, sent.key)
        producer.send(own_topic, None, changes[-1].key)
        headers = [(name, text.encode()) for name, text in BINARY.items()]
        producer.send(kafka.topic("energy"), json.dumps(DATA).encode(), headers=headers)
        producer.flush()
    eventually(lambda: total(database) == 12.5, "the CloudEvent")
    set_up(database, PLANT + ENTRY.replace(TOPIC, own_topic))
    eventually(lambda: total(database) == 82.5, "the table as it stands")
    assert reasons(database) == []


def test_doctor_finds_a_mistyped_topic(cli, database, own_topic):
    set_up(database, PLANT + ENTRY.replace(TOPIC, own_topic) + ENTRY.replace(TOPIC, own_topic + "s"))
    right, wrong = (check for check in cli("doctor", "--json", status=1).json["checks"] if check["name"])
    assert (right["status"], wrong["status"]) == ("ok", "failed")
    assert f"Did you mean '{own_topic}'?" in wrong["said"]["en"]
