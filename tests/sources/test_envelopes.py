"""The forms in which an event may come over Kafka, and a plant's own topics."""

import json
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from carbonline.models.text import Refusal
from carbonline.streams.envelopes.messages import followed_topics, records_of
from carbonline.streams.ingest import Tally, ingest
from carbonline.streams.quarantine import replay
from carbonline.streams.records import split_message
from tests.sources.kafka_messages import consume, message, reasons
from tests.support.plants import PLANT, energy, plant_of, set_up, total

EVENT = energy("a", 12.5, "2025-08-09T10:00:00+08:00", source="mes")
DATA = {name: EVENT[name] for name in ("product", "item", "quantity", "unit")}
ATTRIBUTES = {"specversion": "1.0", "id": "a", "source": "mes", "type": "com.example.energy", "time": EVENT["time"]}
BINARY = {f"ce_{name}": value for name, value in ATTRIBUTES.items()} | {"content-type": "application/json"}
REGISTRY = b"\0\0\0\1\x2c"  # schema 300
UNIX = 1_754_704_800
POWER = """
[[kafka.topics]]
topic = "mes.power"
event = { type = "energy", product = "M1", item = "grid", unit = "kWh" }
fields = { time = "ts", quantity = "use.kwh" }
"""
USE = {"ts": UNIX * 1000, "use": {"kwh": 4}}


def second_plant(text):
    return text.replace("[plant]", '[plant]\nid = "east"')


def test_every_form_gives_the_same_event(database):
    set_up(database)
    forms = [
        message(EVENT, headers={"traceparent": "00-1", "content-type": "application/json"}),
        message({"schema": None, "payload": EVENT | {"legs": None, "meter": None}}),
        message(ATTRIBUTES | {"data": DATA}),
        message(ATTRIBUTES | {"data": DATA}, headers=BINARY | {"content-type": "Application/CloudEvents+json"}),
        message(DATA, headers=BINARY),
        message(REGISTRY + json.dumps(DATA).encode(), headers=BINARY),
        message(REGISTRY + json.dumps(EVENT).encode()),
        message(REGISTRY + json.dumps([EVENT]).encode()),
        message(json.dumps(EVENT).encode() + b"\r\n"),
        message([EVENT | {"time": UNIX * 1000}]),
        *(message(EVENT | {"time": time}) for time in (UNIX, UNIX * 1000, str(UNIX * 1000), "20250809100000")),
    ]
    assert (consume(database, *forms), total(database)) == (Tally(1, len(forms) - 1, 0), 12.5)


@pytest.mark.parametrize(
    ("sent", "words"),
    [
        (message(REGISTRY + b"\x02a\x0cenergy"), "is Avro or Protobuf, under a registry's schema 300"),
        (message(REGISTRY + b"\x00\x0a\x01a"), "is Avro or Protobuf, under"),
        (message(b"Obj\x01\x04\x14avro.codec"), "is Avro, and cannot be read. Send JSON"),
        (message(b"\x0a\x01a\x12\x06energy"), "as Avro and Protobuf are"),
        (message(b"\x02a", headers=BINARY | {"content-type": "application/avro"}), "is Avro ('application/avro')"),
        (message(b"\x0a\x01a", headers={"content-type": "application/x-protobuf"}), "is Protobuf"),
        (message(REGISTRY + b'{"id": '), "is not JSON"),
        (message(None), "is empty"),
        (message(b"", key=b"k"), "is empty"),
        (message(None, key=b"k", headers=BINARY), "is empty"),
        (message(DATA, headers={"ce_specversion": "1.0"}), "id: is required in a CloudEvent"),
        (message(EVENT | {"__deleted": "true"}), "ExtractNewRecordState"),
        (message(EVENT | {"time": 20250809}), "is not a time"),
    ],
)
def test_what_cannot_be_read_is_named(database, sent, words):
    set_up(database)
    assert consume(database, sent) == Tally(0, 0, 1)
    assert words in reasons(database)[0]
    assert (replay(database, "main", None, "li"), len(reasons(database))) == (Tally(0, 0, 1), 1)


def test_an_envelope_that_an_earlier_version_set_aside_can_be_replayed(database):
    set_up(database)
    values = [json.dumps({"schema": None, "payload": EVENT}).encode(), REGISTRY + json.dumps(energy("b", 1)).encode()]
    ingest(database, [split_message(value, f"carbonline.energy[0] offset {n}")[0] for n, value in enumerate(values)])
    assert (replay(database, "main", None, "li"), total(database)) == (Tally(2, 0, 0), 13.5)


