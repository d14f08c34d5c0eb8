"""What a process remembers of the ledger is never other than the ledger."""

import random
from datetime import date, timedelta
from decimal import Decimal

import pytest

from carbonline.models.periods import Period
from carbonline.store import books, ledger, stamps
from carbonline.store.ledger_copies import LedgerCopies
from carbonline.store.recent import Recent
from tests.support.plants import PLANT, set_up

SITE, PRODUCT = PLANT.split("[products.M1]")
LINE = f'{SITE}[processes.line]\nallocate_by = "count"\n[products.M1]{PRODUCT}[products.M2]{PRODUCT}'
JANUARY = Period(date(2025, 1, 1), date(2025, 1, 31))


def output(product, day):
    return date(2025, 1, day), "product", product, "line", "output", "", "", "piece", "", ""


def power(day):
    return date(2025, 1, day), "process", "line", "line", "energy", "", "grid", "kWh", "", ""


def post(conn, *lines):
    ledger.post(conn, "main", {line: Decimal(quantity) for line, quantity in lines})


def seen(conn, plant):
    return {tuple(entry[:-1]): entry.quantity for entry in books.load(conn, plant, ["M1"], JANUARY).entries()}


@pytest.fixture
def plant(database):
    plant = set_up(database, LINE)
    with database.transaction() as conn:
        post(conn, (output("M1", 5), 10), (output("M2", 6), 20), (power(7), 30))
        assert seen(conn, plant) == START
    return plant


START = {output("M1", 5): 10, output("M2", 6): 20, power(7): 30}


def test_the_books_follow_any_bookings_and_reversals(database, plant):
    pick, expected = random.Random(1), dict(START)
    with database.connection() as conn:
        for _ in range(60):
            day = pick.choice([1, 6, 20, 31])
            line = pick.choice([output("M1", day), output("M2", day), power(day)])
            quantity = -expected[line] if line in expected and pick.random() < 0.6 else pick.randint(1, 9)
            post(conn, (line, quantity))
            expected = {
                key: sum_ for key, sum_ in (expected | {line: expected.get(line, 0) + quantity}).items() if sum_
            }
            assert seen(conn, plant) == expected


@pytest.mark.parametrize(
    ("repair", "expected"),
    [
        ("UPDATE ledger SET quantity = 5 WHERE owner = 'M2'", START | {output("M2", 6): 5}),
        ("DELETE FROM ledger WHERE owner = 'M2'", {output("M1", 5): 10, power(7): 30}),
        ("UPDATE ledger SET day = '2025-03-01' WHERE owner = 'M2'", {output("M1", 5): 10, power(7): 30}),
        ("TRUNCATE ledger", {}),
    ],
)
def test_a_repair_in_sql_is_seen(database, plant, repair, expected):
    with database.connection() as conn:
        conn.execute(repair)
        assert seen(conn, plant) == expected


def test_what_was_rolled_back_is_forgotten(database, plant):
    with database.connection() as conn:
        with conn.transaction(force_rollback=True):
            post(conn, (power(7), 1))
            assert seen(conn, plant)[power(7)] == 31
        assert seen(conn, plant) == START


def test_an_older_snapshot_does_not_get_newer_data(database, plant):
    with database.snapshot() as older, database.connection() as conn:
        assert seen(older, plant) == START
        post(conn, (output("M2", 6), 1))
        assert seen(conn, plant)[output("M2", 6)] == 21
        assert seen(older, plant) == START
        assert seen(conn, plant)[output("M2", 6)] == 21


def test_writers_of_one_day_do_not_wait_and_the_slower_is_seen_too(database, plant):
    with database.connection() as conn:
        with database.transaction() as slower:
            post(slower, (output("M2", 6), 1))
            with conn.transaction():
                conn.execute("SET LOCAL lock_timeout = '5s'")
                post(conn, (power(6), 2))
            assert seen(conn, plant) == START | {power(6): 2}
        assert seen(conn, plant) == START | {power(6): 2, output("M2", 6): 21}


def test_a_write_in_the_middle_of_a_reading_is_seen_whole(database, plant, monkeypatch):
    of_days = stamps.of_days

    def then_write(*arguments):
        found = of_days(*arguments)
        with database.transaction() as other:
            post(other, (power(2), 1), (output("M1", 25), 1))
        return found

    with database.connection() as conn:
        post(conn, (power(20), 4))
        monkeypatch.setattr(stamps, "of_days", then_write)
        assert seen(conn, plant) == START | {power(2): 1, power(20): 4, output("M1", 25): 1}


def test_a_lines_products_share_its_pool_until_its_output_changes(database, plant):
    copies = LedgerCopies(2**20)
    with database.connection() as conn:

        def pool(product):
            return books.load(conn, plant, [product], JANUARY, copies=copies).memo["pool", "line"]

        first = pool("M1")
        post(conn, (power(7), 1))
        assert pool("M2") is first
        post(conn, (output("M2", 7), 1))
        assert pool("M1").all_pieces.sum() == 31


def test_an_answer_is_remembered_until_one_of_its_days_changes(database, plant):
    readings = iter("abcd")
    with database.connection() as conn:

        def answer():
            return stamps.remembered(conn, "main", JANUARY, "example", lambda: next(readings))

        post(conn, ((JANUARY.end + timedelta(1), *power(1)[1:]), 1))
        assert [answer(), answer()] == ["a", "a"]
        post(conn, (power(31), 1))
        assert [answer(), answer()] == ["b", "b"]


def test_what_was_used_longest_ago_gives_way():
    recent = Recent(10)
    for name in "ab":
        recent.keep(name, name, size=4)
    recent.get("a")
    recent.keep("c", "c", size=4)
    assert [recent.get(name) for name in "abc"] == ["a", None, "c"]
    recent.keep("d", "d", size=99)
    assert [recent.get(name) for name in "acd"] == [None, None, "d"]
