"""Each product is declared at 100 on 31 December 2024, from 100 pieces on the 5th of every month."""

from datetime import datetime

import pytest
from pytest import approx

from carbonline.models.declaration import End
from tests.support.method import UNIT_FACTORS, Works, attested, day, event, made, power, steady, used
from tests.support.plants import factor

HAIR = 1e-5
METER = {"product": "A", "item": "grid", "unit": "kWh", "kind": "interval", "interval_minutes": 15}


def declared(rule, *later, **keys):
    return Works(rule, [*steady(2024), *(e for events in later for e in events)], **keys).declare()


def moved_by(percent):
    """January alone moves the window by this much."""
    return steady(2025, [1], stuff=80 + 12 * percent)


def change(time, kind, substantial=True):
    return [event("change", time, kind=kind, substantial=substantial, note="new furnace")]


@pytest.mark.parametrize(
    ("rule", "keys", "limit", "ends"),
    [
        ("led-luminaire", {}, 5, [False, False, True]),
        ("led-luminaire", {}, -5, [False, False, True]),
        ("pv-export", {}, 5, [False, False, True]),
        ("pv-export", {}, -5, [False, False, True]),
        ("pv-lifecycle", {}, 5, [False, False, True]),
        ("pv-lifecycle", {}, -5, [False, False, True]),
        ("pv-export", {"drift_limit_up": 0.08}, 8, [False, False, True]),
        ("pv-lifecycle", {"drift_limit_down": 0.02}, -2, [False, False, True]),
        ("glass-insulator", {}, 5, [False, True, True]),
        ("glass-insulator", {}, -5, [False, False, False]),
        ("polysilicon", {}, 10, [False, False, False]),
    ],
)
def test_drift_just_under_on_and_over(rule, keys, limit, ends):
    found = [declared(rule, moved_by(limit * (1 + step)), **keys).status("2025-01-31") for step in (-HAIR, 0, HAIR)]
    assert found == [("drift", "2025-01-05") if end else "valid" for end in ends]


def test_an_end_explains_itself_and_outlasts_the_drift():
    works = declared("led-luminaire", steady(2025, [1], stuff=140, grid=44), steady(2025, [2], stuff=20, grid=16))
    look = works.look("2025-02-28")
    assert (look.since, look.activity_effect, look.end.effect) == (day("2025-01-05"), approx(20 / 1200), 0.07)
    assert "(drift, led-luminaire 9.1)" in look.explanation.en
    assert [cause.en.split(" (")[0] for cause in look.end.causes] == ["stuff: +5%", "grid: +2%"]


def test_a_recorded_end_holds_from_its_own_day_only():
    works, end = declared("pv-export", steady(2025)), End("invalid", day("2025-03-01"), None, "drift")
    assert [works.look(on, end).status for on in ("2025-02-28", "2025-03-01")] == ["valid", "invalid"]


def test_a_tighter_limit_applies_at_once_and_a_looser_one_does_not():
    tighter, looser = declared("pv-export", moved_by(3)), declared("pv-export", moved_by(6))
    tighter.file["products"]["A"]["drift_limit_up"] = 0.02
    looser.file["products"]["A"]["drift_limit_up"] = 0.5
    assert tighter.status("2025-01-31") == looser.status("2025-01-31") == ("drift", "2025-01-05")


def test_the_two_effects_are_kept_apart():
    factors = [*UNIT_FACTORS, factor("grid", 2, "kgCO2e/kWh", valid_from="2024-07-01")]
    works = declared("led-luminaire", steady(2025, grid=21), factors=factors)
    works.factors.append(factor("stuff", 1.5, "kgCO2e/kg", valid_from="2025-07-01"))
    look = works.look("2025-12-31")
    assert (look.declaration.value, look.status) == (approx(110), "valid")
    assert (look.activity_effect, look.factor_effect) == approx((2 / 110, 40 / 110))
    assert [move.item for move in look.movements[:2]] == ["stuff", "grid"]
    assert [move[1:] for move in look.movements[:2]] == [approx((80, 0, 20, 100)), approx((30, 2, 10, 42))]


def test_issue_factors_are_those_known_then_and_a_new_item_takes_its_current_one():
    works = declared("led-luminaire", steady(2025), [used("2025-03-05", 1200, "glue")])
    assert works.look("2025-12-31").activity_effect is None
    works.factors += [factor("stuff", 9, "kgCO2e/kg"), factor("glue", 3, "kgCO2e/kg", valid_from="2025-06-01")]
    look = works.look("2025-12-31")
    assert (look.activity_effect, look.factor_effect) == approx((0.03, 6.4))


