"""Three brokers, of which some are slow, frozen or dead."""

import signal
import socket
import time
from contextlib import closing, suppress

import pytest
from kafka.errors import KafkaConnectionError

from carbonline.streams.kafka.publisher import Publisher, encode
from carbonline.streams.kafka.settings import kafka_settings
from carbonline.streams.kafka.topics import TOPICS, BrokerUnavailable, create_topics, missing_topics
from tests.kafka.messages import is_held, lot
from tests.support.apache_kafka.cluster import OFFSETS_PARTITIONS, apache_kafka
from tests.support.kafka import environment_of, own_prefix
from tests.support.plants import energy, set_up, total
from tests.support.waiting import eventually, free_port
from tests.support.works import Works

pytestmark = pytest.mark.timeout(600)


@pytest.fixture(scope="module")
def three(kafka_java):
    with apache_kafka(3) as cluster:
        with cluster.admin() as admin:
            # The workers' group lives on the first two, so that only partitions depend on the third.
            offsets = {
                "assignments": {number: [1, 2] for number in range(OFFSETS_PARTITIONS)},
                "configs": {"cleanup.policy": "compact"},
            }
            admin.create_topics({"__consumer_offsets": offsets})
        yield cluster


@pytest.fixture
def cluster(three):
    yield three
    for node in three.nodes:
        if node.process.poll() is not None:
            node.start()


def plant_topic_on_the_third(cluster):
    """The other topics have their only replica on the first broker."""
    cluster.wait_until_whole()
    settings = kafka_settings(cluster.servers, prefix=own_prefix(), partitions=1)
    with cluster.admin() as admin:
        topics = {settings.topic(name): {"assignments": {0: [3 if name == "plant" else 1]}} for name in TOPICS}
        admin.create_topics(topics, wait_for_metadata=True)
    return settings


def test_half_a_backlog_ends_nothing_however_long_a_broker_is_silent(cluster, database, start_worker):
    settings, works = plant_topic_on_the_third(cluster), Works(database)
    before, third = total(database), cluster.nodes[2]
    worker = start_worker(database.url, environment=environment_of(settings))
    worker.wait_for("consuming")
    with closing(Publisher(settings, timeout_s=60)) as publisher:
        with database.transaction() as conn:
            # The worker stops reading after a few megabytes, so the correction stays on the third broker.
            conn.execute("LOCK TABLE event_ids")
            filler = encode({"id": "filler", "type": "void", "time": works.ago(0), "replaces": "nothing"})
            publisher.publish("plant", [(None, filler + b" " * 900_000)] * 12)
            publisher.publish("plant", [(None, energy("right", 20_000, works.ago(10), replaces="power-10"))])
            publisher.send_events(lot(works, 10, 380_000))
            third.process.send_signal(signal.SIGSTOP)
        try:
            eventually(lambda: total(database) == before + 380_000, "the mistaken half")
            # Every fetch is quiet now. Ten seconds of that must prove nothing.
            for _ in range(10):
                is_provisional = works.recheck().provisional
                assert (works.status, is_provisional) == ("valid", True)
                time.sleep(1)
        finally:
            third.process.send_signal(signal.SIGCONT)
        assert worker.logged(f"for {settings.prefix}.plant[0]")
        eventually(lambda: total(database) == before + 20_000 and not is_held(database), "the correction", 180)
        works.recheck()
        assert works.status == "valid"

        publisher.send_events(lot(works, 9, 380_000))
    eventually(lambda: works.status == "invalid", "a real drift to be recorded")


def test_a_partition_without_a_leader_stops_no_other(cluster, database, start_worker):
    settings, third = plant_topic_on_the_third(cluster), cluster.nodes[2]
    set_up(database)
    with closing(Publisher(settings, timeout_s=60)) as publisher:
        publisher.publish("plant", [(None, energy("waits", 10))])
        publisher.publish("energy", [(None, energy("goes", 1))])
    third.stop()
    worker = start_worker(database.url, environment=environment_of(settings))
    eventually(lambda: total(database) == 1)
    worker.wait_for(f"no leader for {settings.prefix}.plant[0]")
    assert (worker.get("/readyz").status_code, is_held(database)) == (200, True)
    third.start()
    eventually(lambda: total(database) == 11 and not is_held(database), "the partition to return", 180)


def replicas(cluster, settings):
    with cluster.admin() as admin:
        topics = admin.describe_topics([settings.topic(name) for name in TOPICS])
    return {len(partition["replica_nodes"]) for topic in topics for partition in topic["partitions"]}


@pytest.mark.parametrize("listed", ["all three", "a live one"])
def test_topics_get_three_replicas_while_a_broker_is_down(cluster, listed):
    cluster.wait_until_whole()
    # Killed, it stays on the cluster's list for a while. Stopped, it is gone from there.
    (cluster.nodes[2].kill if listed == "all three" else cluster.nodes[2].stop)()
    servers = cluster.servers if listed == "all three" else cluster.nodes[0].address
    settings = kafka_settings(servers, prefix=own_prefix(), partitions=1)
    create_topics(settings, 30)

    def described():
        # The test's own client may ask the killed broker, while that is still listed.
        with suppress(KafkaConnectionError):
            return replicas(cluster, settings)

    assert eventually(described) == {3}


def test_a_bootstrap_server_that_hangs_or_is_down_never_fails_a_start(kafka):
    with socket.create_server(("127.0.0.1", 0)) as hanging:
        servers = f"127.0.0.1:{hanging.getsockname()[1]},127.0.0.1:{free_port()},{kafka.servers[0]}"
        settings = kafka_settings(servers)
        # Each time, a client that picks at random has an even chance of the one that hangs.
        assert [missing_topics(settings) for _ in range(6)] == [[]] * 6
        with closing(Publisher(settings)) as publisher:
            publisher.publish("alerts", [("a", 1)])


def test_no_topic_gets_one_replica_while_other_servers_are_silent(broker):
    servers = f"{broker},127.0.0.1:{free_port()},127.0.0.1:{free_port()}"
    settings = kafka_settings(servers, prefix=own_prefix())
    with pytest.raises(BrokerUnavailable, match=r"needs 3 replicas.*REPLICATION_FACTOR"):
        create_topics(settings)
    assert len(create_topics(kafka_settings(servers, prefix=settings.prefix, replication_factor=1))) == 7
