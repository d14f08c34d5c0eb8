"""A real broker, and workers as real processes."""

import json
import os
import signal
import subprocess
import sys
import uuid
from contextlib import closing, suppress

import httpx
import pytest
from kafka import KafkaConsumer, TopicPartition
from kafka.admin import ConfigResource, ConfigResourceType, OffsetSpec
from prometheus_client.parser import text_string_to_metric_families
from pydantic import SecretStr

from carbonline.streams.kafka.broker import tied_to_this_thread
from carbonline.streams.kafka.publisher import Publisher
from carbonline.streams.kafka.settings import kafka_settings
from carbonline.streams.kafka.topics import INBOUND, admin_client, create_topics
from tests.support.apache_kafka.jars import NoKafka, jars, java
from tests.support.apache_kafka.secured import secured_broker
from tests.support.waiting import eventually


@pytest.fixture(scope="session")
def kafka_java():
    """Gives the command that runs a class of Kafka's, or a .java file against its jars."""
    try:
        jars()
    except NoKafka as reason:
        pytest.skip(str(reason))
    return java


@pytest.fixture(scope="session")
def secured(kafka_java, tmp_path_factory):
    """The Apache Kafka that tests share."""
    with secured_broker(tmp_path_factory.mktemp("kafka")) as broker:
        yield broker


@pytest.fixture(scope="session")
def broker(secured):
    """Its host:port, for clients that do not log in."""
    return secured.address


@pytest.fixture
def kafka(own_settings, broker, monkeypatch):
    """Settings for this test's own topics, which exist. The environment names them too."""
    monkeypatch.setenv("CARBONLINE_KAFKA", broker)
    monkeypatch.setenv("CARBONLINE_KAFKA_PREFIX", own_prefix())
    monkeypatch.setenv("CARBONLINE_KAFKA_PARTITIONS", "2")
    settings = kafka_settings(broker)
    create_topics(settings)
    return settings


@pytest.fixture
def publisher(kafka):
    with closing(Publisher(kafka, timeout_s=30)) as publisher:
        yield publisher


@pytest.fixture
def start_worker(tmp_path):
    """Call it with a database's URL. It takes the Kafka settings from the environment."""
    workers = []

    def start(database_url, **options):
        workers.append(Worker(database_url, tmp_path / f"worker-{len(workers)}.log", **options))
        return workers[-1]

    yield start
    for worker in workers:
        worker.kill()
        print(worker.log_path.read_text()[-5000:])


def _partitions(settings, topics):
    return [TopicPartition(settings.topic(topic), number) for topic in topics for number in range(settings.partitions)]


def _read(settings, starts):
    """The messages from these offsets on."""
    found = []
    with closing(KafkaConsumer(**settings.client_options(), enable_auto_commit=False, fetch_max_wait_ms=50)) as reader:
        reader.assign(list(starts))
        for partition, offset in starts.items():
            reader.seek(partition, offset)
        ends = reader.end_offsets(list(starts))

        def is_read():
            found.extend(message for some in reader.poll(200, max_records=10**6).values() for message in some)
            return all(reader.position(partition) >= end for partition, end in ends.items())

        eventually(is_read, "the broker's messages")
    return sorted(found, key=lambda message: (message.topic, message.partition, message.offset))


def read_topic(settings, topic):
    """Everything on a topic so far, as pairs of key and parsed value, partition by partition."""
    found = _read(settings, dict.fromkeys(_partitions(settings, [topic]), 0))
    return [(message.key and message.key.decode(), json.loads(message.value)) for message in found]


def committed(settings):
    """The workers' offset in each inbound partition, as the broker has it."""
    partitions = _partitions(settings, INBOUND)
    with admin_client(settings, 30) as admin:
        found = admin.list_group_offsets({settings.group_id: partitions})[settings.group_id]
    return {partition: max(0, found[partition].offset) if partition in found else 0 for partition in partitions}


def log_offsets(settings, which=OffsetSpec.LATEST):
    """Where each inbound partition ends, or with EARLIEST where it starts."""
    with admin_client(settings, 30) as admin:
        found = admin.list_partition_offsets(dict.fromkeys(_partitions(settings, INBOUND), which))
    return {partition: listed.offset for partition, listed in found.items()}


def uncommitted(settings):
    """How many offsets lie beyond the workers'."""
    return sum(log_offsets(settings).values()) - sum(committed(settings).values())


def configure_topic(settings, topic, configs):
    with admin_client(settings, 30) as admin:
        resource = ConfigResource(ConfigResourceType.TOPIC, settings.topic(topic), configs)
        assert admin.alter_configs([resource]) == {"topic": {settings.topic(topic): "OK"}}

        def is_known():
            found = admin.describe_configs([resource], config_filter="all")["topic"][settings.topic(topic)]
            return all(found[key]["value"] == value for key, value in configs.items())

        eventually(is_known, "the topic's settings")


def own_prefix():
    return f"test-{uuid.uuid4().hex[:12]}"


def environment_of(settings):
    """The variables that give a process these settings."""
    given = {name: getattr(settings, name) for name in settings.model_fields_set - {"servers"}}
    plain = {name: value.get_secret_value() if isinstance(value, SecretStr) else value for name, value in given.items()}
    named = {f"CARBONLINE_KAFKA_{name.upper()}": str(value) for name, value in plain.items()}
    return {"CARBONLINE_KAFKA": ",".join(settings.servers), **named}


_WORK = ("worker", "--port", "0")


class Worker:
    """`carbonline worker`, or another long-running command, in a process of its own."""

    def __init__(self, database_url, log_path, environment=(), module="carbonline.service", arguments=_WORK):
        self.log_path = log_path
        settings = {**os.environ, "CARBONLINE_DATABASE_URL": database_url, "CARBONLINE_LOG_FORMAT": "json"}
        command = tied_to_this_thread([sys.executable, "-m", module, *arguments])
        with log_path.open("wb") as log:
            self.process = subprocess.Popen(command, env=settings | dict(environment), stdout=log, stderr=log)

    @property
    def log(self):
        entries = []
        for line in self.log_path.read_text().splitlines():
            with suppress(ValueError):
                entries.append(json.loads(line))
        return entries

    def logged(self, words):
        return [entry for entry in self.log if words in entry["message"]]

    def wait_for(self, words):
        def found():
            ended = self.process.poll() is not None
            entries = self.logged(words)
            assert entries or not ended, self.log_path.read_text()[-3000:]
            return entries

        return eventually(found, f"the worker to log {words!r}")[-1]

    def get(self, path, token=None):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return httpx.get(self.wait_for("started")["address"] + path, headers=headers, timeout=60, trust_env=False)

    def metric(self, token, name, **labels):
        families = text_string_to_metric_families(self.get("/metrics", token).text)
        samples = [sample for family in families for sample in family.samples if sample.name == name]
        return [sample.value for sample in samples if labels.items() <= sample.labels.items()]

    def stop(self):
        """Send SIGTERM, and return the exit status."""
        self.process.send_signal(signal.SIGTERM)
        return self.process.wait(90)

    def kill(self):
        self.process.kill()
        self.process.wait()
