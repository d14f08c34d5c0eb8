"""Declarations in the database. Each product is declared at 100 on 31 December 2024."""

from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import psycopg
import pytest
from pytest import approx

from carbonline.labeling import validity
from carbonline.labeling.declarations import declare, reinstate, withdraw
from carbonline.models.text import NotFound, Refusal
from carbonline.store import alerts, audit, books, declarations, findings
from tests.support.method import Works, add, day, event, steady, store, used
from tests.support.plants import factor


def noon(text):
    return datetime.fromisoformat(f"{text}T12:00+08:00")


class Site:
    def __init__(self, database, rule="led-luminaire", **keys):
        self.database, self.works = database, Works(rule, steady(2024), **keys)
        self.plant = store(database, self.works)
        self.id = self.declare("2024-12-31").id

    def send(self, *events):
        add(self.database, self.works, events)

    def apply(self):
        self.works.events = []
        self.plant = store(self.database, self.works)

    def declare(self, on, now=None, **more):
        with self.database.transaction() as conn:
            return declare(conn, self.plant.id, "A", "ann", day=day(on), now=noon(now or on), **more)

    def recheck(self, on, **more):
        with self.database.transaction() as conn:
            return validity.recheck(conn, self.plant, "A", now=noon(on), **more)

    def act(self, act, on):
        with self.database.transaction() as conn:
            return act(conn, self.plant, self.id, "a typing mistake", "bo", now=noon(on))

    def read(self, function, *arguments):
        with self.database.connection() as conn:
            return function(conn, self.plant.id, *arguments)

    @property
    def standing(self):
        return self.read(declarations.get, self.id)

    @property
    def history(self):
        return [(e.action, e.actor) for e in self.read(audit.entries) if e.subject == self.id]

    def mistype(self):
        """Ends it from 5 January."""
        wrong = used("2025-01-05", 10_000)
        self.send(*steady(2025, [1]), wrong)
        self.recheck("2025-01-20")
        return {"id": "undo", "type": "void", "time": "2025-01-21T10:00:00", "replaces": wrong["id"]}


def test_a_declaration_is_frozen_against_later_data_factors_and_plant_files(any_database):
    site = Site(any_database)
    before = site.standing.declaration
    site.send(used("2024-06-05", 999))
    site.works.factors.append(factor("stuff", 7, "kgCO2e/kg"))
    site.works.file["products"]["A"]["rated_life_h"] = 2000
    site.apply()
    with any_database.connection() as conn:
        assert declarations.frozen(conn, before).recompute(before) == before.result
        with pytest.raises(psycopg.errors.RaiseException, match="append-only"):
            conn.execute("UPDATE declarations SET value = 1")
    assert before.value == approx(100)


def test_an_end_is_recorded_once_by_racing_workers_and_does_not_lapse(any_database):
    site = Site(any_database)
    wrong = used("2025-01-05", 10_000)
    site.send(*steady(2025, [1]), wrong)
    with ThreadPoolExecutor(4) as pool:
        assert {looks[0].status for looks in pool.map(site.recheck, ["2025-01-20"] * 4)} == {"invalid"}
    site.send({"id": "undo", "type": "void", "time": "2025-01-21T10:00:00", "replaces": wrong["id"]})
    [look] = site.recheck("2025-01-22")
    assert (look.status, look.since, look.activity_effect) == ("invalid", day("2025-01-05"), 0)
    assert site.history == [("declaration.issued", "ann"), ("declaration.invalid", "carbonline")]
    [raised] = site.read(alerts.page)
    assert (raised.alert.kind, raised.alert.severity, raised.alert.clause) == ("drift", "critical", "led-luminaire 9.1")
    [state] = site.read(declarations.states)
    assert (state.status, state.trigger, state.since, state.headroom) == ("invalid", "drift", day("2025-01-05"), 0.05)


def test_warnings_are_recorded_and_days_alone_end_it(database):
    site = Site(database, valid_months=6)
    site.recheck("2025-06-15")
    assert [one.finding.code for one in site.read(findings.open_findings)] == ["expiring"]
    site.recheck("2025-07-01")
    assert (site.standing.status, site.read(findings.open_findings)) == ("expired", [])


def test_an_end_never_rests_on_books_loaded_before_the_lock(database):
    site = Site(database)
    wrong = used("2025-01-05", 10_000)
    site.send(*steady(2025, [1]), wrong)
    with database.snapshot() as conn:
        loaded = books.load(conn, site.plant, ["A"], validity.span_of(site.standing.declaration, day("2025-01-20")))
    site.send({"id": "undo", "type": "void", "time": "2025-01-11T10:00:00", "replaces": wrong["id"]})
    assert site.recheck("2025-01-20", loaded=loaded)[0].status == "valid"


