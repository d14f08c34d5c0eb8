"""A person's statement that doubtful data are right."""

from dataclasses import dataclass
from datetime import date, datetime

from carbonline.models.ledger import OwnerKind
from carbonline.models.periods import Period


@dataclass(frozen=True)
class Confirmation:
    """On these days the item counts as booked: what was set aside is real, and where it lacks, none was used."""

    owner_kind: OwnerKind
    owner: str
    item: str  # empty for the owner's output
    start: date
    end: date
    reason: str = ""
    by: str = ""
    at: datetime | None = None
    number: int = 0  # in the order recorded

    @property
    def period(self) -> Period:
        return Period(self.start, self.end)