def test_a_new_gwp_is_a_factor_effect():
    works = declared("pv-export", [event("emission", "2024-06-05", 1, "kg", gas="SF6")])
    works.file["gwp"] = {"SF6": 24_300}
    look = works.look("2025-01-02")
    assert (look.activity_effect, look.factor_effect) == (0, approx(-900 / (120_000 + 25_200)))


@pytest.mark.parametrize("limit", [10, -10])
def test_sustained_drift_just_under_on_and_over(limit):
    found = [
        declared("polysilicon", steady(2025, stuff=80 + limit * (1 + s))).status("2025-12-31") for s in (-HAIR, 0, HAIR)
    ]
    assert found == ["valid", "valid", ("sustained_drift", "2025-04-07")]


@pytest.mark.parametrize(
    ("months", "since"),
    [
        ([15, 15, 15, 0, 15, 15, 15, 0], None),
        ([15, 15, -15, -15, 15, 15], None),
        ([15, 15, 15, -15], None),
        ([0, 15, 15, 15, 15], "2025-05-07"),
        ([15, None, 15, 15, None, 15], "2025-06-07"),
    ],
)
def test_sustained_drift_needs_four_months_in_one_direction(months, since):
    later = [steady(2025, [n], stuff=80 + moved) for n, moved in enumerate(months, 1) if moved is not None]
    assert declared("polysilicon", *later).status("2025-12-31") == (("sustained_drift", since) if since else "valid")


def test_the_fourth_month_is_judged_from_its_seventh_day_and_once_it_has_output():
    works = declared("polysilicon", steady(2025, stuff=95), site={"settle_days": 2})
    assert [works.status(on) for on in ("2025-04-08", "2025-04-09")] == ["valid", ("sustained_drift", "2025-04-07")]
    assert "2025-04-07" in works.warnings("2025-04-08")["drift_pending"].detail.en
    assert declared("polysilicon", steady(2025, stuff=95, on=20)).status("2025-12-31") == (
        "sustained_drift",
        "2025-04-20",
    )


def test_the_month_of_issue_is_not_a_whole_month_after_the_window():
    works = Works("polysilicon", [*steady(2024), *steady(2025, stuff=95)]).declare("2025-01-02")
    assert works.status("2025-12-31") == ("sustained_drift", "2025-05-07")


@pytest.mark.parametrize("limit", [5, -5])
def test_factor_update_just_under_on_and_over(limit):
    found = []
    for step in (-HAIR, 0, HAIR):
        works = declared("polysilicon", site={"settle_days": 30})
        works.factors.append(factor("grid", 1 + limit * (1 + step) / 20, "kgCO2e/kWh", valid_from="2025-03-15"))
        found.append([works.status(on) for on in ("2025-03-14", "2025-03-15")])
    assert found == [["valid", "valid"], ["valid", "valid"], ["valid", ("factor_update", "2025-03-15")]]


def test_a_corrected_factor_ends_it_from_the_day_of_issue():
    works = declared("polysilicon")
    works.factors.append(factor("grid", 2, "kgCO2e/kWh"))
    assert works.status("2025-06-01") == ("factor_update", "2024-12-31")


@pytest.mark.parametrize(
    ("rule", "reported", "ends"),
    [
        ("polysilicon", change("2025-03-10", "recipe"), True),
        ("polysilicon", change("2025-03-10", "energy_mix"), True),
        ("polysilicon", change("2025-03-10", "main_supplier"), True),
        ("polysilicon", change("2025-03-10", "process"), False),
        ("polysilicon", change("2025-03-10", "recipe", substantial=False), False),
        ("polysilicon", change("2024-12-30", "recipe"), False),
        ("led-luminaire", change("2025-03-10", "recipe"), False),
    ],
)
def test_reported_changes(rule, reported, ends):
    works = declared(rule, reported, site={"settle_days": 3})
    assert works.status("2025-03-09") == "valid"
    assert works.status("2025-03-10") == (("change", "2025-03-10") if ends else "valid")


