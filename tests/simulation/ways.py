"""Ways of booking, and mistakes. Each way reports one item, or one product's output, over a period."""

from datetime import timedelta

from carbonline.models.days import DAY
from carbonline.models.periods import Period, month_of
from tests.simulation.plant import DAYS, ISSUE, at, days_of

YEAR_ENDS = ISSUE.replace(year=2023), ISSUE


def daily(plant, what, period, dated_later=0):
    for day in period.days():
        plant.report(what, day + timedelta(dated_later), plant.amounts(what)[at(day)])


def next_day(plant, what, period):
    daily(plant, what, period, dated_later=1)


def weekly(plant, what, period):
    first = period.start
    for day in (day for day in period.days() if day.weekday() == 4 or day == period.end):
        plant.report(what, day, plant.amounts(what)[days_of(Period(first, day))].sum())
        first = day + DAY


def month_end(plant, what, period):
    for month in period.months():
        plant.report(what, month.end, plant.amounts(what)[days_of(month)].sum(), late=plant.random.randint(0, 12))


def month_start(plant, what, period):
    for month in period.months():
        plant.report(what, month.start, plant.amounts(what)[days_of(month)].sum())


def bills(plant, what, period):
    for month in period.months():
        dated = month.end + timedelta(plant.random.randint(2, 10))
        plant.report(what, dated, plant.amounts(what)[days_of(month)].sum())


def spans(plant, what, period):
    for month in period.months():
        times = {"start": f"{month.start}T00:00:00", "time": f"{month.end}T23:59:59"}
        plant.report(
            what, month.end, plant.amounts(what)[days_of(month)].sum(), late=plant.random.randint(3, 20), **times
        )


def deliveries(plant, what, period, counted_on=YEAR_ENDS):
    """About every three weeks, onto a reserve of one to three days that is counted now and then."""
    use, day, reserve, delivered = plant.amounts(what), period.start, 0.0, {}
    while day <= period.end:
        until = min(day + timedelta(plant.random.randint(14, 27)), period.end)
        wanted = plant.random.uniform(1, 3) * use.mean() * (until < period.end)
        delivered[day] = max(use[days_of(Period(day, until))].sum() + wanted - reserve, 0)
        reserve += delivered[day] - use[days_of(Period(day, until))].sum()
        plant.report(what, day, delivered[day])
        day = until + DAY
    for count in (day for day in counted_on if day in period):
        received = sum(amount for day, amount in delivered.items() if day <= count)
        plant.report(what, count, received - use[days_of(Period(period.start, count))].sum(), kind="stock")


def counted_monthly(plant, what, period):
    deliveries(plant, what, period, [month.end for month in period.months()])


def then(before, after):
    """The habit changes at the end of a month, some weeks after the declaration."""

    def way(plant, what, period):
        last = month_of(plant.changes_on).end
        before(plant, what, Period(period.start, last))
        after(plant, what, Period(last + DAY, period.end))

    return way


def _after_the_change(plant, what, days):
    first = month_of(plant.changes_on).end + DAY
    return plant.reports_of(what, Period(first, min(first + timedelta(days - 1), DAYS.end)))


def mistyped(what, times):
    """One amount, corrected six weeks later."""

    def mistake(plant):
        wrong = _after_the_change(plant, what, 45)[0]
        plant.reports.append(
            type(wrong)(wrong.arrives + timedelta(42), wrong.fields | {"id": "fix", "replaces": wrong.fields["id"]})
        )
        wrong.fields["quantity"] *= times

    return mistake


def reversed_later(what):
    """A thousand times too much, taken back in red ink three weeks later and booked again."""

    def mistake(plant):
        wrong = _after_the_change(plant, what, 45)[0]
        right, day = wrong.fields["quantity"], wrong.arrives + timedelta(21)
        wrong.fields["quantity"] *= 1000
        plant.report(what, day, -1000 * right)
        plant.report(what, day, right)

    return mistake


def held_back(*names, days, share=1.0):
    """That share of some weeks' events comes two months late."""

    def mistake(plant):
        for report in (one for what in names for one in _after_the_change(plant, what, days)):
            rest = report.fields | {"id": f"{report.fields['id']}-rest", "quantity": share * report.fields["quantity"]}
            plant.reports.append(type(report)(report.arrives + timedelta(60), rest))
            report.fields["quantity"] *= 1 - share

    return mistake


def caught_up(what, days):
    """Some weeks are not booked, and then booked in one lump."""

    def mistake(plant):
        *skipped, last = _after_the_change(plant, what, days)
        for report in skipped:
            last.fields["quantity"] += report.fields["quantity"]
            report.fields["quantity"] = 0

    return mistake
