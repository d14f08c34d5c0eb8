import json
import re
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from carbonline.models.text import Refusal
from carbonline.store import quarantine
from carbonline.streams.ingest import Scope, Tally, ingest
from carbonline.streams.mqtt.mapping import records_of
from carbonline.streams.quarantine import replay
from tests.support.plants import PLANT, energy, plant_of, set_up, total

METERS = "".join(
    f'[meters.{name}]\nproduct = "M1"\nitem = "grid"\nunit = "kWh"\nkind = "{kind}"\ninterval_minutes = 15\n'
    for name, kind in [("E1", "interval"), ("E2", "interval"), ("R1", "register")]
)
TIME, UNIX = "2025-08-09T02:00:00+00:00", 1_754_704_800
TWO_METERS = 'topic = "gw/+"\nfields.time = "ts"\nmeters = { E1 = "a.kwh", E2 = "b.1" }'
OUTPUT = """topic = "line/+/{product}"
event = { type = "production", unit = "piece" }
fields = { time = "ts", quantity = "n" }"""
LIVE = 'topic = "raw/{meter}"\nlive = true\nfields.value = "."'


def text(*topics):
    return PLANT + METERS + '[mqtt]\nhost = "localhost"\n' + "".join(f"[[mqtt.topics]]\n{t}\n" for t in topics)


def mapped(entry, topic, payload, arrived=None):
    return records_of(plant_of(text(entry)), topic, json.dumps(payload).encode(), arrived)


def readings(records):
    return [r.problem.en if r.problem else (r.fields["meter"], r.fields["time"], r.fields["value"]) for r in records]


@pytest.mark.parametrize("stamp", [TIME, UNIX, UNIX * 1000, str(UNIX), float(UNIX)])
def test_paths_lead_to_meters_and_time(stamp):
    records = mapped(TWO_METERS, "gw/7", {"ts": stamp, "a": {"kwh": 0.1}, "b": [9, 0]})
    assert readings(records) == [("E1", TIME, Decimal("0.1")), ("E2", TIME, 0)]


@pytest.mark.parametrize("stamp", [20250809100000, "20250809100000", "20250809100000000"])
def test_a_compact_stamp_is_plant_time(stamp):
    records = mapped(TWO_METERS, "gw/7", {"ts": stamp, "a.kwh": 1, "b": [0, 2]})
    assert readings(records) == [("E1", "2025-08-09T10:00:00", 1), ("E2", "2025-08-09T10:00:00", 2)]


@pytest.mark.parametrize("stamp", [20250809, 20251309100000, 86_400, True])
def test_other_numbers_are_not_taken_for_unix_time(stamp):
    (problem,) = readings(mapped(TWO_METERS, "gw/7", {"ts": stamp, "a.kwh": 1, "b": [0, 2]}))
    assert "is not a time" in problem


def test_a_missing_value_is_set_aside_unless_optional():
    payload = {"ts": TIME, "a.kwh": 1, "b": [0, None]}
    booked, problem = readings(mapped(TWO_METERS, "gw/7", payload))
    assert (booked, "no value at 'b.1'" in problem) == (("E1", TIME, 1), True)
    assert readings(mapped(TWO_METERS + "\noptional = true", "gw/7", payload)) == [booked]


def test_each_entry_of_a_list_may_use_the_messages_time():
    entry = 'topic = "gw/#"\neach = "points"\nfields = { time = "ts", meter = "tag", value = "v" }'
    points = [{"tag": "E1", "v": 1}, {"tag": "E2", "v": 2, "ts": "2025-08-10"}]
    assert readings(mapped(entry, "gw", {"ts": UNIX, "points": points})) == [("E1", TIME, 1), ("E2", "2025-08-10", 2)]
    assert "no list at 'points'" in readings(mapped(entry, "gw/1/2", {"ts": UNIX}))[0]


def test_a_value_with_no_time_counts_only_live_and_from_a_register():
    arrived = datetime(2025, 8, 9, 2, tzinfo=UTC)
    assert readings(mapped(LIVE, "raw/R1", 5, arrived)) == [("R1", TIME, 5)]
    assert mapped(LIVE, "raw/R1", 5, None) == []
    assert "not a register" in readings(mapped(LIVE, "raw/E1", 5, arrived))[0]
    assert plant_of(text(LIVE, OUTPUT)).mqtt.subscriptions == {"raw/+": 0, "line/+/+": 1}


def test_unmapped_topics_carry_events_or_cloud_events():
    cloud = {"specversion": "1.0", "id": "c", "source": "erp", "type": "energy", "data": energy("b", 2)}
    assert [record.fields["id"] for record in mapped('topic = "in"', "in", [energy("a", 1), cloud])] == ["a", "b"]
    assert "fits no entry" in mapped('topic = "in"', "in/deeper", energy("a", 1))[0].problem.en
    assert records_of(plant_of(text('topic = "in"')), "in", b"", None) == []


