"""The short way for a known pattern must give what the long way gives, and both the digests of version 0.1."""

import hashlib
import json
import random
from datetime import UTC, date, datetime
from decimal import Context, Decimal

import pytest

from carbonline.models.admission import parse_event
from carbonline.models.meters.outcome import sample_of
from carbonline.models.postings import postings
from carbonline.streams.forms import Forms
from carbonline.streams.reader import Reader, Scope
from carbonline.streams.records import Record
from tests.support.plants import PLANT, energy, ledger_of, plant_of, send, set_up

METER = '[meters.E1]\nproduct = "M1"\nitem = "grid"\nunit = "kWh"\nkind = "register"\n'
PLANTS = {
    name: plant_of(PLANT.replace("[plant]", f'[plant]\nid = "{name}"').replace("Asia/Shanghai", zone) + METER)
    for name, zone in (("east", "Asia/Shanghai"), ("west", "America/Santiago"))
}
FORMS = [
    {"type": "energy", "product": "M1", "item": "grid", "unit": "MJ", "note": '"quantity":"1" \\ 电\n'},
    {"type": "material", "product": "M1", "item": " cell ", "unit": "片", "supplier": "A", "stage": "use"},
    {"type": "material", "product": "M1", "item": "glass", "unit": "t", "recycled_share": "0.3"},
    {"type": "material", "product": "M1", "item": "glass", "unit": "t", "legs": [{"mode": "ship", "distance_km": 9}]},
    {"type": "emission", "product": "M1", "gas": "SF6", "unit": "g", "source": "lab"},
    {"type": "production", "product": "M1", "unit": "piece", "batch": "1"},
    {"type": "production", "product": "M1", "unit": "piece", "batch": 1},
    {"type": "production", "product": "M1", "unit": "piece", "batch": Decimal("1.0")},
    {"type": "production", "product": "M1", "unit": "piece", "hours": "8"},
    {"type": "energy", "product": "M1", "item": "grid", "unit": "kWh", "start": "2025-08-01"},
    {"type": "energy", "product": "M1", "item": "grid", "unit": "kWh", "replaces": "a"},
    {"type": "energy", "product": "M9", "item": "grid", "unit": "kWh"},
    {"type": "reading", "meter": "E1"},
    {"type": "reading", "meter": "E1", "unit": "MWh"},
    {"type": "reading", "meter": "E1", "note": "a"},
    {"type": "waste", "product": "M1", "item": "废水", "unit": "t", "batch": "b", "note": "n"},
    {"type": "waste", "product": "M1", "item": "oil", "unit": "t", "batch": None, "note": "n"},
]
TEXTS = ["B7", " 批\u200b次 ", "e\u0301", 'a"\\/\u2028😀', "", "a\nb", "x" * 201, "\ud800", "\u200b", 7, None, ["a"]]
IDS = ["a", " b ", "\u3000c", "", " ", "x" * 201, "n\0l", "\ud800", 7, True, None, ["a"]]
TIMES = ["2025-08-09T23:59:59.5", "2025-08-09T16:00Z", "2025-04-05T23:30", "20250809", "2999-01-01", "1989-12-31"]
TIMES += ["soon", 20250809, None, ["x"], date(2025, 8, 9), datetime(2025, 8, 9, 16, tzinfo=UTC)]
AMOUNTS = [0, 1, "300.0", " 5 ", Decimal("3e2"), Decimal("1e-7"), Decimal("1e-13"), 0.1, Decimal("-0"), 10**15 - 1]
AMOUNTS += [10**15, -1, "NaN", Decimal("1e999999"), "lots", True, None, [1]]


def event(form, plant, event_id, time, amount):
    fields = {"id": event_id, "time": time, "value" if form["type"] == "reading" else "quantity": amount}
    return {**form, "plant": plant, **{name: value for name, value in fields.items() if value is not None}}


def outcome(batch):
    if batch.unread:
        return batch.unread[0]
    [arrival] = [a for of_plant in batch.arrivals.values() for a in of_plant]
    plant, timed = PLANTS[arrival.plant_id], arrival.timed
    if timed and arrival.type == "reading":
        books = [sample_of(timed, timed.event, plant.meters["E1"])]
    else:
        books = list(postings(timed, plant.zone)) if timed else [arrival.posting or arrival.sample]
    identity = arrival.plant_id, arrival.key, arrival.source, arrival.id, arrival.time, arrival.type, arrival.owner
    return identity, arrival.content, books, batch.objected


def read(reader, events):
    return reader.read([Record(fields, "test", b"") for fields in events])


USUAL = [event(form, plant, "first", TIMES[0], 1) for form in FORMS for plant in PLANTS]


@pytest.mark.parametrize("scope", [Scope(), Scope("east", "erp")])
def test_both_ways_agree(scope):
    rng = random.Random(1)

    def mostly(good, values):
        return rng.choice(values[:good] if rng.random() < 0.7 else values)

    events = [
        event(rng.choice(FORMS), rng.choice(list(PLANTS)), mostly(3, IDS), mostly(3, TIMES), mostly(10, AMOUNTS))
        for _ in range(2000)
    ]
    for fields in events:
        fields |= {name: mostly(4, TEXTS) for name in ("batch", "note") if name in fields or rng.random() < 0.05}
    taught = Reader(PLANTS, scope)
    read(taught, USUAL)
    for fields in events:
        assert outcome(read(taught, [fields])) == outcome(read(Reader(PLANTS, scope), [fields])), fields


