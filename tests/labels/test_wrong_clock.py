"""A clock that is wrong for a while, ahead or behind, leaves nothing wrong once it is set."""

from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from carbonline.labeling import clock, validity
from carbonline.labeling import declarations as acts
from carbonline.labeling.labels import automatic
from carbonline.labeling.labels.spooling import send_next
from carbonline.models.declaration import End, expiry_on
from carbonline.models.text import Refusal, Text
from carbonline.store import alerts, declarations, deliveries, findings, label_events, monitor
from carbonline.streams.monitor import catch_up
from carbonline.streams.monitor.refresh import Refresher
from tests.labels.silent import SilentWorks, drain, told
from tests.labels.test_scan import JSON
from tests.support.plants import PLANT, energy
from tests.support.works import Works

THREE_YEARS = 1096


def check_at(works, days_ahead):
    with works.database.transaction() as conn:
        return validity.recheck(conn, works.plant, "M1", now=works.ago(-days_ahead))[0]


def shown(works):
    """The status and the pause, as the scan page and as lists and Grafana have them."""
    page = works.client().get(f"/d/{works.declaration.id}", headers=JSON).json()
    with works.database.connection() as conn:
        [state] = [state for state in declarations.states(conn, "main") if state.id == works.declaration.id]
    assert (page["status"], page["paused"]) == (state.status, state.paused)
    return "paused" if state.paused else state.status


def unanswered(works):
    with works.database.connection() as conn:
        return [one.alert.kind for one in alerts.page(conn, "main", severity="critical", unacknowledged=True)]


def record(works, end):
    with works.database.transaction() as conn:
        validity.record_end(conn, works.declaration, end, "test")


@pytest.fixture
def machine_at(monkeypatch):
    """Sets this machine's clock and the database's, as one machine with the embedded database has them."""

    @contextmanager
    def at(moment):
        with monkeypatch.context() as patch:
            patch.setattr(clock, "datetime", type("Stopped", (datetime,), {"now": staticmethod(lambda _: moment)}))
            patch.setattr(clock.health, "clock", lambda _: moment)
            yield moment

    return at


def test_after_a_check_three_years_ahead_a_real_end_is_recorded_and_alerted(cli, any_database):
    works = Works(any_database)
    assert check_at(works, THREE_YEARS).status == "expired"
    assert shown(works) == "valid"
    url = works.issue("A1").url
    assert (works.status, unanswered(works)) == ("valid", [])
    assert "A clock that was ahead" in told(works, "reinstated")[0].alert.detail.en
    works.drift(days_ago=10)
    works.recheck()
    assert (works.status, shown(works), unanswered(works)) == ("invalid", "invalid", ["drift"])
    assert works.client().get(url, headers=JSON).json()["label"]["valid_when_printed"] is False


def test_the_audit_log_keeps_both_acts_and_verifies(cli, database):
    works = Works(database)
    check_at(works, THREE_YEARS)
    assert cli("check", "--json").json[0]["status"] == "valid"
    with database.connection() as conn:
        assert [act.end.status for act in declarations.acts(conn, works.declaration.id)] == ["expired", "valid"]
    cli("verify")


def test_an_end_that_went_unrecorded_behind_a_false_expiry_is_found(database):
    works = Works(database)
    record(works, expiry_on(works.declaration.valid_until, works.today + timedelta(THREE_YEARS)))
    works.drift(days_ago=10)
    catch_up(database)
    assert (works.status, unanswered(works)) == ("invalid", ["drift"])


def test_a_drift_on_a_day_to_come_is_taken_back(database):
    works = Works(database)
    record(works, End("invalid", works.today + timedelta(200), Text.same("the window ran empty"), "drift"))
    assert works.issue("A1").url and (shown(works), unanswered(works)) == ("valid", [])


def test_a_false_expiry_of_a_declaration_that_was_replaced_becomes_superseded(database):
    works = Works(database)
    works.declare()
    record(works, expiry_on(works.declaration.valid_until, works.today + timedelta(THREE_YEARS)))
    works.recheck()
    assert shown(works) == "superseded"


def test_a_withdrawal_under_a_clock_that_was_ahead_holds_from_today(database):
    works = Works(database)
    with database.transaction() as conn:
        acts.withdraw(conn, works.plant, works.declaration.id, "wrong mass", "ann", now=works.ago(-THREE_YEARS))
    with pytest.raises(Refusal, match=f"withdrawn since {works.today}"):
        works.issue("A1")
    assert shown(works) == "withdrawn"


def test_a_pause_that_only_the_wrong_clock_saw_shows_nowhere_and_lifts(database):
    works = Works(database)
    assert check_at(works, 200).paused
    assert shown(works) == "valid"
    assert works.client().get(f"/d/{works.declaration.id}", headers=JSON).json()["checked_at"] is None
    assert works.issue("A1").url and unanswered(works) == []


def test_a_real_pause_outlasts_a_check_ahead(database):
    works = SilentWorks(database)
    works.recheck()
    check_at(works, 200)
    assert shown(works) == "paused"
    check_at(works, THREE_YEARS)
    works.recheck()
    assert (shown(works), unanswered(works)) == ("paused", ["paused"])