def test_a_plants_own_topic_is_mapped_in_any_envelope(database):
    set_up(database, PLANT + POWER)
    forms = [USE, {"schema": None, "payload": USE}, REGISTRY + json.dumps(USE).encode(), USE | {"ts": UNIX + 60}]
    assert consume(database, *(message(form, topic="mes.power") for form in forms)) == Tally(2, 2, 0)
    assert total(database) == 8


def test_a_replay_maps_afresh_with_the_headers(database):
    entry = POWER.replace('"ts"', '"time", id = "id"')
    set_up(database, PLANT + entry)
    assert consume(database, message(USE, topic="mes.power", headers=BINARY)) == Tally(0, 0, 1)
    assert reasons(database) == ["has no value at 'use.kwh'. Correct the path in [[kafka.topics]] and replay it."]
    set_up(database, PLANT + entry.replace("use.kwh", "data.use.kwh"))
    assert (replay(database, "main", None, "li"), total(database)) == (Tally(1, 0, 0), 4)
    assert consume(database, message(ATTRIBUTES | {"data": USE}, topic="mes.power")) == Tally(0, 1, 0)


def test_a_topic_belongs_to_the_plants_that_name_it(database):
    shared = POWER.replace("time =", 'plant = "site", time =')
    known = {
        "main": set_up(database, PLANT + shared),
        "east": set_up(database, second_plant(PLANT) + shared + '[[kafka.topics]]\ntopic = "east.events"'),
    }
    assert followed_topics(known) == {"mes.power": ["main", "east"], "east.events": ["east"]}
    sent = [message(USE | {"site": "main"}, topic="mes.power"), message(EVENT, topic="east.events")]
    assert consume(database, *sent, message(b"{", topic="east.events")) == Tally(2, 0, 1)
    assert (total(database), total(database, plant_id="east"), len(reasons(database, "east"))) == (4, 12.5, 1)
    consume(database, message(USE | {"site": "wset"}, topic="mes.power"))
    assert "'wset' is no plant's id" in reasons(database)[0]


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (POWER.replace("mes.power", "mes/+"), r"kafka.topics\[1\].topic: is not a Kafka topic's name"),
        (POWER + "live = true", "cannot be used with Kafka"),
        (POWER.replace('time = "ts", ', ""), "does not set time"),
    ],
)
def test_mistakes_are_found_when_the_file_is_applied(entry, words):
    with pytest.raises(Refusal, match=words):
        plant_of(PLANT + entry)


NAMES = ["schema", "payload", "type", "name", "fields", "field", "items", "op", "before", "after", "source", "ts_ms"]
NAMES += ["id", "time", "ts", "use", "kwh", "data", "lsn", "file", "scn", "plant", "scale", "value", "__op"]
WORDS = ["c", "u", "d", "struct", "array", "map", "io.debezium.time.Date", "io.debezium.data.Json", "\ud800", "²"]
ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(WORDS),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(NAMES), inner, max_size=4),
    max_leaves=8,
)
ROW = st.dictionaries(st.sampled_from(NAMES), ANY_JSON, max_size=4)
ANY_ENVELOPE = st.one_of(
    st.binary(max_size=12),
    st.fixed_dictionaries({"schema": ANY_JSON, "payload": ANY_JSON}),
    st.fixed_dictionaries(
        {"op": st.sampled_from(WORDS), "ts_ms": st.just(1), "before": ROW, "after": ROW, "source": ROW}
    ),
    st.builds(lambda data: ATTRIBUTES | {"data": data}, ANY_JSON),
)
KNOWN = {"main": plant_of(PLANT + POWER)}


@given(ANY_ENVELOPE, st.none() | ANY_ENVELOPE | ROW, st.sampled_from(["mes.power", "carbonline.energy"]))
def test_whatever_a_message_holds_it_gives_a_record(value, key, topic):
    records = records_of([message(value, key, topic)], KNOWN)
    is_nothing = value in (b"[]", b"null") or (isinstance(value, dict) and value.get("payload", 1) is None)
    assert records or is_nothing


def test_the_manuals_examples_book_what_it_says(database):
    manual = (Path(__file__).parents[2] / "docs/it/kafka-formats.md").read_text("utf-8")
    example = re.search(r"```toml\n(.*?)```", manual, re.S)[1]
    set_up(database, PLANT + example)
    power, issue = (json.loads(line) for line in re.findall(r"^# (\{.*)", example, re.M))
    change = {"op": "c", "after": issue, "source": {"lsn": 1}}
    consume(database, message(power, topic="mes.power"), message(change, {"no": 17}, "erp.public.goods_issue"))
    assert (total(database), total(database, "material")) == (120.5, 7200)
