"""From an event sent to a footprint that holds it on the footprints topic, at 2,000 events/s and 200 products.

Each event adds one piece or one kilogram, so a published footprint tells how many of them it holds.
"""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime
from statistics import quantiles

from kafka import KafkaConsumer, TopicPartition

from benchmarks import declared_plant, frame
from benchmarks.declared_plant import KGCO2E_A_KG, KWP_A_PIECE, made, used
from benchmarks.frame import Row, sized
from carbonline.streams.kafka.publisher import Publisher
from carbonline.streams.monitor import catch_up

PRODUCTS, PER_MESSAGE, MESSAGES_A_SECOND = 200, 100, 20
_SECONDS, _WARM_UP_S, _LONGEST_WAIT_S = 20, 5, 60


def main():
    seconds = _WARM_UP_S + sized(_SECONDS)
    with frame.timescale() as server, frame.fresh_database(server) as database, frame.fresh_topics() as kafka:
        plant = declared_plant.set_up_products(database, PRODUCTS)
        declared_plant.book_history(database, plant)
        declared_plant.declare_alike(database, plant)
        catch_up(database)
        with frame.running_worker(database, kafka), _reader(kafka) as reader, ThreadPoolExecutor(1) as pool:
            before = {}
            while len(before) < PRODUCTS:
                before |= {product: counts for product, counts, _ in _heard(reader)}
            sent = {(product, topic): [] for product in plant.products for topic in ("production", "material")}
            sending = pool.submit(_send, kafka, list(plant.products), sent, seconds)
            waits = _waits(reader, before, sent, seconds)
            rate = sending.result()
    median, p99 = (quantiles(waits, n=100)[at] for at in (49, 98))
    print(f"{len(waits):,} events at {rate:,.0f}/s: median {median:.2f} s, p99 {p99:.2f} s, most {max(waits):.2f} s")
    is_met = p99 < 1 and rate > 0.98 * PER_MESSAGE * MESSAGES_A_SECOND
    return [Row("Event sent to footprint published, p99", f"{p99:.2f} s", "< 1 s", is_met)]


def _reader(kafka):
    reader = KafkaConsumer(**kafka.client_options(), auto_offset_reset="earliest", fetch_max_wait_ms=20)
    reader.assign([TopicPartition(kafka.topic("footprints"), number) for number in range(kafka.partitions)])
    return closing(reader)


def _heard(reader):
    for messages in reader.poll(50).values():
        now = time.monotonic()
        for body in (json.loads(message.value) for message in messages):
            units = body["functional_units"]
            mass_kg = body["stages"]["raw_materials"] * units / KGCO2E_A_KG
            yield body["product"], {"production": round(units / KWP_A_PIECE), "material": round(mass_kg)}, now


def _send(kafka, products, sent, seconds):
    """A product's events of one type share a key, and so keep their order. Times are those of the schedule."""
    halves = products[:PER_MESSAGE], products[PER_MESSAGE:]
    with closing(Publisher(kafka)) as publisher:
        started, count = time.monotonic(), seconds * MESSAGES_A_SECOND
        for number in range(count):
            due = started + number / MESSAGES_A_SECOND
            time.sleep(max(0, due - time.monotonic()))
            half, (topic, event) = halves[number % 2], (("production", made), ("material", used))[number // 2 % 2]
            stamp = datetime.now(UTC)
            for product in half:
                sent[product, topic].append(due)
            events = [{"id": f"live-{number:06}-{product}", "time": stamp, **event(product, 1)} for product in half]
            publisher.publish(topic, [(half[0], events)])
        return count * PER_MESSAGE / (time.monotonic() - started)


def _waits(reader, before, sent, seconds):
    started, seen, waits = time.monotonic(), dict.fromkeys(sent, 0), []
    while sum(seen.values()) < seconds * MESSAGES_A_SECOND * PER_MESSAGE:
        assert time.monotonic() < started + seconds + _LONGEST_WAIT_S, "some events reached no footprint"
        for product, counts, now in _heard(reader):
            for topic, count in counts.items():
                key, held = (product, topic), count - before[product][topic]
                waits += [now - at for at in sent[key][seen[key] : held] if at > started + _WARM_UP_S]
                seen[key] = max(seen[key], held)
    return waits
