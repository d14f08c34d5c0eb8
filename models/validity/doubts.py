"""The doubts that pause labels once they have lasted: nobody can tell whether the claim holds."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

from carbonline.models.declaration import Declaration
from carbonline.models.footprint.inventory import Inventory
from carbonline.models.periods import Period, window
from carbonline.models.validity.situation import Situation

DoubtCode = Literal["plant_silent", "labels_without_output"]

# Output that is booked once a month, or a little before packing, still explains a label.
NEAR_LABELS = timedelta(45)


@dataclass(frozen=True)
class Doubt:
    code: DoubtCode
    since: date

    def pauses_from(self, patience_days: int) -> date:
        return self.since + timedelta(patience_days)


def silent_plant(situation: Situation) -> Doubt | None:
    return Doubt("plant_silent", situation.plant_heard_on) if situation.plant_heard_on else None


def labels_without_output(situation: Situation, declaration: Declaration, day: date) -> Doubt | None:
    books, product = situation.books, declaration.product
    days = [labelled for labelled in sorted(situation.labelled_on) if labelled in window(day)]
    if not days:
        return None
    made = Inventory(books, product, declaration.rule).pieces > 0
    confirmed = [
        c.period for c in situation.confirmations if (c.owner_kind, c.owner, c.item) == ("product", product, "")
    ]
    for labelled in days:
        near = Period(labelled - NEAR_LABELS, min(labelled + NEAR_LABELS, day))
        if not made[books.cut(near)].any() and not any(labelled in period for period in confirmed):
            return Doubt("labels_without_output", labelled)
    return None