@pytest.mark.parametrize(
    ("payload", "words"),
    [
        (b'{"ts": 1, "n": ' + b"[" * 900 + b"]" * 900 + b"}", "32 deep"),
        (b'{"points": [' + b"1," * 50_000 + b"1]}", "50,000 events"),
        (b" " * (16 * 2**20 + 1), "16 MiB"),
    ],
    ids=["deep", "long", "large"],
)
def test_a_message_past_a_limit_is_set_aside_whole(payload, words):
    (record,) = records_of(plant_of(text(OUTPUT + '\neach = "points"')), "line/1/M1", payload, None)
    assert words in record.problem.en and record.raw is payload


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=13) | st.sampled_from([UNIX, TIME]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["ts", "n", "a", "kwh", "b"]), inner),
    max_leaves=8,
)


@given(st.fixed_dictionaries(dict.fromkeys(["ts", "n", "a", "b"], ANY_JSON)))
def test_whatever_a_message_holds_it_is_booked_or_set_aside(payload):
    assert mapped(OUTPUT, "line/1/M1", payload) and mapped(TWO_METERS, "gw/1", payload)


def deliver(database, plant, topic, payload):
    return Tally().add(ingest(database, records_of(plant, topic, json.dumps(payload).encode(), None), Scope("main")))


def test_equal_counts_are_told_from_a_second_delivery(database):
    plant, count = set_up(database, text(OUTPUT)), {"ts": UNIX, "n": 10}
    assert deliver(database, plant, "line/1/M1", [count, count]) == Tally(2, 0, 0)
    assert deliver(database, plant, "line/2/M1", count) == Tally(1, 0, 0)
    assert deliver(database, plant, "line/1/M1", [count, count]) == Tally(0, 2, 0)
    changed = set_up(database, text(OUTPUT.replace('"piece"', '"t"')))
    assert deliver(database, changed, "line/2/M1", count) == Tally(0, 0, 1)
    assert total(database, "output") == 30


@pytest.mark.parametrize("wrong", [("b.1", "b.7"), ("b.1", "a"), ("gw/+", "other")])
def test_a_replay_uses_the_corrected_mapping(database, wrong):
    plant, payload = set_up(database, text(TWO_METERS.replace(*wrong))), {"ts": UNIX, "a": {"kwh": 1}, "b": [0, 2]}
    deliver(database, plant, "gw/7", payload)
    assert replay(database, "main", None, "li") == Tally(0, 0, 1)
    with database.connection() as conn:
        (entry,) = quarantine.stream(conn, "main", None)
    assert (entry.state, entry.origin, json.loads(entry.raw)) == ("open", "mqtt://gw/7", payload)
    set_up(database, text(TWO_METERS))
    assert (replay(database, "main", None, "li"), total(database)) == (Tally(1, 0, 0), 3)


@pytest.mark.parametrize(
    ("topics", "words"),
    [
        (['topic = "a/#/b"'], r"mqtt.topics\[1\].topic: .* is not a topic filter"),
        (['topic = "a/x{meter}"'], "is not a topic filter"),
        ([TWO_METERS.replace("E2", "E9")], r"mqtt.topics\[1\].meters: meter 'E9' is not in"),
        (['topic = "a"\nmeters.E1 = "v"'], "does not set time"),
        ([OUTPUT.replace("quantity", "quantty")], "Did you mean 'quantity'"),
        ([OUTPUT.replace("unit =", 'product = "M1", unit =')], "sets product twice"),
        ([OUTPUT + "\nlive = true"], "must be one of: reading"),
        ([OUTPUT.replace("piece", "furlongs")], r"topics\[1\].event.unit: unknown unit"),
        ([LIVE, 'topic = "raw/#"'], "shares messages"),
    ],
)
def test_mistakes_are_found_when_the_file_is_applied(topics, words):
    with pytest.raises(Refusal, match=words):
        plant_of(text(*topics))


@pytest.mark.parametrize("host", ["mqtt://localhost", "localhost:1883", "user:secret@localhost", "a..b"])
def test_a_host_stands_alone(host):
    with pytest.raises(Refusal, match=r"mqtt\.host: must be a host name"):
        plant_of(text(LIVE).replace("localhost", host))


def test_the_manuals_example_maps_the_payloads_beside_it():
    manual = (Path(__file__).parents[2] / "docs/it/mqtt.md").read_text("utf-8")
    example = re.search(r"```toml\n(.*?)```", manual, re.S)[1]
    plant, payloads = plant_of(PLANT + METERS + example), re.findall(r"^# (\{.*)", example, re.M)
    topics = ["tele/line-1/SENSOR", "gateway/7/data", "packing/M1/count"]
    found = [records_of(plant, topic, payload.encode(), None) for topic, payload in zip(topics, payloads, strict=True)]
    assert [str(r.fields.get("value") or r.fields["quantity"]) for (r,) in found] == ["18250.4", "18250.4", "36"]
