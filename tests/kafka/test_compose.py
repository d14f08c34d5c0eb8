"""The Compose file as Docker Compose reads it, and its Kafka settings on a real broker."""

import json
import os
import secrets
import subprocess
from contextlib import closing

import pytest

from carbonline.streams.kafka.publisher import Publisher
from carbonline.streams.kafka.settings import kafka_settings
from carbonline.streams.kafka.topics import BrokerUnavailable, create_topics, missing_topics
from tests.ops.deployment import DEPLOY, env_file, moved
from tests.support.apache_kafka.cluster import Node
from tests.support.apache_kafka.jars import VERSION
from tests.support.compose import docker_compose
from tests.support.kafka import read_topic
from tests.support.waiting import free_port

PASSWORDS = {name: secrets.token_hex(8) + " @/:'%#" for name in env_file(DEPLOY / ".env.example")}


def config(variables):
    """`docker compose config`, without any .env of whoever runs the tests."""
    options = ["--file", DEPLOY / "compose.yaml", "--env-file", os.devnull, "--profile", "*"]
    inherited = {name: os.environ[name] for name in ("PATH", "HOME") if name in os.environ}
    command = [*docker_compose(), *options, "config", "--format", "json"]
    return subprocess.run(command, env=inherited | variables, capture_output=True, text=True)


@pytest.fixture(scope="module")
def services():
    done = config(PASSWORDS)
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)["services"]


def test_compose_accepts_the_file_and_opens_no_port_to_others(services):
    assert {"db", "kafka", "worker", "proxy", "cli"} < services.keys()
    assert {port["host_ip"] for service in services.values() for port in service.get("ports", ())} == {"127.0.0.1"}


def test_the_tests_run_on_the_kafka_that_compose_pins(services):
    assert services["kafka"]["image"] == f"apache/kafka:{VERSION}"


def test_kafka_cannot_be_opened_without_a_password():
    done = config(PASSWORDS | {"KAFKA_ADDRESS": "192.0.2.1", "KAFKA_PASSWORD": ""})
    assert done.returncode != 0
    assert "KAFKA_PASSWORD" in done.stderr


def test_the_published_port_takes_messages_only_after_a_login(services, kafka_java, tmp_path):
    inside, outside, controller = (f"127.0.0.1:{free_port()}" for _ in range(3))
    node = Node(1, tmp_path / "kafka", int(outside.rpartition(":")[2]))
    places = {"kafka:19092": inside, ":19092": inside, "kafka:19093": controller, ":19093": controller}
    places |= {"127.0.0.1:9092": outside, ":9092": outside, "/var/lib/kafka/data": node.folder / "data"}
    environment = {name: moved(value, places) for name, value in services["kafka"]["environment"].items()}
    assert [port["target"] for port in services["kafka"]["ports"]] == [9092]
    assert all("://127.0.0.1:" in listener for listener in environment["KAFKA_LISTENERS"].split(","))
    # The class with which the image turns its variables into settings, and formats the log folder.
    folders = ["--default-configs-dir", tmp_path, "--mounted-configs-dir", tmp_path, "--final-configs-dir", node.folder]
    setup = kafka_java("kafka.docker.KafkaDockerWrapper", "setup", *folders)
    done = subprocess.run(setup, env={"PATH": os.environ["PATH"], **environment}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    node.start()
    try:
        node.wait()
        worker = kafka_settings(inside, partitions=1)
        create_topics(worker, 60)
        login = {"security_protocol": "SASL_PLAINTEXT", "sasl_mechanism": "PLAIN", "username": "producers"}
        with closing(Publisher(kafka_settings(outside, **login, password=PASSWORDS["KAFKA_PASSWORD"]), 30)) as sender:
            sender.publish("energy", [(None, "hello")])
        assert read_topic(worker, "energy") == [(None, "hello")]
        for refused in kafka_settings(outside), kafka_settings(outside, **login, password="mistyped"):
            with pytest.raises(BrokerUnavailable):
                missing_topics(refused, timeout_s=1)
    finally:
        node.kill()
