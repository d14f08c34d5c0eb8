import pytest

from carbonline.models.declaration import End
from carbonline.models.text import Text
from carbonline.models.validity.judge import doubts_about
from tests.matching.works import Daily, confirmation, count, declared_year, every_day, every_month, span, stuff
from tests.support.method import UNIT_FACTORS, attested, day, event, made, power, used
from tests.support.plants import factor


def begins(works, code, before, first):
    assert (works.pauses(before), works.pauses(first)) == ([], [code])


def test_a_silent_plant_is_warned_of_30_days_ahead_and_paused_after_90():
    works = Daily(stuff()).declare()
    works.known["plant_heard_on"] = day("2025-01-01")
    begins(works, "plant_silent", "2025-03-31", "2025-04-01")
    assert "pause_ahead" not in works.warnings("2025-03-01")
    assert "labels pause on 2025-04-01" in works.warnings("2025-03-02")["pause_ahead"].detail.en


def test_a_plant_may_shorten_the_wait_and_never_lengthen_it():
    works = Daily(stuff(), site={"pause_after_days": 30}).declare()
    works.known["plant_heard_on"] = day("2025-01-01")
    begins(works, "plant_silent", "2025-01-30", "2025-01-31")
    with pytest.raises(Exception, match="pause_after_days"):
        Daily(stuff(), site={"pause_after_days": 91}).declare()


def test_labels_without_output_near_them():
    works = Daily(
        declared_year(), output=every_day(made, 10, last="2024-12-31"), grid=every_day(power, 200, last="2024-12-31")
    )
    works.declare().known["labelled_on"] = [day("2025-02-14"), day("2025-02-15")]
    begins(works, "labels_without_output", "2025-05-15", "2025-05-16")
    works.confirmations.append(confirmation("2025-02-01", "2025-02-28", item=""))
    assert works.pauses("2025-05-16") == []


def test_output_that_lacks_a_factor_pauses_until_it_has_one():
    works = Daily(stuff(), [used("2025-01-10", 1, "tape")]).declare()
    begins(works, "factor_missing", "2025-04-10", "2025-04-11")
    works.factors.append(factor("tape", 1, "kgCO2e/kg"))
    assert works.pauses("2025-04-11") == []


@pytest.mark.parametrize(("resumes", "pauses"), [("2025-01-19", []), ("2025-01-20", ["item_missing"])])
def test_a_missing_item_pauses_from_one_percent(resumes, pauses):
    # 19 days of 200 kWh are 1.04% of a year, and 18 are 0.99%.
    works = Daily(stuff(), grid=[*every_day(power, 200, last="2024-12-31"), *every_day(power, 200, resumes)]).declare()
    assert (works.pauses("2025-04-01"), works.pauses("2025-04-02")) == ([], pauses)


def test_a_not_used_entry_lifts_the_pause_and_lets_the_fall_be_judged():
    works = Daily(stuff(), grid=every_day(power, 200, last="2024-12-31")).declare()
    assert "grid" in works.warnings("2025-02-15")["overdue"].causes[0].en
    works.file["products"]["A"]["not_used"] = [{"item": "grid", "start": "2025-01-01", "reason": "Line sold"}]
    assert works.status("2025-04-02") == ("drift", "2025-04-02")


def test_set_aside_data_pause_only_if_they_would_pass_the_limit_and_count_once_confirmed():
    assert Daily(stuff(), [used("2025-01-10", 18_000)]).declare().pauses("2025-06-01") == []
    works = Daily(stuff(), [used("2025-01-10", 19_000)]).declare()
    assert "labels pause on 2025-04-11" in works.warnings("2025-03-20")["pause_ahead"].detail.en
    begins(works, "set_aside_too_long", "2025-04-10", "2025-04-11")
    works.confirmations.append(confirmation("2025-01-10"))
    assert works.status("2025-04-11") == ("drift", "2025-01-10")


def wobbling(rise):
    """Postings that swing by 9,000 kg, a margin of 3.7%. In 2025 they are level, and higher by `rise` kg a day."""
    months = span("2024-01-01", "2025-12-31").months()
    extra = {
        2024: lambda month: 9000 * {4: 1, 5: -1}.get(month.start.month, 0),
        2025: lambda month: rise * month.length,
    }
    return Daily([used(str(month.end), 800 * month.length + extra[month.start.year](month)) for month in months])


@pytest.mark.parametrize("rise", [80, -80])
def test_an_effect_within_its_margin_pauses_after_90_days_and_stock_counts_settle_it(rise):
    works = wobbling(rise=rise).declare()
    # 8% more or less on n of 365 days passes 5% at n = 229, which is 17 August, and never reaches 8.7%.
    begins(works, "within_margin", "2025-11-14", "2025-11-15")
    works.events += [count(on, 0) for on in ("2023-12-31", "2024-12-31", "2025-10-31")]
    assert works.status("2025-11-15") == ("drift", "2025-08-17")


