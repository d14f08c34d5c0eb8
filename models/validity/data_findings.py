"""Findings about data that are set aside, overdue, or far from the bill of materials."""

from collections.abc import Iterator
from datetime import timedelta

from carbonline.models.alerts import Finding
from carbonline.models.days import DAY
from carbonline.models.matching.bill_check import departures
from carbonline.models.matching.doubted import lacking_items, set_aside_items
from carbonline.models.matching.wording import doubted_texts
from carbonline.models.periods import Period, window
from carbonline.models.validity import data_sentences as sentences
from carbonline.models.validity.assessment import ValidityAssessment
from carbonline.models.validity.effects import Effects

# Less than this share of the declared value is shown in the month view, and alerts nobody.
WORTH_A_WARNING = 0.005
_BILL_CHECKED_OVER = timedelta(91)


def data_findings(assessment: ValidityAssessment, effects: Effects) -> Iterator[Finding]:
    declaration, plant, matching = assessment.declaration, effects.books.plant, effects.matched.matching
    product, year, least = declaration.product, window(assessment.day), WORTH_A_WARNING * effects.scale
    settled = Period(year.start, assessment.day - timedelta(plant.site.settle_days))
    aside = list(set_aside_items(matching, settled, year))
    if sum(abs(one.stake) for one in aside) >= least or any(one.key.flow == "output" for one in aside):
        yield sentences.set_aside(product, doubted_texts(aside, plant, product, declaration.value))
    since_issue = Period(max(declaration.issued_on + DAY, year.start), assessment.day)
    gaps = [gap for item in lacking_items(matching, since_issue, year) for gap in item if gap.reason == "missing"]
    if sum(gap.stake for gap in gaps) >= least:
        yield sentences.overdue(product, doubted_texts(gaps, plant, product, declaration.value))
    for key, booked, on_bill in departures(matching, Period(settled.end - _BILL_CHECKED_OVER, settled.end)):
        yield sentences.far_from_bill(plant, product, key, booked=booked, on_bill=on_bill)
