"""TLS, logins and ACLs, all checked by Apache Kafka itself."""

import asyncio
from contextlib import closing

import aiokafka
import pytest
import trustme
from cryptography.hazmat.primitives import serialization

from carbonline.models.text import Refusal
from carbonline.streams.kafka.publisher import Publisher
from carbonline.streams.kafka.settings import kafka_settings
from carbonline.streams.kafka.topics import BrokerUnavailable, create_topics, missing_topics
from tests.support.apache_kafka.secured import PLAIN_USER
from tests.support.kafka import environment_of, own_prefix, read_topic
from tests.support.plants import energy, set_up, total
from tests.support.waiting import eventually


@pytest.fixture(scope="module")
def user(secured):
    return secured.add_user()


def settings_for(secured, user, listener, mechanism=None, **more):
    """For new topics, on which the user may do all that a round trip takes."""
    user = PLAIN_USER if mechanism == "PLAIN" else user
    settings = secured.settings(listener, mechanism, user, prefix=own_prefix(), partitions=1, **more)
    for operation in "CREATE", "WRITE", "READ":
        secured.allow(user, operation, "TOPIC", settings.topic("energy"))
    return settings


def round_trip(settings, value=b'{"note": "\xe7\x94\xb5"}'):
    """Out through kafka-python, and back through the client that the worker uses."""

    async def receive():
        options = {**settings.client_options(), "auto_offset_reset": "earliest", "fetch_max_wait_ms": 50}
        async with aiokafka.AIOKafkaConsumer(settings.topic("energy"), **options) as consumer:
            return (await asyncio.wait_for(consumer.getone(), 60)).value

    with closing(Publisher(settings, timeout_s=30)) as publisher:
        publisher.publish("energy", [(None, value)])
    assert asyncio.run(receive()) == value


@pytest.mark.parametrize(
    ("listener", "mechanism"),
    [
        ("SSL", None),
        ("SASL_SSL", "PLAIN"),
        ("SASL_SSL", "SCRAM-SHA-256"),
        ("SASL_SSL", "SCRAM-SHA-512"),
        ("SASL_PLAINTEXT", "SCRAM-SHA-256"),
    ],
)
def test_both_clients_connect(secured, user, listener, mechanism):
    round_trip(settings_for(secured, user, listener, mechanism))


@pytest.mark.parametrize("codec", ["gzip", "snappy", "lz4", "zstd"])
def test_each_codec_is_written_and_read(secured, codec):
    settings = kafka_settings(secured.address, prefix=own_prefix(), partitions=1, compression=codec)
    round_trip(settings, b"0" * 500_000)
    with secured.admin() as admin:
        [broker] = admin.describe_log_dirs({settings.topic("energy"): [0]})
    [topic] = [topic for topic in broker["log_dirs"][0]["topics"] if topic["partitions"]]
    assert 0 < topic["partitions"][0]["partition_size"] < 50_000


def test_a_client_certificate_with_a_protected_key(secured, user, tmp_path):
    issued = secured.authority.issue_cert("worker.example.com")
    files = {"cert_file": tmp_path / "cert.pem", "key_file": tmp_path / "key.pem"}
    issued.cert_chain_pems[0].write_to_path(files["cert_file"])
    key = serialization.load_pem_private_key(issued.private_key_pem.bytes(), None)
    protection = serialization.BestAvailableEncryption(b"the key's password")
    files["key_file"].write_bytes(
        key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, protection)
    )
    round_trip(settings_for(secured, user, "MUTUAL", **files, key_password="the key's password"))
    with pytest.raises(Refusal, match="KEY_PASSWORD: cannot be loaded"):
        secured.settings("MUTUAL", **files)
    with pytest.raises(BrokerUnavailable):
        missing_topics(secured.settings("MUTUAL"), timeout_s=1)


def refusal_of(settings, words):
    """On a loaded machine, the time may be up before the broker has said why."""

    def refused():
        with pytest.raises(BrokerUnavailable) as refusal:
            missing_topics(settings, timeout_s=1)
        return words in str(refusal.value) and str(refusal.value)

    return eventually(refused, f"a refusal with {words!r}", 30)