@pytest.mark.parametrize(
    ("rule", "keys", "issued", "last", "anniversary"),
    [
        ("glass-insulator", {}, "2024-12-31", "2026-12-30", "2026-12-31"),
        ("polysilicon", {}, "2024-12-31", "2027-12-30", "2027-12-31"),
        ("pv-export", {}, "2024-02-29", "2026-02-28", "2026-03-01"),
        ("led-luminaire", {"valid_months": 6}, "2024-12-15", "2025-06-14", "2025-06-15"),
    ],
)
def test_expiry(rule, keys, issued, last, anniversary):
    works = Works(rule, [*steady(2023), *steady(2024)], **keys).declare(issued)
    assert [works.status(last), works.status(anniversary)] == ["valid", ("expiry", anniversary)]


def test_the_earliest_trigger_wins_and_none_holds_after_the_term():
    works = declared("polysilicon", steady(2025, stuff=95), change("2025-06-01", "recipe"))
    assert works.status("2028-06-01") == ("sustained_drift", "2025-04-07")
    assert declared("pv-export", steady(2027, stuff=200)).status("2027-06-01") == ("expiry", "2026-12-31")


def test_drift_waits_until_it_has_settled():
    works = declared("pv-export", moved_by(6), site={"settle_days": 3})
    assert "+6%" in works.warnings("2025-01-07")["drift_pending"].detail.en
    assert works.status("2025-01-08") == ("drift", "2025-01-05")


def test_an_item_without_a_factor_hides_no_rise_and_proves_no_fall():
    glue = [used("2025-01-05", 1, "glue")]
    assert declared("pv-export", moved_by(6), glue).status("2025-01-31") == ("drift", "2025-01-05")
    fallen = declared("pv-export", moved_by(-5.5), glue)
    assert "glue" in fallen.warnings("2025-01-31")["incomplete"].detail.en
    fallen.factors.append(factor("glue", 1, "kgCO2e/kg"))
    assert fallen.status("2025-01-31") == ("drift", "2025-01-05")


def test_drift_is_not_judged_while_a_source_is_silent():
    works = declared("pv-export", moved_by(6), sections={"sources": {"erp": {"cadence_hours": 24}}})
    works.last_heard["erp"] = datetime.fromisoformat("2025-01-05T10:00+08:00")
    assert works.warnings("2025-01-31")["drift_held"].subject == "erp"
    works.last_heard["erp"] = datetime.fromisoformat("2025-01-06T10:00+08:00")
    assert works.status("2025-01-31") == ("drift", "2025-01-05")


@pytest.mark.parametrize(
    ("keys", "is_named"), [({}, True), ({"retired": True}, False), ({"interval_minutes": None}, False)]
)
def test_a_dead_meter_is_no_fall_and_is_named_if_it_has_a_cadence(keys, is_named):
    works = Works(events=[*steady(2024), *steady(2025)], sections={"meters": {"E": {**METER, **keys}}})
    works.meter("E", "2024-01-01", "2024-12-31", kwh=100)
    works.declare()
    # As booked, 100 kWh a day leave a window of 156,600 kgCO2e.
    look = works.look("2025-03-31")
    assert (look.status, look.activity_effect) == ("valid", approx(-9100 / 156_600))
    assert abs(look.matched_effect) < 0.002
    assert ("drift_held" in works.warnings("2025-03-31")) == is_named


def test_a_meters_gap_does_not_stop_the_rest_from_being_judged():
    works = Works(events=[*steady(2024), *moved_by(9)], sections={"meters": {"E": METER}})
    works.meter("E", "2024-01-01", "2024-12-31")
    assert works.declare().status("2025-01-19") == ("drift", "2025-01-05")


def monthly_bookings(**site):
    """The materials of each month are booked on its 28th, and in 2025 on its 25th."""
    output = [e for year in (2024, 2025) for e in steady(year, stuff=0)]
    lumps = [used(f"{year}-{month:02}-{on}", 8000) for year, on in ((2024, 28), (2025, 25)) for month in range(1, 13)]
    return Works(events=output + lumps, site=site).declare()


def test_monthly_bookings_need_no_setting_and_month_ends_can_still_be_chosen():
    assert (
        monthly_bookings().warnings("2025-03-26") == monthly_bookings(judge_on="month_end").warnings("2025-03-26") == {}
    )
    assert monthly_bookings().status("2025-12-31") == "valid"
    assert declared("pv-export", moved_by(6), site={"judge_on": "month_end"}).status("2025-02-15") == (
        "drift",
        "2025-01-31",
    )


