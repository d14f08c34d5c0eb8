"""A plant that makes 10 pieces every day from 80 kg of stuff and 20 kWh each, so its footprint is 100."""

from carbonline.models.footprint import footprint
from carbonline.models.matching.confirmation import Confirmation
from carbonline.models.matching.cover import shortfalls
from carbonline.models.matching.months import month_view
from carbonline.models.periods import Period, window
from carbonline.models.validity import ReportedChange, ValidityInputs, assess
from tests.support.method import NOW, Works, day, event, made, power, used


def span(first, last):
    return Period(day(first), day(last))


def every_day(book, amount, first="2024-01-01", last="2025-12-31", **more):
    return [book(str(one), amount, **more) for one in span(first, last).days()]


def every_month(book, a_day, first="2024-01-01", last="2025-12-31", dated=lambda month: month.end, **more):
    return [book(str(dated(month)), a_day * month.length, **more) for month in span(first, last).months()]


def count(time, quantity, **more):
    return event("stock", f"{time}T23:59:59", quantity, "kg", item="stuff", **more)


def confirmation(first, last=None, item="stuff"):
    return Confirmation("product", "A", item, day(first), day(last or first))


class Daily(Works):
    """Give it the bookings of stuff. Its output and power are booked daily unless given."""

    def __init__(self, *stuff, output=None, grid=None, rule="pv-export", **keys):
        output = every_day(made, 10) if output is None else output
        grid = every_day(power, 200) if grid is None else grid
        super().__init__(rule, [*output, *grid, *(one for events in stuff for one in events)], **keys)
        self.known = {}

    def look(self, on, recorded=None):
        return assess(self.declaration, self.situation(), day(on), recorded)

    def situation(self):
        changes = [
            ReportedChange(one["id"], day(one["time"][:10]), one["kind"], one["substantial"], "")
            for one in self.events
            if one["type"] == "change"
        ]
        heard = {"last_heard": self.last_heard, "confirmations": self.confirmations}
        return ValidityInputs(self.books(), self.factors, NOW, changes, **heard, **self.known)

    def pauses(self, on):
        look = self.look(on)
        assert look.status == "valid", look.explanation.en
        return [pause.code for pause in look.pauses]

    def shortfalls(self, on="2024-12-31"):
        books = self.books()
        return shortfalls(books, self.prices, footprint(books, self.prices, "A", window(day(on))), self.confirmations)

    def cells(self, item, on):
        asked = {"reference": window(day("2024-12-31")), "day": day(on), "confirmations": self.confirmations}
        view = month_view(self.books(), self.prices, "A", self.plant.rule_of("A"), **asked)
        [row] = [row for row in view.rows if row.item == item]
        return {f"{cell.month.start:%Y-%m}": cell for cell in row.cells}


def stuff(amount=800, first="2024-01-01", last="2025-12-31", **more):
    return every_day(used, amount, first, last, **more)


def declared_year():
    return stuff(last="2024-12-31")