@pytest.mark.parametrize("mechanism", ["PLAIN", "SCRAM-SHA-512"])
def test_a_wrong_password_is_named_as_the_cause_and_not_shown(secured, user, mechanism):
    settings = settings_for(secured, user, "SASL_SSL", mechanism, password="mistyped")
    assert "mistyped" not in refusal_of(settings, "Authentication failed")


def test_a_certificate_for_another_host_passes_only_with_the_setting(secured, database, start_worker):
    assert refusal_of(secured.settings("MISNAMED", "PLAIN"), "certificate is not valid for '127.0.0.1'")
    settings = secured.settings("MISNAMED", "PLAIN", prefix=own_prefix(), partitions=1, check_hostname=False)
    set_up(database)
    with closing(Publisher(settings, timeout_s=30)) as publisher:
        publisher.send_events([energy("a", 7)])
    start_worker(database.url, environment=environment_of(settings))
    eventually(lambda: total(database) == 7)


@pytest.mark.parametrize("check_hostname", [True, False])
def test_a_certificate_of_another_authority_never_passes(secured, tmp_path, check_hostname):
    trustme.CA().cert_pem.write_to_path(other := tmp_path / "other.pem")
    settings = secured.settings("SASL_SSL", "PLAIN", ca_file=other, check_hostname=check_hostname)
    assert refusal_of(settings, "certificate verify failed")


@pytest.fixture
def account(secured, user):
    """Settings of an account that has the documented ACLs, and whose topics exist."""
    settings = secured.settings("SASL_SSL", "SCRAM-SHA-256", user, prefix=own_prefix(), partitions=1)
    secured.allow_as_documented(settings)
    create_topics(settings, 30)
    return settings


def test_publishing_goes_on_once_a_missing_acl_is_given(secured, account):
    with closing(Publisher(account, timeout_s=30)) as publisher:
        publisher.publish("alerts", [("a", 1)])
        secured.revoke(account.username, "WRITE", "TOPIC", account.topic("alerts"))
        with pytest.raises(BrokerUnavailable) as refusal:
            publisher.publish("alerts", [("a", 2)])
        publisher.publish("footprints", [("f", 1)])
        secured.allow(account.username, "WRITE", "TOPIC", account.topic("alerts"))
        publisher.publish("alerts", [("a", 3)])
    assert f"do not give {account.username} Write on the topic {account.prefix}.alerts" in str(refusal.value)
    everything = kafka_settings(secured.address, prefix=account.prefix, partitions=1)
    assert read_topic(everything, "alerts") == [("a", 1), ("a", 3)]


def test_an_account_that_may_write_nowhere_is_told_so(secured, account):
    stranger = secured.settings("SASL_SSL", "SCRAM-SHA-256", secured.add_user(), prefix=account.prefix)
    with closing(Publisher(stranger, timeout_s=30)) as publisher:
        with pytest.raises(BrokerUnavailable, match=f"Write on the topic {account.prefix}.energy"):
            publisher.publish("energy", [(None, 1)])
        secured.allow(stranger.username, "WRITE", "TOPIC", account.topic("energy"))
        publisher.publish("energy", [(None, 2)])
    with pytest.raises(BrokerUnavailable, match=f"Read / Create on the topic {account.prefix}.material"):
        create_topics(stranger, 30)


def test_a_worker_that_may_not_join_its_group_says_so_and_exits(secured, account, database, start_worker):
    secured.revoke(account.username, "READ", "GROUP", account.group_id)
    worker = start_worker(database.url, environment=environment_of(account))
    assert worker.process.wait(120) == 1
    assert f"Read on the group {account.group_id}" in worker.log_path.read_text()


def test_a_topic_that_may_not_be_read_waits_while_the_others_go_on(secured, account, database, start_worker):
    set_up(database)
    worker = start_worker(database.url, environment=environment_of(account))
    worker.wait_for("consuming")
    secured.revoke(account.username, "READ", "TOPIC", account.topic("plant"))
    worker.wait_for(f"Read on the topic {account.prefix}.plant")
    with closing(Publisher(kafka_settings(secured.address, prefix=account.prefix), timeout_s=30)) as publisher:
        publisher.publish("plant", [(None, energy("waits", 10))])
        publisher.publish("energy", [(None, energy("goes", 1))])
    eventually(lambda: total(database) == 1)
    secured.allow(account.username, "READ", "TOPIC", account.topic("plant"))
    eventually(lambda: total(database) == 11)
