from datetime import timedelta
from math import cos, pi

import pytest
from pytest import approx

from carbonline.models.periods import Period
from carbonline.models.validity import matched_course
from carbonline.models.validity.effects import Effects
from tests.matching.works import Daily, confirmation, declared_year, every_day, every_month, span, stuff
from tests.support.method import UNIT_FACTORS, day, made, power, steady, used
from tests.support.plants import factor

DAYS = list(span("2023-12-01", "2026-01-31").days())
# Output that differs by day and by month, as level output would fit any habit.
OUTPUT = {one: 6 + one.toordinal() * 7 % 5 + 3 * (one.month * 5 % 4) for one in DAYS}
MONTHS = list(span("2024-01-01", "2025-12-31").months())


def needed(period):
    return 80 * sum(OUTPUT[one] for one in period.days())


def uneven(bookings):
    output, grid = ([book(str(one), size * OUTPUT[one]) for one in DAYS] for book, size in ((made, 1), (power, 20)))
    return Daily(bookings, output=output, grid=grid).declare()


def match_of(works, on):
    matches = Effects(works.declaration, works.situation(), day(on)).matched.matching.matches
    return next(match for match in matches if match.item.key.item == "stuff")


WAYS = {
    ("same_day", 0): lambda: [used(str(one), 80 * OUTPUT[one]) for one in DAYS],
    ("behind", 0): lambda: [used(str(month.end), needed(month)) for month in MONTHS],
    ("ahead", 0): lambda: [used(str(month.start), needed(month)) for month in MONTHS],
    ("span", 0): lambda: [used(f"{m.end}T23:59:59", needed(m), start=f"{m.start}T00:00:00") for m in MONTHS],
    ("nearest_month", 0): lambda: [
        used(str(month.end + timedelta(2 + month.start.month % 9)), needed(month))
        for month in span("2023-12-01", "2025-12-31").months()
    ],
}


@pytest.mark.parametrize("habit", WAYS)
def test_each_habit_is_learnt_and_shows_a_steady_plant_as_steady(habit):
    works = uneven(WAYS[habit]())
    assert match_of(works, "2025-06-20").pattern.habit == habit
    course = matched_course(works.declaration, works.situation(), day("2025-12-20"))
    assert max(abs(one.effect) + one.margin for one in course) < 1e-6


def test_bookings_some_days_ahead_of_the_output():
    works = Daily(
        [used(str(one - timedelta(3)), 80 * OUTPUT[one]) for one in DAYS if one.weekday() < 5],
        output=[made(str(one), OUTPUT[one]) for one in DAYS if one.weekday() < 5],
        grid=[power(str(one), 20 * OUTPUT[one]) for one in DAYS if one.weekday() < 5],
    ).declare()
    assert match_of(works, "2025-06-20").pattern.habit == ("behind", 3)
    assert works.look("2025-06-20").matched_effect == 0


def test_the_margin_is_one_and_a_half_priced_swings():
    # Every other month's posting holds 2,400 kg of the next one's.
    months = [used(str(m.end), 800 * m.length + (2400 if m.start.month % 2 else -2400)) for m in MONTHS]
    look = Daily(months).declare().look("2025-12-31")
    assert (look.matched_effect, look.margin) == approx((0, 1.5 * 2400 / 365_000))


def test_the_seasons_of_energy_bills_are_no_timing():
    a_day = {month: 200 + 30 * cos((month - 0.5) * pi / 6) for month in range(1, 13)}
    bills = [power(str(month.end), round(a_day[month.start.month] * month.length)) for month in MONTHS]
    # The running sum of a wave of 30 kWh a day has a range of 30 × 365 ÷ π. A 61-day trend follows about 95% of it.
    as_timing = 1.5 * 30 * 365 / pi / 365_000
    assert 0 < Daily(stuff(), grid=bills).declare().look("2025-12-31").margin < as_timing / 10


def test_a_rise_in_month_end_postings_is_dated_by_the_output_that_it_belongs_to():
    works = Daily(every_month(used, 800, last="2024-12-31"), every_month(used, 1000, first="2025-01-01")).declare()
    # 20% more on n of 365 days passes 5% at n = 92, which is 2 April. April is posted on the 30th.
    assert works.status("2025-04-29") == "valid"
    assert works.status("2025-04-30") == ("drift", "2025-04-02")


def test_a_posting_waits_for_settle_days_too():
    postings = every_month(used, 800, last="2024-12-31"), every_month(used, 1000, first="2025-01-01")
    works = Daily(*postings, site={"settle_days": 3}).declare()
    assert [works.status(on) for on in ("2025-05-02", "2025-05-03")] == ["valid", ("drift", "2025-04-02")]


def test_output_that_no_booking_covers_counts_at_the_declared_rate():
    look = Daily(declared_year()).declare().look("2025-02-28")
    assert (look.status, look.matched_effect, look.activity_effect) == ("valid", 0, approx(-0.8 * 59 / 366, abs=1e-3))


def test_a_lump_that_catches_up_counts_once():
    works = Daily(declared_year(), [used("2025-02-20", 31 * 800)], stuff(first="2025-02-01")).declare()
    assert works.look("2025-03-31").matched_effect == 0


@pytest.mark.parametrize(
    ("times", "counts"), [(7, True), (10, False), (15, True), (20, True), (21, False), (1000, False)]
)
def test_an_outsized_amount_or_a_slipped_decimal_is_set_aside(times, counts):
    works = Daily(stuff(), [used("2025-03-05", 800 * (times - 1))]).declare()
    assert works.look("2025-03-31").matched_effect == approx(counts * 800 * (times - 1) / 365_000)


