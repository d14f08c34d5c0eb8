"""Meters without `max_per_hour`, error codes, and counts that fall. The sums are by hand."""

import random
from decimal import Decimal

import pytest

from carbonline.models.compact_time import compact_time
from carbonline.models.meters.error_codes import ERROR_CODES
from tests.store.meters import meter, reading
from tests.store.test_meters import arrivals, verdicts
from tests.support.plants import PLANT, send, set_up, total

HOURLY = {"kind": "interval", "interval_minutes": 60}
A_DAY = list(range(0, 120, 10))
FAULTS = {
    "falls back": ({}, [70_000, 70_002, 70_004, 69_900, 69_902, 69_904], 8, {3: "gap"}),
    "falls back below a rollover": ({"rollover": 100_000}, [70_000, 70_002, 69_900, 69_902, 69_904], 6, {2: "gap"}),
    "falls to a fifth": ({"max_per_hour": 500}, [900, 1000, 200, 210, 220], 120, {2: "gap"}),
    "starts again": ({}, [70_000, 70_002, 70_004, 1, 3, 5], 9, {3: "reset"}),
    "starts again twice a day": ({}, A_DAY * 3, 330, {12: "reset", 24: "reset"}),
    "dead gateway": ({}, [500, 510, 0, 0, 0, 550], 50, dict.fromkeys((2, 3, 4), "noise")),
    "spike": ({}, [500, 510, 520, 99_000, 540, 550], 50, {3: "noise"}),
    "spike at the end": ({}, [500, 510, 520, 530, 99_000], 30, {4: "waiting"}),
    "swap for a higher count": ({}, [500, 510, 520, 80_000, 80_010, 80_020], 40, {3: "gap"}),
    "first reading is zero": ({}, [0, 80_000, 80_010, 80_020], 20, {1: "gap"}),
    "count passes a code": ({}, [8380, 8388.608, 8390], 10, {}),
    "count ends on a code": ({}, [8380, 8384, 8388.608], Decimal("8.608"), {}),
    "code that the next reading is below": ({"max_per_hour": 900}, [8000, 8388.608, 8020], 20, {1: "noise"}),
    "interval code": (HOURLY, [7, 7, 2814749.76710655, 7], 21, {2: "noise"}),
    "interval codes in a row": (HOURLY, [7, *[838.8608] * 3, 7], 14, dict.fromkeys((1, 2, 3), "noise")),
    "interval like its neighbour": (HOURLY, [0, 838.8608, 800], Decimal("1638.8608"), {}),
    "interval spike": (HOURLY, [7, 8, 5_555_555, 7, 0], 22, {2: "too_high"}),
    "interval in Wh": (HOURLY, [7, 7, 9000, 7], 21, {2: "wrong_unit"}),
    "work after standby": (HOURLY, [*[0.1] * 12, *[400] * 4], Decimal("1601.2"), {}),
    "idle hours set no ceiling": (HOURLY, [*[0] * 9, 400, 0], 400, {}),
    "power spike": ({"kind": "power", "unit": "kW", "multiplier": 40}, [2, 2, 900_000, 2], 240, {2: "too_high"}),
}


@pytest.mark.parametrize("order", ["live", "shuffled"])
@pytest.mark.parametrize("fault", FAULTS)
def test_faults(database, fault, order):
    settings, values, used, irregular = FAULTS[fault]
    set_up(database, PLANT + meter(**settings))
    for event in arrivals([reading(hour, value) for hour, value in enumerate(values)], order):
        send(database, event)
    assert verdicts(database) == [irregular.get(n, "good") for n in range(len(values))]
    assert total(database) == used


@pytest.mark.parametrize("bits", [24, 32, 48, 64])
def test_error_codes_under_any_scaling(bits):
    for pattern in 2**bits - 1, 2 ** (bits - 1):
        assert {Decimal(pattern).scaleb(-shift) for shift in range(10)} <= ERROR_CODES
        assert Decimal(repr(pattern / 10**6)) in ERROR_CODES
    assert Decimal(2**24) not in ERROR_CODES


def test_a_ceiling_that_falls_when_readings_are_voided_judges_the_rest_again(database):
    set_up(database, PLANT + meter(**HOURLY))
    send(database, *(reading(n, 1) for n in range(6)), *(reading(9 + n, 5000, id=f"high{n}") for n in range(4)))
    assert total(database) == 20_006
    send(database, {"id": "v", "type": "void", "time": "2025-08-01", "replaces": "high3"})
    assert total(database) == 6


@pytest.mark.parametrize("settings", [{}, HOURLY, {"kind": "interval"}], ids=["register", "stated", "implied"])
def test_the_ceiling_depends_on_the_set_of_readings_alone(database, settings):
    rng, count, values = random.Random(5), 8000, []
    for hour in range(60):
        use = rng.choice([0, 1, 3]) * (1 if hour < 35 else 300)
        count += use
        values.append(rng.choice([use if settings else count] * 8 + [0, 8388.608, 838.8608, 7_000_000]))
    set_up(database, PLANT + meter("A", **settings) + meter("B", **settings) + meter("C", **settings))
    send(database, *(reading(hour, value, "A") for hour, value in enumerate(values)))
    for name, order in ("B", "live"), ("C", "shuffled"):
        for event in arrivals([reading(hour, value, name) for hour, value in enumerate(values)], order):
            send(database, event)
    with database.connection() as conn:
        query = "SELECT array_agg((verdict, quantity)::text ORDER BY time) FROM readings GROUP BY meter"
        at_once, live, shuffled = conn.execute(query).fetchall()
    assert at_once == live == shuffled


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("20250618100000", "2025-06-18T10:00:00"),
        (20250618100000123, "2025-06-18T10:00:00.123000"),
        (Decimal("20250618235959.0"), "2025-06-18T23:59:59"),
        ("20251318100000", None),
        (1750212000000, None),
        (Decimal("1e999999"), None),
    ],
)
def test_compact_times(given, meant):
    assert ((found := compact_time(given)) and found.isoformat()) == meant


def test_compact_stamps_are_plant_time(database):
    set_up(database, PLANT + meter())
    stamps = "20250618100000000", 20250618100000, "2025-06-18T02:00:00Z"
    fates = send(database, *({**reading(0, 5), "time": stamp} for stamp in stamps))
    assert [fate.status for fate in fates] == ["accepted", "duplicate", "duplicate"]