def test_looking_writes_nothing_also_with_supposed_factors(database):
    site = Site(database, "polysilicon")
    with database.snapshot() as conn:
        conn.execute("SET TRANSACTION READ ONLY")
        supposed = [factor("grid", 2, "kgCO2e/kWh", valid_from="2025-02-01")]
        [look] = validity.assess_latest(conn, site.plant, day=day("2025-03-01"), supposed=supposed)
        assert validity.assess_latest(conn, site.plant, day=day("2024-12-30")) == []
    assert (look.trigger, look.factor_effect, site.standing.status) == ("factor_update", 0.2, "valid")


def test_reinstating_needs_corrected_data(database):
    site = Site(database)
    with pytest.raises(Refusal, match="Only an invalid declaration"):
        site.act(reinstate, "2025-01-02")
    correction = site.mistype()
    with pytest.raises(Refusal, match="still show drift since 2025-01-05"):
        site.act(reinstate, "2025-01-21")
    site.send(correction)
    assert site.act(reinstate, "2025-01-22").status == "valid"
    assert site.history[1:] == [("declaration.invalid", "carbonline"), ("declaration.reinstated", "bo")]
    site.send(*steady(2025, [2]), used("2025-02-05", 10_000))
    assert site.recheck("2025-02-06")[0].since == day("2025-02-05")
    assert [raised.alert.kind for raised in site.read(alerts.page)].count("drift") == 2


@pytest.mark.parametrize("hidden_by", ["a missing factor", "a longer wait", "a silent source", "a looser limit"])
def test_hiding_the_drift_does_not_reinstate(database, hidden_by):
    site = Site(database, "pv-export")
    site.mistype()
    if hidden_by == "a missing factor":
        site.send(used("2025-01-01", 1, "glue"))
    elif hidden_by == "a longer wait":
        site.works.file["plant"]["settle_days"] = 60
    elif hidden_by == "a silent source":
        site.works.file["sources"] = {"erp": {"cadence_hours": 1}}
    else:
        site.works.file["products"]["A"]["drift_limit_up"] = 0.5
    site.apply()
    with pytest.raises(Refusal):
        site.act(reinstate, "2025-01-22")
    assert site.standing.status == "invalid"


def test_a_new_declaration_supersedes_from_its_day_of_issue(database):
    site = Site(database)
    site.send(*steady(2025, range(1, 7)), used("2025-06-01", 10_000))
    second = site.declare("2025-03-31", now="2025-07-01")
    standing = site.standing
    assert (standing.status, standing.end.since, standing.successor) == ("superseded", day("2025-03-31"), second.id)
    with database.snapshot() as conn:
        found = [validity.assess_latest(conn, site.plant, "A", day(on))[0] for on in ("2025-03-30", "2025-03-31")]
    assert [(look.declaration.id, look.status) for look in found] == [(site.id, "valid"), (second.id, "valid")]
    assert site.read(alerts.page) == []


def test_a_successor_does_not_hide_an_unnoticed_end_which_can_still_be_corrected(database):
    site = Site(database)
    wrong = used("2025-01-05", 10_000)
    site.send(*steady(2025, [1, 2]), wrong)
    site.declare("2025-02-28")
    assert (site.standing.status, site.standing.end.since) == ("invalid", day("2025-01-05"))
    site.send({"id": "undo", "type": "void", "time": "2025-03-01T10:00:00", "replaces": wrong["id"]})
    standing = site.act(reinstate, "2025-03-02")
    assert (standing.status, standing.end.since) == ("superseded", day("2025-02-28"))


def test_a_change_on_the_day_of_issue_counts_only_if_reported_afterwards(database):
    site = Site(database, "polysilicon")
    site.send(event("change", "2025-01-02", kind="recipe", substantial=True))
    site.declare("2025-01-02")
    assert (site.standing.end.trigger, site.recheck("2025-01-02")[0].status) == ("change", "valid")
    site.send(event("change", "2025-01-02T15:00:00", kind="energy_mix", substantial=True))
    assert site.recheck("2025-01-03")[0].trigger == "change"


def test_withdrawing_is_for_good_and_keeps_an_earlier_end(database):
    site = Site(database)
    site.send(*steady(2025, [1]), used("2025-01-05", 10_000))
    assert site.act(withdraw, "2025-01-20").end.since == day("2025-01-05")
    for act in (withdraw, reinstate):
        with pytest.raises(Refusal, match="withdrawn"):
            site.act(act, "2025-01-21")
    assert site.recheck("2025-01-22")[0].status == "withdrawn"


def test_both_pv_rules_have_their_own_declaration(database):
    site = Site(database, "pv-lifecycle")
    site.declare("2024-12-31", rule="pv-export")
    found = [(look.declaration.rule.id, look.status) for look in site.recheck("2025-01-01")]
    assert found == [("pv-lifecycle", "valid"), ("pv-export", "valid")]


def test_plants_do_not_see_each_others_declarations(database):
    first, second = Site(database), Site(database, site={"id": "second"})
    with pytest.raises(NotFound):
        second.read(declarations.get, first.id)
    assert [state.id for state in second.read(declarations.states)] == [second.id]
