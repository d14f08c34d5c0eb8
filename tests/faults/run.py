"""Send events while things break, then compare the database with what was sent.

The seed fixes the messages and the order of the faults. Where exactly a fault lands is up to the machine.
"""

import random
import tempfile
import time
from contextlib import ExitStack, closing
from datetime import timedelta
from fractions import Fraction
from functools import partial
from itertools import cycle, islice
from pathlib import Path

from carbonline.labeling import validity
from carbonline.labeling.declarations import declare
from carbonline.store import plants, tokens
from carbonline.store.database import Database, connect
from carbonline.streams.kafka.settings import kafka_settings
from tests.faults.sender import Sender
from tests.faults.site import FAULTS, Site
from tests.faults.traffic import DECLARED_DAYS_AGO, DRIFTING, STEADY, Traffic
from tests.support.apache_kafka.cluster import apache_kafka
from tests.support.kafka import read_topic, uncommitted
from tests.support.mosquitto import mosquitto
from tests.support.plants import send, set_up
from tests.support.timescale import own_timescale
from tests.support.waiting import eventually

_PATIENCE_S = 400


def run(seed, events, faults, worker_module="carbonline.service"):
    """Raises AssertionError where something was lost, counted twice or wrongly ended."""
    rng, started = random.Random(seed), time.monotonic()
    traffic = Traffic(rng, events)
    plan = rng.sample(list(islice(cycle(FAULTS), faults)), faults)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="carbonline-")))
        timescale = stack.enter_context(own_timescale(shared_buffers="512MB"))
        cluster, mqtt = stack.enter_context(apache_kafka(3)), stack.enter_context(mosquitto(folder))
        kafka, token = kafka_settings(cluster.servers), _set_up(timescale.url, traffic, mqtt.port)
        messages = traffic.messages()
        site = stack.enter_context(closing(Site(random.Random(seed), timescale, cluster, mqtt, folder, worker_module)))
        sender = stack.enter_context(closing(Sender(kafka, site.port, token, mqtt.port)))

        def wait(check, what):
            return eventually(lambda: site.check_alive() and check(), what, _PATIENCE_S)

        def stored():
            return site.query("SELECT coalesce(sum(position), 0) FROM kafka_partitions")[0][0]

        try:
            # Until then, Mosquitto keeps nothing for us.
            wait(lambda: mqtt.logged("Sending SUBACK"), "the MQTT subscription")
            for number, fault in enumerate(plan):
                share = messages[len(messages) * number // faults : len(messages) * (number + 1) // faults]
                before = sender.published
                sender.send(share[: len(share) // 4])
                wait(lambda before=before: stored() > before, "the workers to be at work")
                name = fault.__name__.replace("_", " ")
                print(f"{time.monotonic() - started:5.0f} s  fault {number + 1}: {name}", flush=True)
                fault(site, partial(sender.send, [*share[len(share) // 4 :], *traffic.traps()]))
                assert STEADY not in _ended(site), f"{STEADY} was ended, though it never drifted"
            wait(lambda: stored() >= sender.published and not uncommitted(kafka), "every Kafka message to be taken")
            wait(sender.is_done, "every other message to be sent")
            wait(lambda: site.query("SELECT count(*) FROM events")[0][0] >= traffic.events or _is_still(site), "MQTT")
            _check_ledger(site, traffic, sender.doubtful)
            wait(lambda: not site.query("SELECT FROM stale UNION ALL SELECT FROM due_checks"), "the checks to finish")
            _check_alerts(site)
            wait(lambda: _announced(kafka) == set(DRIFTING), "the alerts on their topic")
            _check_replicas(cluster)
            _, found, deadlock = timescale.log.partition("deadlock detected")
            assert not found, found + deadlock[:3000]
        except AssertionError:
            site.print_logs()
            raise
    print(
        f"Seed {seed}: {traffic.events:,} events in {len(messages):,} messages, {faults} faults,"
        f" {time.monotonic() - started:.0f} s. All {len(traffic.sums):,} ledger lines match;"
        f" {traffic.quarantined:,} quarantined; each alert recorded once; the steady product is still valid."
    )


def _set_up(url, traffic, mqtt_port):
    with Database(url) as database:
        set_up(database, traffic.plant_file(mqtt_port))
        send(database, *traffic.history())
        with database.transaction() as conn:
            for product in (*DRIFTING, STEADY):
                declare(conn, "main", product, "test", day=traffic.midnight.date() - timedelta(DECLARED_DAYS_AGO))
            return tokens.create(conn, "main", "faults", "ingest", "test")


def _is_still(site):
    """Whether no event has been stored for a minute, so that what is missing will not come."""
    return not site.query("SELECT FROM sources WHERE last_received_at > now() - interval '1 minute'")


def _check_ledger(site, traffic, doubtful):
    [(stored, distinct)] = site.query("SELECT count(*), count(DISTINCT id) FROM events")
    assert stored == distinct == traffic.events, f"sent {traffic.events:,} events; stored {stored:,} ({distinct:,} ids)"
    lines = "SELECT day, owner, flow, item, via, quantity FROM ledger WHERE flow <> 'covered' AND quantity <> 0"
    ledger = {tuple(row[:-1]): Fraction(row[-1]) for row in site.query(lines)}
    wrong = {line for line in {*ledger, *traffic.sums} if ledger.get(line) != traffic.sums.get(line)}
    assert not wrong, f"{len(wrong)} ledger lines differ, such as {min(wrong)}"
    [(quarantined,)] = site.query("SELECT count(*) FROM quarantine")
    assert 0 <= quarantined - traffic.quarantined <= doubtful, (
        f"{quarantined} in the quarantine, not {traffic.quarantined}"
    )


def _announced(kafka):
    return {alert["product"] for _, alert in read_topic(kafka, "alerts") if alert["kind"] == "drift"}


def _check_replicas(cluster):
    with cluster.admin() as admin:
        replicas = {len(part["replica_nodes"]) for topic in admin.describe_topics() for part in topic["partitions"]}
    assert replicas == {3}, f"topics with {replicas} replicas"


def _ended(site):
    return sorted(product for (product,) in site.query("SELECT product FROM alerts WHERE kind = 'drift'"))


def _check_alerts(site):
    assert _ended(site) == list(DRIFTING), f"drift alerts for {_ended(site)}"
    with closing(connect(site.database_url)) as conn:
        [standing] = validity.latest(conn, plants.get_plant(conn, "main"), STEADY)
    assert standing.status == "valid", f"{STEADY} is {standing.status}"
    assert not site.query("SELECT FROM alerts WHERE kind = 'messages_lost'"), "an alert about lost messages"
    repeats = site.query("SELECT content->'title', count(*) FROM alerts GROUP BY kind, product, 1 HAVING count(*) > 1")
    assert not repeats, f"alerts recorded more than once: {repeats}"
