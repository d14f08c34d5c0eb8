"""`carbonline worker` as a process. Most tests share one, which has just the ACLs that the manual lists."""

import json
from contextlib import ExitStack, closing, contextmanager, suppress
from types import SimpleNamespace

import psycopg
import pytest
from kafka import KafkaProducer
from psycopg.conninfo import conninfo_to_dict

from carbonline.store import tokens
from carbonline.store.database import Database, Outage
from carbonline.streams.kafka.publisher import Publisher, encode
from carbonline.streams.kafka.settings import kafka_settings
from tests.kafka.messages import is_held
from tests.support.apache_kafka.secured import PASSWORD
from tests.support.databases import scratch_database
from tests.support.kafka import Worker, committed, environment_of, own_prefix, read_topic, uncommitted
from tests.support.plants import energy, ledger_of, monthly, set_up, total
from tests.support.waiting import eventually


@pytest.fixture(scope="module")
def site(secured, embedded_server, tmp_path_factory):
    """A worker that logs in over TLS, and that got its first event before there was a plant."""
    topics = {"prefix": own_prefix(), "partitions": 1}
    settings = secured.settings("SASL_SSL", "SCRAM-SHA-512", secured.add_user(), **topics)
    secured.allow_as_documented(settings)
    with scratch_database(embedded_server, "migrated") as url, Database(url) as db:
        worker = Worker(url, tmp_path_factory.mktemp("worker") / "log", environment_of(settings))
        try:
            worker.wait_for("started")
            with closing(Publisher(kafka_settings(secured.address, **topics), timeout_s=30)) as publisher:
                publisher.send_events([energy("early", 7, item="early")])
                worker.wait_for("until a plant is set up")
                set_up(db)
                with db.transaction() as conn:
                    token = tokens.create(conn, "main", "prometheus", "view", "test")
                eventually(lambda: not uncommitted(publisher.settings))
                yield SimpleNamespace(worker=worker, db=db, publisher=publisher, token=token)
        finally:
            worker.kill()


def booked(db, item):
    return sum(quantity for line, quantity in ledger_of(db).items() if line[6] == item)


def metric(site, name, **labels):
    return sum(site.worker.metric(site.token, name, **labels))


def is_blocked(database):
    with database.connection() as conn:
        query = "SELECT FROM pg_locks WHERE NOT granted AND relation = 'event_ids'::regclass"
        return conn.execute(query).rowcount > 0


@contextmanager
def outage(server_url, database):
    name = conninfo_to_dict(database.url)["dbname"]
    with psycopg.connect(server_url, autocommit=True) as conn:
        conn.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        waiting_first = "SELECT pid FROM pg_stat_activity WHERE datname = %s ORDER BY wait_event_type = 'Lock' DESC"
        for (pid,) in conn.execute(waiting_first, [name]).fetchall():
            conn.execute("SELECT pg_terminate_backend(%s)", [pid])
        try:
            yield
        finally:
            conn.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")


def test_it_creates_the_topics_and_holds_events_until_there_is_a_plant(site):
    assert len(site.worker.wait_for("started")["new_topics"]) == 7
    assert booked(site.db, "early") == 7


def test_it_publishes_footprints(site):
    site.publisher.send_events(monthly(2025, months=[1]))
    eventually(lambda: read_topic(site.publisher.settings, "footprints"))


def test_late_events_are_marked_before_they_are_stored_and_cleared_after(site):
    eventually(lambda: not is_held(site.db))
    with site.db.transaction() as conn:
        conn.execute("LOCK TABLE event_ids")
        site.publisher.publish("energy", [(None, energy("late", 1))])
        eventually(lambda: is_blocked(site.db))
        assert is_held(site.db)
    eventually(lambda: not is_held(site.db))


def test_it_reads_every_topic(site):
    for n, topic in enumerate(("energy", "material", "shipment", "production", "plant")):
        site.publisher.publish(topic, [(None, energy(f"on-{topic}", 10**n, item="topics"))])
    eventually(lambda: booked(site.db, "topics") == 11_111)


