"""Messages that Apache Kafka's own JsonConverter wrote."""

import subprocess
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from carbonline.streams.envelopes.messages import records_of
from carbonline.streams.ingest import Tally
from tests.sources.kafka_messages import consume, message
from tests.support.plants import PLANT, ledger_of, set_up

ENTRY = """
[[kafka.topics]]
topic = "erp.power"
event = { type = "energy", item = "grid", unit = "kWh" }
fields = { time = "at", start = "from", quantity = "kwh", product = "more.made" }
"""


@pytest.fixture(scope="module")
def written(kafka_java, tmp_path_factory):
    folder = tmp_path_factory.mktemp("connect")
    subprocess.run(kafka_java(Path(__file__).with_name("ConnectSamples.java"), folder), check=True)
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize("name", ["base64", "numeric"])
def test_logical_types_are_read_exactly(database, written, name):
    (record,) = records_of([message(written[name])], {})
    assert record.fields == {
        "id": 7,
        "type": "material",
        "time": "2025-08-09T20:00:00.250000+00:00",
        "start": "2025-08-01",
        "product": "M1",
        "item": "玻璃",
        "quantity": Decimal("-123456789012.345"),
        "unit": "kg",
        "legs": [{"mode": "truck", "distance_km": Decimal("12.8")}],
    }
    set_up(database)
    assert consume(database, message(written[name])) == Tally(1, 0, 0)


def test_a_row_is_booked_corrected_and_voided_on_the_day_of_the_plants_clock(database, written):
    set_up(database, PLANT + ENTRY)

    def after(name):
        assert not consume(database, message(written[name], written["key"], "erp.power")).rejected
        return {line[0]: kwh for line, kwh in ledger_of(database).items() if line[4] == "energy" and kwh}

    assert after("c") == {date(2025, 8, 9): Decimal("100.5")}
    assert after("u") == after("c") == {date(2025, 8, 9): 128}
    assert after("d") == after("tombstone") == after("u") == {}