@pytest.mark.parametrize("rule", ["pv-export", "polysilicon", "glass-insulator"])
def test_a_steady_plant_has_no_warning(rule):
    assert declared(rule, steady(2025)).warnings("2025-12-31") == {}


@pytest.mark.parametrize(
    ("rule", "limit", "near"),
    [("led-luminaire", -4, True), ("glass-insulator", 4, True), ("glass-insulator", -4, False)],
)
def test_eighty_percent_of_a_limit(rule, limit, near):
    found = ["near_limit" in declared(rule, moved_by(limit * (1 + s))).warnings("2025-01-10") for s in (-HAIR, 0, HAIR)]
    assert found == [False, near, near]


def test_headroom_is_to_the_nearest_limit():
    assert declared("led-luminaire", moved_by(-4)).look("2025-01-10").headroom == 0.01
    assert declared("glass-insulator", moved_by(-4)).look("2025-01-10").headroom == 0.09


def test_the_latest_month_foretells_the_crossing():
    def daily(year, last, stuff):
        span = {"start": f"{year}-01-01T00:00:00"}
        days = (day(last) - day(f"{year}-01-01")).days
        end = f"{last}T00:00:00"
        return [made(end, days, **span), used(end, days * stuff, **span), power(end, days * 20, **span)]

    works = Works(events=[*daily(2022, "2023-01-01", 80), *daily(2023, "2023-02-01", 100)]).declare("2022-12-31")
    # 20% more on n of 365 days passes 5% at n = 92, which is 2 April.
    assert "crossed on 2023-04-02" in works.warnings("2023-01-31")["month_beyond_limit"].detail.en
    sustained = declared("polysilicon", steady(2025, stuff=95)).warnings("2025-02-28")
    assert "crossed on 2025-04-07" in sustained["month_beyond_limit"].detail.en


def test_a_factor_effect_only_warns_where_the_rule_has_no_trigger():
    found = []
    for step in (-HAIR, 0, HAIR):
        works = declared("glass-insulator")
        works.factors.append(factor("grid", 1.25 + step, "kgCO2e/kWh", valid_from="2025-01-01"))
        found.append("factor_effect" in works.warnings("2025-01-02"))
    assert found == [False, False, True]


def test_late_data_for_the_declared_window():
    found = []
    for step in (-1, 0, 1):
        works = declared("polysilicon")
        works.events.append(used("2024-06-05", 6000 + step))
        found.append("restated" in works.warnings("2025-01-02"))
    assert found == [False, False, True]


def test_shifts_in_energy_mix_and_main_supplier():
    def year(number, supplier, energy):
        times = [f"{number}-{month:02}-05" for month in range(1, 13)]
        return [e for t in times for e in (made(t, 1), used(t, 80, supplier=supplier), power(t, 20, energy))]

    factors = [*UNIT_FACTORS, factor("steam", 1, "kgCO2e/kWh")]
    works = Works("polysilicon", [*year(2024, "North", "grid"), *year(2025, "South", "steam")], factors).declare()
    found = works.warnings("2025-02-28")
    assert found["supplier_shift"].causes[0].en == "stuff: North (100%) → South (100%)"
    assert found["energy_mix_shift"].causes[0].en == "grid: 100% → 0% of the energy"


@pytest.mark.parametrize(
    ("on", "notice"), [("2026-10-01", None), ("2026-10-02", "90"), ("2026-11-30", "90"), ("2026-12-01", "30")]
)
def test_expiry_is_announced(on, notice):
    found = declared("pv-export", steady(2025), steady(2026)).warnings(on).get("expiring")
    assert (found and found.subject) == notice


def test_the_low_carbon_mark_follows_the_rolling_value_and_the_attestations():
    def works(step):
        events = [*steady(2024, stuff=394), *steady(2025, [1], stuff=406 + step)]
        return Works(events=events, sections={"attestations": attested("2025-01-10")}).unreserved(395).declare()

    assert [works(step).look("2025-01-10").low_carbon for step in (-0.001, 0, 0.001)] == [True, True, False]
    assert works(1).warnings("2025-01-10")["low_carbon_lost"].subject == "value"
    assert works(0).warnings("2025-01-11")["low_carbon_lost"].subject == "attestations"
    assert not works(0).look("2025-01-11").low_carbon
