"""Messages that the broker deletes before they are read, and a database that is behind the group."""

from kafka.admin import OffsetSpec
from kafka.structs import OffsetAndMetadata

from carbonline.store import alerts
from carbonline.streams.kafka.publisher import encode
from carbonline.streams.kafka.topics import admin_client, missing_topics
from tests.support.kafka import committed, configure_topic, log_offsets, uncommitted
from tests.support.plants import PLANT, energy, set_up, total
from tests.support.waiting import eventually


def send(publisher, topic, names, padding=0):
    """Keyed alike, so that they go to one partition."""
    publisher.publish(topic, [("key", encode(energy(f"{topic}-{name}", 1)) + b" " * padding) for name in names])


def delete_all_but(kafka, last):
    with admin_client(kafka, 30) as admin:
        admin.delete_records({part: end - last for part, end in log_offsets(kafka).items() if end > last})


def losses(database, plant_id="main"):
    with database.connection() as conn:
        return [raised.alert for raised in alerts.page(conn, plant_id) if raised.alert.kind == "messages_lost"]


def test_a_running_worker_counts_what_retention_took_from_under_it(database, kafka, publisher, start_worker):
    set_up(database)
    start_worker(database.url).wait_for("consuming")
    with database.transaction() as conn:
        conn.execute("LOCK TABLE event_ids")
        send(publisher, "energy", range(200), padding=100_000)
        configure_topic(kafka, "energy", {"retention.ms": "1"})
        eventually(lambda: sum(log_offsets(kafka, OffsetSpec.EARLIEST).values()) == 200, "retention")
        configure_topic(kafka, "energy", {"retention.ms": "-1"})
    send(publisher, "energy", ["after"])
    [alert] = eventually(lambda: losses(database), "the alert")
    eventually(lambda: not uncommitted(kafka))
    assert alert.data["count"] == 201 - total(database)
    # A worker that cannot store reads only a few megabytes ahead.
    assert alert.data["count"] > 100
    assert (alert.severity, alert.title.en) == ("critical", f"Kafka deleted unread messages: {alert.data['count']}")


def test_the_count_outlives_the_groups_offsets_and_reaches_every_plant_once(database, kafka, publisher, start_worker):
    set_up(database)
    send(publisher, "energy", ["gone before any worker ran", "read"])
    delete_all_but(kafka, 1)
    first = start_worker(database.url)
    eventually(lambda: total(database) == 1)
    assert first.stop() == 0
    set_up(database, PLANT.replace("[plant]", '[plant]\nid = "south"'))
    for topic, count in ("energy", 7), ("material", 4):
        publisher.publish(topic, [("key", energy(f"{topic}-{n}", 1, plant="main")) for n in range(count)])
    delete_all_but(kafka, 2)
    with admin_client(kafka, 30) as admin:
        admin.delete_groups([kafka.group_id])
    assert not any(committed(kafka).values())

    second = start_worker(database.url)
    [alert] = eventually(lambda: losses(database), "the alert")
    by_topic = {place.partition("[")[0]: count for place, count in alert.data["partitions"].items()}
    assert by_topic == {kafka.topic("energy"): 5, kafka.topic("material"): 2}
    assert [alert.data["count"], *(other.data["count"] for other in losses(database, "south"))] == [7, 7]
    eventually(lambda: total(database) == 5)
    assert second.stop() == 0


def test_a_restored_database_is_caught_up_from_its_own_positions(database, kafka, publisher, start_worker):
    set_up(database)
    send(publisher, "energy", ["before the backup"])
    first = start_worker(database.url)
    eventually(lambda: total(database) == 1)
    assert first.stop() == 0
    # As if a worker had stored these in a database that is lost now.
    send(publisher, "energy", ["after", "the backup"])
    with admin_client(kafka, 30) as admin:
        admin.alter_group_offsets(
            kafka.group_id, {part: OffsetAndMetadata(end, "", -1) for part, end in log_offsets(kafka).items()}
        )
    assert not uncommitted(kafka)
    start_worker(database.url)
    eventually(lambda: total(database) == 3)
    assert not losses(database)


def test_a_topic_that_is_made_anew_is_read_from_its_start(database, kafka, publisher, start_worker):
    set_up(database)
    send(publisher, "energy", range(5))
    worker = start_worker(database.url)
    eventually(lambda: total(database) == 5 and not uncommitted(kafka))
    with admin_client(kafka, 30) as admin:
        admin.delete_topics([kafka.topic("energy")])
    eventually(lambda: missing_topics(kafka, 30))
    publisher.close()
    send(publisher, "energy", ["new"])
    eventually(lambda: total(database) == 6)
    assert (losses(database), worker.process.poll()) == ([], None)