def test_events_and_jobs_that_a_false_expiry_refused_go_on(database, printer, machine_at):
    works = Works(database, PLANT + printer.switch_on().section())
    url = works.issue("A1", printer="line").url
    made = {"type": "production", "product": "M1", "quantity": 0, "unit": "piece", "serials": ["A2"]}
    works.send({"id": "p1", "time": works.ago(0), **made})
    with machine_at(works.ago(-THREE_YEARS)) as moment:
        send_next(database, "main", "line", clock=lambda: moment)
        automatic.issue_next(database)
    assert ([job.state for job in works.jobs], works.reprints) == (["refused"], {"A1": 0})
    works.recheck()
    drain(lambda: automatic.issue_next(database))
    send_next(database, "main", "line")
    assert (printer.urls, works.reprints) == ([url], {"A1": 0, "A2": 0})


@pytest.mark.parametrize("days_ahead", [40, THREE_YEARS, -40, -THREE_YEARS])
def test_footprints_and_history_are_as_if_nothing_had_happened(database, days_ahead):
    works, refresher = Works(database), Refresher(database)
    works.send(energy("old", 9_000, works.ago(350)))

    def monitored(now=None):
        refresher.step(now)
        catch_up(database, now)
        tables = "footprints", "footprint_history"
        with database.connection() as conn:
            days = [conn.execute(f"SELECT day, value FROM {table} ORDER BY 1").fetchall() for table in tables]
            months = conn.execute("SELECT month, value FROM footprint_months ORDER BY 1").fetchall()
        return [(day, value and round(value, 9)) for rows in (*days, months) for day, value in rows]

    right = monitored()
    assert monitored(works.ago(-days_ahead)) != right
    assert monitored() == right
    assert (shown(works), unanswered(works)) == ("valid", [])


@pytest.mark.parametrize("days_behind", [15, THREE_YEARS])
def test_a_clock_that_is_behind_does_not_get_back_before_an_end(database, machine_at, days_behind):
    works = Works(database)
    works.drift(days_ago=10)
    works.recheck()
    with machine_at(works.ago(days_behind)) as moment, pytest.raises(Refusal, match="invalid since"):
        works.issue("A1", at=moment)
    assert (works.status, works.reprints, told(works, "reinstated")) == ("invalid", {}, [])


def test_nor_before_a_real_expiry(database, machine_at):
    works = Works(database, PLANT + "valid_months = 1", declared_days_ago=90)
    works.recheck()
    with pytest.raises(Refusal, match="expired since"):
        works.issue("A1", at=works.ago(80))
    with machine_at(works.ago(80)) as moment, pytest.raises(Refusal, match="expired since"):
        works.issue("A1", at=moment)
    assert (works.status, works.reprints) == ("expired", {})


@pytest.mark.parametrize("days_behind", [100, 20_000])
def test_a_clock_that_is_behind_dates_no_label_and_no_withdrawal(database, machine_at, days_behind):
    works = Works(database, declared_days_ago=120)
    with machine_at(works.ago(days_behind)) as moment:
        with pytest.raises(Refusal, match="Set the clock"):
            works.issue("A1", at=moment)
        with pytest.raises(Refusal, match="Set the clock"), database.transaction() as conn:
            acts.withdraw(conn, works.plant, works.declaration.id, "wrong mass", "ann", now=moment)
    assert unanswered(works) == ["paused"]
    assert works.issue("A1").labels[0].record.issued_on == works.today
    assert (shown(works), unanswered(works)) == ("valid", [])


def test_output_misdated_on_one_day_does_not_speak_against_the_clock(database, machine_at):
    works = Works(database, declared_days_ago=60)
    with machine_at(works.ago(45)) as moment:
        assert works.issue("A1", at=moment).url


def test_waits_that_a_clock_ahead_set_are_over(database):
    works = Works(database)
    made = {"type": "production", "product": "M1", "quantity": 0, "unit": "piece", "serials": ["A1"]}
    works.send({"id": "p1", "time": works.ago(0), **made})
    warning = clock.before_issue(works.declaration, works.today - timedelta(99))
    with database.connection() as conn:
        findings.sync(conn, "main", "test", [warning])
        findings.sync(conn, "main", "test", [])
        deliveries.queue_for_topic(conn, "main")
        deliveries.take_turn(conn, "robot", timedelta(minutes=2))
        monitor.take_lease(conn, "main", "another process", datetime.now(UTC))
        assert not deliveries.take_turn(conn, "robot", timedelta(minutes=2))
        waits = "deliveries.due_at", "delivery_turns.free_at", "serial_events.due_at", "monitored.held_at"
        for table, _, column in (wait.partition(".") for wait in (*waits, "findings.absent_since")):
            conn.execute(f"UPDATE {table} SET {column} = now() + interval '3 years'")
        assert deliveries.due_channels(conn, "main") == [""] and deliveries.next_due(conn, "main", "")
        assert deliveries.take_turn(conn, "robot", timedelta(minutes=2))
        assert label_events.take(conn).id == "p1"
        assert not monitor.lease_of(conn, "main", timedelta(seconds=3)).is_recent
        findings.settle(conn, "main", ["M1"])
    assert len(told(works, "cleared")) == 1


@pytest.mark.parametrize("recorded", [False, True])
@pytest.mark.parametrize(("days_left", "status"), [(1, "valid"), (0, "valid"), (-1, "expired")])
def test_sql_readers_and_the_code_agree_on_the_last_day(database, days_left, status, recorded):
    works = Works(database)
    last = works.today + timedelta(days_left)
    with database.transaction() as conn:
        frozen = declarations.frozen(conn, works.declaration)
        works.declaration = replace(works.declaration, id="SHORT", valid_until=last)
        declarations.add(conn, works.declaration, frozen)
    if recorded:
        record(works, expiry_on(last, last + timedelta(1)))
    assert shown(works) == status
