"""Validity does not wait for long histories, nor for rests that nothing needs."""

from types import SimpleNamespace

import pytest
from pytest import approx

from carbonline.labeling.declarations import declare
from carbonline.streams import loops
from carbonline.streams.monitor import Refresher, check, check_next
from tests.monitor.test_monitor import at, rows
from tests.support.plants import PLANT, monthly, send, set_up


def test_all_are_checked_before_any_long_history_is_written(database, monkeypatch):
    monkeypatch.setattr(check, "_MANY_WAITING", 2)
    set_up(database, PLANT + "[products.M2]" + PLANT.split("[products.M1]")[1])
    now = at("2025-12-31")
    for product in "M1", "M2":
        send(database, *monthly(2025, product=product))
        with database.transaction() as conn:
            declare(conn, "main", product, "test", day=now.date())
    Refresher(database).step(now)
    assert check_next(database, now) and check_next(database, now)
    assert rows(database, "SELECT count(*) FROM declaration_checks") == [(2,)]
    assert rows(database, "SELECT * FROM footprint_history") == []

    assert [check_next(database, now) for _ in range(3)] == [True, True, False]
    # From 5 January to 31 December.
    found = rows(database, "SELECT count(*), min(value), max(value) FROM footprint_history GROUP BY product")
    assert found == [approx((361, 210.8, 210.8))] * 2


@pytest.mark.parametrize(("others_share", "expected_rests"), [(0.1, []), (0.6, [1.0])])
def test_checks_rest_only_while_the_process_has_other_work(monkeypatch, others_share, expected_rests):
    rests = []
    clock = SimpleNamespace(at=0, monotonic=lambda: clock.at, process_time=lambda: clock.at * (0.4 + others_share))
    clock.thread_time = lambda: clock.at * 0.4
    monkeypatch.setattr(loops, "time", clock)
    loops.sparing(lambda: setattr(clock, "at", 1), SimpleNamespace(wait=rests.append), share=0.2)()
    assert rests == expected_rests