@pytest.mark.parametrize(("late", "pauses"), [(18_300, []), (18_310, ["declared_result_moved"])])
def test_late_data_for_the_declared_window_pause_and_end_nothing(late, pauses):
    works = Daily(stuff()).declare()
    works.events += stuff(late / 10, "2024-01-01", "2024-01-10")
    assert works.pauses("2024-12-31") == pauses
    assert works.pauses("2025-01-01") == pauses


@pytest.mark.parametrize(("value", "pauses"), [(0.94, []), (0.93, ["declared_result_moved"])])
def test_a_correction_pauses_at_five_percent_where_the_rule_has_no_limit_downward(value, pauses):
    works = Daily(stuff(), rule="glass-insulator")
    works.declare().factors.append(factor("stuff", value, "kgCO2e/kg"))
    # Stuff is 80% of the result, which falls by 4.8% or 5.6%.
    assert works.pauses("2025-01-31") == pauses


def test_a_declared_year_that_is_taken_out_again_is_no_fall():
    works = Daily(stuff()).declare()
    works.events = [one for one in works.events if one.get("item") != "stuff"]
    assert works.pauses("2025-12-31") == ["declared_result_moved"]


@pytest.mark.parametrize(
    ("valid_from", "pauses"), [(None, ["declared_result_moved"]), ("2024-07-01", []), ("2025-02-01", [])]
)
def test_a_corrected_factor_pauses_and_an_update_does_not(valid_from, pauses):
    works = Daily(stuff()).declare()
    works.factors.append(factor("grid", 2, "kgCO2e/kWh", valid_from=valid_from))
    assert works.pauses("2025-03-01") == pauses


def test_a_change_of_the_product_in_the_plant_file_is_still_activity():
    works = Daily(stuff()).declare()
    works.file["products"]["A"]["rated_power_w"] = 900
    assert works.status("2025-01-01") == ("drift", "2025-01-01")


def test_polysilicon_pauses_on_another_energy_mix_until_it_is_reported():
    grid = [*every_day(power, 200, last="2024-12-31"), *every_day(power, 200, "2025-01-01", item="steam")]
    works = Daily(
        stuff(), grid=grid, rule="polysilicon", factors=[*UNIT_FACTORS, factor("steam", 2, "kgCO2e/kWh")]
    ).declare()
    begins(works, "change_unreported", "2025-01-30", "2025-01-31")
    works.events.append(event("change", "2025-02-03", kind="main_supplier", substantial=False))
    assert works.pauses("2025-02-03") == ["change_unreported"]
    works.events.append(event("change", "2025-02-03", kind="energy_mix", substantial=False))
    assert works.pauses("2025-02-03") == []


def test_a_source_that_may_have_sent_anything_pauses_when_it_stays_silent():
    works = Daily(stuff(), sections={"sources": {"erp": {"cadence_hours": 24}}}).declare()
    works.last_heard["erp"] = works.declaration.declared_at.replace(2025, 1, 1)
    begins(works, "not_judged", "2025-04-01", "2025-04-02")


def test_the_low_carbon_mark_needs_a_complete_rolling_result():
    works = Daily(stuff(), sections={"attestations": attested()}).unreserved(80).declare()
    assert works.look("2025-01-31").low_carbon
    works.events.append(used("2025-01-10", 1, "tape"))
    assert not works.look("2025-01-31").low_carbon


def reinstating(works):
    end = End("invalid", day("2025-02-05"), Text.same(""), "drift")
    return [
        doubt.en
        for doubt in doubts_about(works.declaration, works.situation(), day("2025-03-31"), end, day("2025-03-31"))
    ]


def test_an_end_is_undone_only_by_data_that_show_it_never_held():
    assert reinstating(Daily(stuff()).declare()) == []
    assert "stuff is missing" in reinstating(Daily(declared_year()).declare())[1]
    assert "out of proportion" in reinstating(Daily(stuff(), [used("2025-02-05", 800_000)]).declare())[1]
    assert "still show drift" in reinstating(Daily(declared_year(), stuff(1600, "2025-01-01")).declare())[0]


@pytest.mark.parametrize(
    ("item", "mistake"),
    [("stuff", used("2025-09-10", -40_000)), ("", made("2025-09-10", -500))],
    ids=["use", "output"],
)
def test_a_return_out_of_all_proportion_is_set_aside_until_it_is_confirmed(item, mistake):
    works = Daily(stuff(), [mistake]).declare()
    assert (works.pauses("2025-09-30"), works.pauses("2025-12-15")) == ([], ["set_aside_too_long"])
    works.confirmations.append(confirmation("2025-09-10", item=item))
    assert works.status("2025-09-30")[0] == "drift"


def test_a_substitute_that_is_booked_by_the_month_is_no_fall():
    substitute = every_month(used, 800, "2025-01-01", item="other")
    works = Daily(declared_year(), substitute, factors=(*UNIT_FACTORS, factor("other", 1, "kgCO2e/kg"))).declare()
    assert [works.pauses(on) for on in ("2025-02-15", "2025-04-15", "2025-12-31")] == [[]] * 3
