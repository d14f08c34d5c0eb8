"""10,000 events that each span a year, from two JSON messages to the committed ledger."""

import json
from time import perf_counter

from benchmarks import frame, workload
from benchmarks.frame import Row, sized
from carbonline.streams.ingest import ingest
from carbonline.streams.records import split_message


def main():
    events = workload.YearSpans(2 * sized(5000))
    fields = [event for _, _, event in events]
    messages = [json.dumps(fields[half::2]).encode() for half in (0, 1)]
    with frame.timescale() as server, frame.fresh_database(server) as database:
        workload.set_up_plant(database)
        began = perf_counter()
        for message in messages:
            ingest(database, split_message(message, "benchmark"))
        seconds = perf_counter() - began
        assert workload.booked(database) == events.total
    return [Row(f"{events.count:,} events that each span a year", f"{seconds:.2f} s", "< 3 s", seconds < 3)]