def test_poison_is_quarantined_and_its_partition_goes_on(site):
    settings = site.publisher.settings
    poison = [
        encode(energy("nul\0", 1)),
        b'{"id": "\xff\xfe"}',
        encode(energy("absurd", 1)).replace(b'"quantity":1', b'"quantity":1e999999999'),
        b"",
        encode(energy("half", 1, note="?")).replace(b"?", rb"\ud800"),
        b"\0\0\0\0\x01avro",
    ]
    with closing(KafkaProducer(**settings.client_options())) as producer:
        for n, value in enumerate(poison):
            producer.send(settings.topic("shipment"), value, b"\xff key")
            producer.send(settings.topic("shipment"), encode(energy(f"after-{n}", 1, item="after")))
        producer.flush()
    eventually(lambda: booked(site.db, "after") == len(poison))
    with site.db.connection() as conn:
        rows = conn.execute("SELECT raw, origin FROM quarantine").fetchall()
    assert sorted(raw for raw, _ in rows) == sorted(poison)
    assert all(origin.startswith(f"{settings.prefix}.shipment[0] offset ") for _, origin in rows)
    assert metric(site, "carbonline_quarantine_open", plant="main") == len(poison)
    eventually(lambda: not uncommitted(settings))


def test_an_outage_is_waited_out(site, embedded_server):
    worker, settings, messages = site.worker, site.publisher.settings, 200
    assert worker.get("/readyz").json() == {"database": True, "broker": True, "group": True}
    eventually(lambda: not uncommitted(settings))
    offsets = committed(settings)
    with ExitStack() as stack:
        # Cut it off in the middle of a transaction.
        blocker = stack.enter_context(closing(psycopg.connect(site.db.url)))
        blocker.execute("LOCK TABLE event_ids")
        padded = (encode(energy(f"during-{n}", 1, item="during")) + b" " * 100_000 for n in range(messages))
        site.publisher.publish("energy", [(None, value) for value in padded])
        eventually(lambda: is_blocked(site.db))
        stack.enter_context(outage(embedded_server, site.db))
        worker.wait_for("ingest waits")
        ready = worker.get("/readyz")
        assert (ready.status_code, ready.json()["database"], worker.get("/healthz").status_code) == (503, False, 200)
        assert committed(settings) == offsets
    eventually(lambda: sum(committed(settings).values()) == sum(offsets.values()) + messages)
    with suppress(*Outage):
        total(site.db)  # Finds out that its own connections were cut too.
    assert booked(site.db, "during") == messages
    eventually(lambda: worker.get("/readyz").status_code == 200)
    assert metric(site, "carbonline_database_waits_total") > 0


def test_lag_counts_the_messages_that_wait(site):
    topic = site.publisher.settings.topic("material")
    with site.db.transaction() as conn:
        conn.execute("LOCK TABLE event_ids")
        for n in range(3):
            site.publisher.publish("material", [(None, energy(f"held-{n}", 1))])
        eventually(lambda: metric(site, "carbonline_kafka_lag_messages", topic=topic) == 3)
    eventually(lambda: metric(site, "carbonline_kafka_lag_messages") == 0)
    assert site.worker.get("/metrics").status_code == 401


def test_every_log_line_is_json_and_none_has_the_password(site):
    text = site.worker.log_path.read_text()
    assert all({"time", "level", "logger", "message"} <= json.loads(line).keys() for line in text.splitlines())
    assert PASSWORD not in text


def test_sigterm_finishes_the_open_batch_and_commits_it(site):
    """The last to use the shared worker."""
    settings = site.publisher.settings
    eventually(lambda: not uncommitted(settings))
    with site.db.transaction() as conn:
        conn.execute("LOCK TABLE event_ids")
        site.publisher.publish("energy", [(None, [energy("a", 1, item="last"), energy("b", 2, item="last")])])
        eventually(lambda: is_blocked(site.db))
        site.worker.process.terminate()
        site.worker.wait_for("stopping")
        assert uncommitted(settings) == 1
    assert site.worker.process.wait(90) == 0
    assert (booked(site.db, "last"), uncommitted(settings)) == (3, 0)


def test_a_bug_ends_the_worker_and_commits_nothing(database, kafka, publisher, start_worker):
    set_up(database)
    with database.connection() as conn:
        conn.execute("ALTER TABLE event_ids RENAME COLUMN digest TO something_else")
    publisher.publish("energy", [(None, energy("a", 1))])
    worker = start_worker(database.url)
    assert worker.process.wait(120) == 1
    assert "UndefinedColumn" in worker.logged("the consumer failed")[0]["exception"]
    assert uncommitted(kafka) == 1


def test_a_bug_beside_the_agents_ends_the_worker_too(database, kafka, start_worker):
    worker = start_worker(database.url)
    worker.wait_for("consuming")
    with database.connection() as conn:
        conn.execute("ALTER TABLE kafka_partitions RENAME COLUMN lost TO something_else")
    assert worker.process.wait(60) == 1
    assert "UndefinedColumn" in worker.logged("the consumer failed")[0]["exception"]
