"""The least that does the job: fetch, validate, COPY, and one statement that de-duplicates and sums."""

import asyncio
import sys
from datetime import datetime
from decimal import Decimal
from typing import Literal

import aiokafka
import psycopg
from pydantic import AliasChoices, BaseModel, Field, TypeAdapter


class Event(BaseModel):
    """Spans, legs and batches are passed over, and a reading is summed as if it were a quantity."""

    id: str = ""
    type: Literal["energy", "material", "production", "shipment", "reading"]
    time: datetime
    product: str = Field(validation_alias=AliasChoices("product", "meter"))
    item: str = ""
    quantity: Decimal = Field(ge=0, validation_alias=AliasChoices("quantity", "value"))
    unit: str = ""


_SET_UP = """
CREATE TABLE ids (id text COLLATE "C" PRIMARY KEY);
CREATE TABLE ledger (day date, product text, item text, quantity numeric, PRIMARY KEY (day, product, item));
CREATE TEMPORARY TABLE staging ON COMMIT DELETE ROWS AS SELECT id, type, time, product, item, quantity, unit FROM events
"""
_ROLL_UP = """
WITH fresh AS (INSERT INTO ids SELECT id FROM staging ON CONFLICT DO NOTHING RETURNING id),
stored AS (
    INSERT INTO events (id, type, time, product, item, quantity, unit)
    SELECT * FROM staging JOIN fresh USING (id) RETURNING time, product, item, quantity)
INSERT INTO ledger SELECT time::date, product, item, sum(quantity) FROM stored GROUP BY 1, 2, 3
ON CONFLICT (day, product, item) DO UPDATE SET quantity = ledger.quantity + excluded.quantity
"""


async def run(servers, topics, url):
    validate = TypeAdapter(list[Event]).validate_json
    options = {"bootstrap_servers": servers, "auto_offset_reset": "earliest", "fetch_max_wait_ms": 100}
    with psycopg.connect(url, autocommit=True, options="-c jit=off") as conn:
        conn.execute(_SET_UP)
        async with aiokafka.AIOKafkaConsumer(*topics.split(","), **options) as consumer:
            while True:
                fetched = await consumer.getmany(timeout_ms=1000, max_records=100)
                events = [event for some in fetched.values() for message in some for event in validate(message.value)]
                with conn.transaction():
                    with conn.cursor().copy("COPY staging FROM STDIN") as copy:
                        for e in events:
                            key = e.id or f"{e.time}{e.product}"
                            copy.write_row((key, e.type, e.time, e.product, e.item, e.quantity, e.unit))
                    conn.execute(_ROLL_UP)


if __name__ == "__main__":
    asyncio.run(run(*sys.argv[1:]))
