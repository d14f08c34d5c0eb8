"""The worker's resident memory while it stores 2 million events, each tenth after an outage."""

import time
from contextlib import closing
from itertools import islice

import psutil

from benchmarks import frame, workload
from benchmarks.frame import Row, sized
from carbonline.streams.kafka.publisher import Publisher

ONCE = True
_STEPS = 10
_LONGEST_STEP_S = 900
_FLAT = 1.1


def main():
    step = 100 * sized(2000)
    events = workload.PlainEvents(_STEPS * step)
    stream, peaks_mb = iter(events), []
    with (
        frame.timescale() as server,
        frame.fresh_database(server) as database,
        frame.fresh_topics() as kafka,
        closing(Publisher(kafka, timeout_s=60)) as publisher,
    ):
        workload.set_up_plant(database)
        with frame.running_worker(database, kafka) as worker:
            process = psutil.Process(worker.process.pid)
            for number in range(1, _STEPS + 1):
                # The worker waits as in an outage, while its next tenth gathers on the broker.
                with database.transaction() as conn:
                    conn.execute("LOCK TABLE event_ids")
                    workload.load(publisher, islice(stream, step), 100)
                peaks_mb.append(_peak_mb(process, database, events.total))
                print(f"{number * step:,} events: peak {peaks_mb[-1]:.0f} MB", flush=True)
        print(f"disk: {_bytes_on_disk(database) / events.count:.0f} bytes an event, with indexes")
    first, last, highest = peaks_mb[0], peaks_mb[-1], max(peaks_mb)
    growth = f"{last:.0f} / {first:.0f} MB = {last / first:.2f}"
    return [
        Row("Worker memory, peak", f"{highest:.0f} MB", "< 300 MB", highest < 300),
        Row(f"Worker memory, {events.count:,} events against {step:,}", growth, f"≤ {_FLAT}", last <= _FLAT * first),
    ]


def _peak_mb(process, database, total):
    deadline, peak = time.monotonic() + _LONGEST_STEP_S, 0
    while workload.booked(database) != total:
        assert time.monotonic() < deadline, "the worker stalled"
        for _ in range(25):
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
    return peak / 1e6


def _bytes_on_disk(database):
    with database.connection() as conn:
        return conn.execute("SELECT hypertable_size('events') + pg_total_relation_size('event_ids')").fetchone()[0]
