from pytest import approx

from carbonline.models.plant import parse_plant
from carbonline.models.recipes.bills import BillLine
from tests.matching.works import Daily, confirmation, declared_year, every_day, every_month, span, stuff
from tests.support.method import made, used


def states(works, item, on):
    return [cell.state for month, cell in works.cells(item, on).items() if month >= "2024-12"]


def test_a_posting_is_awaited_and_then_missing():
    works = Daily(every_month(used, 800, last="2025-01-31"))
    assert states(works, "stuff", "2025-03-10") == ["measured", "measured", "awaited", "awaited"]
    assert states(works, "stuff", "2025-04-20") == ["measured", "measured", "missing", "awaited", "awaited"]
    february = works.cells("stuff", "2025-03-10")["2025-02"]
    assert (february.booked, february.assumed) == approx((0, 28 * 800))


def test_a_set_aside_day_is_named_and_a_confirmation_makes_it_measured():
    works = Daily(stuff(), [used("2025-01-10", 79_200)])
    january = works.cells("stuff", "2025-02-10")["2025-01"]
    assert (january.state, january.set_aside, january.days) == ("set_aside", 80_000, span("2025-01-10", "2025-01-10"))
    works.confirmations.append(confirmation("2025-01-10"))
    january = works.cells("stuff", "2025-02-10")["2025-01"]
    assert (january.state, january.confirmed, january.set_aside) == ("measured", True, 0)


def test_output_is_missing_where_its_materials_are_booked():
    works = Daily(stuff(), output=[*every_day(made, 10, last="2024-12-31"), *every_day(made, 10, "2025-02-01")])
    assert states(works, "", "2025-03-31") == ["measured", "missing", "measured", "measured"]


class Billed(Daily):
    @property
    def plant(self):
        return parse_plant(self.file).with_bills([BillLine("A", "stuff", 80, "kg")])


def test_a_bills_item_is_calculated_then_measured_and_missing_once_its_bookings_stop():
    works = Billed(stuff(800, "2025-01-01", "2025-01-31")).declare()
    assert states(works, "stuff", "2025-03-10") == ["calculated", "measured", "missing", "awaited"]
    assert works.look("2025-04-30").matched_effect == 0
    assert works.pauses("2025-05-03") == ["item_missing"]


def test_booked_use_far_from_the_bill_is_a_warning_with_both_figures():
    assert "far_from_bill" not in Billed(stuff(880)).declare().warnings("2025-06-30")
    warning = Billed(declared_year(), stuff(900, "2025-01-01")).declare().warnings("2025-04-02")["far_from_bill"]
    assert "82,800 kg were booked, where the bill calls for 73,600 kg (+12.5%)" in warning.detail.en