def test_a_booking_without_output_is_set_aside_and_so_is_mistyped_output():
    output = [*every_day(made, 10, last="2025-01-31"), *every_day(made, 10, "2025-03-01"), made("2025-03-10", 5000)]
    works = Daily(stuff(), output=output).declare()
    assert works.look("2025-03-31").matched_effect == 0
    causes = [cause.en for cause in works.warnings("2025-03-31")["set_aside"].causes]
    assert "The output of A is out of proportion: 2025-03-10." in causes
    # 28 days of 800 kg, against 337 days of 1,000 kgCO2e.
    assert "stuff is booked without its output: 2025-02-01 to 2025-02-28. That is worth +6.65%." in causes


def test_a_slipped_decimal_in_the_output_hides_no_rise_and_makes_no_fall():
    later = [*steady(2025, [1, 2], stuff=120), made("2025-02-05", 900)]
    look = Daily(later, output=steady(2024), grid=[]).declare().look("2025-02-28")
    assert (look.status, look.matched_effect) == ("valid", approx(0.4 / 12))


def test_returns_are_taken_off_the_bookings_before_them():
    mondays = [one for one in span("2025-01-08", "2025-12-31").days() if one.weekday() == 0]
    works = Daily(declared_year(), stuff(1000, "2025-01-07"), stuff(800, "2025-01-01", "2025-01-06")).declare()
    works.events += [used(str(monday), -7 * 200) for monday in mondays]
    assert works.look(str(mondays[-1])).matched_effect == approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("amount", "price", "effect"), [(800, 1, 0), (800, 1.1, 0.08), (800, 0.9, -0.08), (640, 1.25, 0)]
)
def test_a_substitute_does_not_count_twice(amount, price, effect):
    factors = [*UNIT_FACTORS, factor("other", price, "kgCO2e/kg")]
    works = Daily(declared_year(), stuff(amount, "2025-01-01", item="other"), factors=factors).declare()
    look = works.look("2025-06-30")
    assert (look.matched_effect, look.paused) == (approx(effect * 181 / 365), False)


def test_a_new_suppliers_factor_is_activity_whenever_it_is_loaded():
    works = Daily(declared_year(), stuff(800, "2025-01-01", supplier="South")).declare()
    assert works.look("2025-01-31").matched_effect == 0
    works.factors.append(factor("stuff", 1.5, "kgCO2e/kg", supplier="South"))
    look = works.look("2025-01-31")
    assert (look.activity_effect, look.factor_effect) == (approx(0.4 * 31 / 366), 0)


def test_a_first_factor_for_a_declared_supplier_is_no_activity():
    works = Daily(stuff(supplier="North")).declare()
    works.factors.append(factor("stuff", 1.5, "kgCO2e/kg", supplier="North", valid_from="2025-01-01"))
    look = works.look("2025-06-30")
    assert (look.matched_effect, look.factor_effect, look.paused) == (0, approx(0.4), False)


def test_a_silent_source_leaves_the_others_items_to_be_judged():
    rise, sources = (declared_year(), stuff(1000, "2025-01-01")), {"sources": {"ems": {"cadence_hours": 24}}}
    works = Daily(*rise, grid=every_day(power, 200, last="2024-12-31"), sections=sources).declare()
    works.last_heard["ems"] = works.declaration.declared_at.replace(2024, 12, 31)
    works.known["sent_by"] = {"ems": {("A", "grid")}}
    assert works.status("2025-04-02") == ("drift", "2025-04-02")
    works.known["sent_by"] = {"ems": {("A", "grid"), ("A", "")}}
    assert works.status("2025-04-02") == "valid"


def test_a_meter_that_takes_over_from_bills_carries_on_the_item():
    meter = {"product": "A", "item": "grid", "unit": "kWh", "kind": "interval"}
    works = Daily(stuff(), grid=every_month(power, 200, last="2024-06-30"), sections={"meters": {"E": meter}})
    works.meter("E", "2024-07-01", "2025-02-28", kwh=200)
    assert works.declare().look("2025-03-20").matched_effect == 0


def test_a_years_supply_bought_early_is_no_rise_but_three_are():
    def works(*purchases):
        factors = [*UNIT_FACTORS, factor("oil", 1, "kgCO2e/kg")]
        plant = Daily(stuff(), [used(on, 36_600, "oil") for on in ("2024-10-01", *purchases)], factors=factors)
        plant.confirmations.append(confirmation("2024-01-01", "2024-12-31", "oil"))
        return plant.declare()

    assert works("2025-05-01").status("2025-12-31") == "valid"
    assert works("2025-05-01", "2025-05-15", "2025-06-01").status("2025-12-31") == ("drift", "2025-05-15")


def test_polysilicons_single_months_are_matched():
    def works(a_day):
        bills = [
            power(str(month.end + timedelta(4)), (200 if month.start.year < 2025 else a_day) * month.length)
            for month in Period(day("2023-12-01"), day("2025-11-30")).months()
        ]
        return Daily(stuff(), grid=bills, rule="polysilicon").declare()

    assert works(290).status("2025-12-20") == "valid"
    assert [works(320).status(on) for on in ("2025-05-03", "2025-05-04")] == [
        "valid",
        ("sustained_drift", "2025-04-07"),
    ]


def test_more_power_is_no_substitute_for_a_bill_that_is_not_due():
    grid = [*every_day(power, 200, last="2024-12-31"), *every_day(power, 300, "2025-01-01")]
    steam = every_month(power, 100, last="2024-12-31", item="steam")
    works = Daily(stuff(), steam, grid=grid, factors=[*UNIT_FACTORS, factor("steam", 1, "kgCO2e/kWh")]).declare()
    assert works.look("2025-01-20").matched_effect == approx(20 * 100 / (366 * 1100))
