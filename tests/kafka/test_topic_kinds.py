"""Transactions, compaction and very large messages, all through one worker."""

from contextlib import closing, contextmanager
from itertools import count
from types import SimpleNamespace

import pytest
from kafka import KafkaProducer

from carbonline.store import tokens
from carbonline.store.database import Database
from carbonline.streams.kafka.publisher import encode
from carbonline.streams.kafka.settings import kafka_settings
from carbonline.streams.kafka.topics import admin_client, compacted_topics, create_topics
from tests.kafka.messages import is_held
from tests.support.databases import scratch_database
from tests.support.kafka import Worker, configure_topic, environment_of, log_offsets, own_prefix, uncommitted
from tests.support.plants import energy, ledger_of, set_up
from tests.support.waiting import eventually

COMPACTED = {
    "cleanup.policy": "compact",
    "segment.ms": "1",
    "min.cleanable.dirty.ratio": "0.0",
    "delete.retention.ms": "1",
}


@contextmanager
def transactions(settings, name="mes"):
    with closing(KafkaProducer(**settings.client_options(), transactional_id=f"{settings.prefix}-{name}")) as producer:
        producer.init_transactions()
        yield producer


def in_transaction(producer, topic, *events, key=None):
    producer.begin_transaction()
    for event in events:
        producer.send(topic, encode(event), key).get(60)


def compact(secured, settings):
    """Leaves holes, and an empty batch where a transaction's marker was. Gives the topic 8 + 100 kWh to be read."""
    topic = settings.topic("shipment")
    configure_topic(settings, "shipment", COMPACTED)
    with transactions(settings, "sender") as crashed:
        in_transaction(crashed, topic, energy("aborted", 1, item="compacted"), key=b"meter")
        # A sender that starts again aborts what it had left open.
        with transactions(settings, "sender"):
            pass
    with closing(KafkaProducer(**settings.client_options())) as producer:
        for quantity in 2, 4, 8:
            producer.send(topic, encode(energy(f"c{quantity}", quantity, item="compacted")), b"meter").get(60)

        def is_compacted():
            # The cleaner comes round only when there is something new.
            producer.send(topic, encode(energy("filler", 100, item="compacted")), b"filler").get(60)
            return any(batch.is_control_batch and not list(batch) for batch in secured.batches(topic))

        eventually(is_compacted, "the cleaner to empty the marker's batch")


@pytest.fixture(scope="module")
def site(secured, embedded_server, tmp_path_factory):
    settings = kafka_settings(secured.address, prefix=own_prefix(), partitions=1)
    create_topics(settings, 30)
    compact(secured, settings)
    with scratch_database(embedded_server, "migrated") as url, Database(url) as db:
        set_up(db)
        with db.transaction() as conn:
            token = tokens.create(conn, "main", "prometheus", "view", "test")
        folder, numbers = tmp_path_factory.mktemp("worker"), count()

        def start():
            site.worker = Worker(url, folder / f"{next(numbers)}.log", environment_of(settings))

        site = SimpleNamespace(settings=settings, db=db, token=token, start=start)
        start()
        try:
            yield site
        finally:
            site.worker.kill()
            print(site.worker.log_path.read_text()[-5000:])


def booked(site, item):
    assert site.worker.process.poll() is None, site.worker.log_path.read_text()[-3000:]
    return sum(quantity for line, quantity in ledger_of(site.db).items() if line[6] == item)


def lag(site):
    return site.worker.metric(site.token, "carbonline_kafka_lag_messages")


def is_caught_up(site):
    return not uncommitted(site.settings) and lag(site) == [0] * 5 and not is_held(site.db)


def test_a_compacted_topic_is_read_across_its_holes_and_named_in_a_warning(site):
    eventually(lambda: booked(site, "compacted") == 108)
    eventually(lambda: is_caught_up(site))
    assert compacted_topics(site.settings, 30) == [site.settings.topic("shipment")]
    assert site.worker.logged(f"Compacted: {site.settings.prefix}.shipment")
    assert not site.worker.logged("deleted")


def test_only_committed_transactions_are_booked_and_markers_leave_no_lag(site):
    energy_topic, material_topic = site.settings.topic("energy"), site.settings.topic("material")
    with transactions(site.settings) as producer:
        for topic, quantity, commits in (
            (energy_topic, 1, True),
            (energy_topic, 10, False),
            (energy_topic, 100, True),
            (material_topic, 1000, False),
        ):
            in_transaction(producer, topic, *(energy(f"t{quantity}-{n}", quantity, item="t") for n in range(2)))
            (producer.commit_transaction if commits else producer.abort_transaction)()
    eventually(lambda: booked(site, "t") == 202)
    eventually(lambda: is_caught_up(site), "no lag", 30)
    assert booked(site, "t") == 202


def test_deleting_what_was_read_up_to_a_marker_is_no_loss(site):
    topic = site.settings.topic("production")
    with transactions(site.settings) as producer:
        in_transaction(producer, topic, energy("read", 1, item="marker"))
        producer.commit_transaction()
        eventually(lambda: booked(site, "marker") == 1)
        assert site.worker.stop() == 0
        with admin_client(site.settings, 30) as admin:
            admin.delete_records({part: end for part, end in log_offsets(site.settings).items() if part.topic == topic})
        site.start()
        in_transaction(producer, topic, energy("next", 2, item="marker"))
        producer.commit_transaction()
    eventually(lambda: booked(site, "marker") == 3)
    assert not site.worker.logged("deleted")


def test_what_waits_behind_an_open_transaction_is_a_backlog(site):
    with transactions(site.settings) as producer, closing(KafkaProducer(**site.settings.client_options())) as other:
        in_transaction(producer, site.settings.topic("energy"), energy("open", 1, item="open"))
        other.send(site.settings.topic("energy"), encode(energy("behind", 10, item="open"))).get(60)
        other.send(site.settings.topic("material"), encode(energy("beside", 100, item="open"))).get(60)
        eventually(lambda: booked(site, "open") == 100 and sum(lag(site)) == 2)
        assert is_held(site.db)
        producer.abort_transaction()
    eventually(lambda: booked(site, "open") == 110 and is_caught_up(site))


def test_a_message_larger_than_a_fetch_is_read_and_one_past_the_limit_is_set_aside(site):
    configure_topic(site.settings, "plant", {"max.message.bytes": str(20 * 2**20)})
    sizes = {"small": 0, "large": 5 * 2**20, "too-large": 17 * 2**20, "after": 0}
    with closing(KafkaProducer(**site.settings.client_options(), max_request_size=20 * 2**20)) as producer:
        for power, (name, size) in enumerate(sizes.items()):
            value = encode(energy(name, 10**power, item="sized")) + b" " * size
            producer.send(site.settings.topic("plant"), value).get(60)
    eventually(lambda: booked(site, "sized") == 1011 and is_caught_up(site))
    with site.db.connection() as conn:
        [(origin, reason)] = conn.execute("SELECT origin, reason_en FROM quarantine").fetchall()
    assert origin == f"{site.settings.prefix}.plant[0] offset 2"
    assert "larger than 16 MiB" in reason