def test_only_single_amounts_take_the_short_way():
    reader = Reader(PLANTS)
    read(reader, USUAL)
    short = [FORMS[arrival.position // 2] for arrival in read(reader, USUAL).arrivals["east"] if not arrival.timed]
    assert short == [FORMS[n] for n in (0, 1, 4, 5, 6, 7, 12, 14, 15)]


def test_the_released_name_still_recognises():
    first, second = (event(FORMS[0], "east", name, TIMES[0], 18) for name in "ab")
    [taught] = read(Reader(PLANTS), [first]).arrivals["east"]
    forms = Forms()
    forms.learn(first, PLANTS["east"], taught, taught.timed)
    arrival = forms.recognise(second, 0, datetime.now(UTC))
    assert (arrival.id, arrival.posting[1]) == ("b", 5)


def released_hash(fields, zone):
    """Version 0.1's algorithm, in the standard library's terms. Only the order of fields is taken from the model."""

    def spelt(amount):
        exact, number = Context(prec=100), Decimal(amount)
        if number == int(number):
            return str(int(number))
        return str(exact.quantize(number, Decimal("1e-12")).normalize(exact) + 0)

    def in_utc(text):
        moment = datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or zone).astimezone(UTC).isoformat()

    stored = {name: spelt(value) if name in ("quantity", "value") else value for name, value in fields.items()}
    if "legs" in fields:
        stored["legs"] = [{"mode": leg["mode"], "distance_km": spelt(leg["distance_km"])} for leg in fields["legs"]]
    names = [name for name in type(parse_event(fields)).model_fields if name in fields]
    body = {name: stored[name] for name in names if name not in ("id", "source", "plant", "time", "start")}
    start = in_utc(fields["start"]) if "start" in fields else ""
    text = f"{in_utc(fields['time'])}|{start}|{json.dumps(body, ensure_ascii=False, separators=(',', ':'))}"
    return hashlib.blake2b(text.encode(), digest_size=16).digest()


def test_digests_and_derived_ids_are_those_of_the_released_version():
    rng = random.Random(2)

    def amount():
        return Decimal(rng.randrange(10 ** rng.randrange(1, 13))).scaleb(rng.randrange(-16, 3))

    def some_event():
        owned = {"id": "x", "product": "M1", "quantity": amount(), "unit": "kg"}
        words = "".join(rng.choices('a电"\\/😀<é', k=3))
        fraction = rng.choice(["", ".5", ".120", f".{rng.randrange(10**6):06}"])
        time = f"2025-{rng.randrange(2, 13):02}-07T00:{rng.randrange(60):02}:09{fraction}"
        return {"plant": rng.choice(list(PLANTS)), "time": time + rng.choice(["", "Z", "+05:30"])} | rng.choice(
            [
                {"type": "reading", "meter": "E1", "value": amount()},
                {"type": "production", **owned, "batch": words},
                {"type": "energy", **owned, "item": "coal", "note": words + "\n\t"},
                {"type": "waste", **owned, "item": "废水", "quantity": -amount(), "start": "2025-01-31T08:00"},
                {"type": "material", **owned, "item": "glass", "legs": [{"distance_km": amount(), "mode": "ship"}]},
            ]
        )

    events = [some_event() for _ in range(3000)]
    batch = read(Reader(PLANTS), events)
    arrivals = [arrival for of_plant in batch.arrivals.values() for arrival in of_plant]
    assert len(arrivals) == len(events)
    assert 1000 < sum(1 for arrival in arrivals if arrival.timed) < 2000, "both ways are taken"
    for arrival in arrivals:
        fields = events[arrival.position]
        expected = released_hash(fields, PLANTS[arrival.plant_id].zone)
        assert arrival.content.digest == int.from_bytes(expected[:8], signed=True), fields
        assert arrival.id == fields.get("id", f"{arrival.time:%Y-%m-%dT%H:%M:%S}-{expected[4:].hex()}")


def test_backslashes_and_null_markers_stay_text(any_database):
    set_up(any_database, PLANT + METER)
    names = ["\\N", "a\\", "\\.", "\\t", "\\x1e"]
    readings = [
        {"type": "reading", "id": f"r{name}", "time": f"2025-08-09T0{n}:00", "meter": "E1", "value": n}
        for n, name in enumerate(names)
    ]
    send(any_database, *(energy(name, 1, note="\\\n\t") for name in names), *readings, source="\\N")
    with any_database.connection() as conn:
        stored = conn.execute("SELECT source, id, body->>'note' FROM events WHERE type = 'energy'").fetchall()
        assert sorted(stored) == sorted(("\\N", name, "\\\n\t") for name in names)
        assert {row[0] for row in conn.execute("SELECT id FROM readings")} == {f"r{name}" for name in names}
    assert sum(quantity for line, quantity in ledger_of(any_database).items() if line[4] == "energy") == 5 + 4
