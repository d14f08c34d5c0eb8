"""All that is known when a declaration is judged."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple

from carbonline.models.factors import Factor
from carbonline.models.footprint import Books
from carbonline.models.matching.confirmation import Confirmation


class ReportedChange(NamedTuple):
    key: str  # of its event
    day: date
    kind: str
    substantial: bool
    note: str


@dataclass(frozen=True)
class ValidityInputs:
    books: Books  # from the start of the declared window through the day judged
    factors: Sequence[Factor]  # every version in the order loaded, then any that are only supposed
    now: datetime
    changes: Sequence[ReportedChange] = ()
    last_heard: Mapping[str, datetime] = field(default_factory=dict)  # by source
    last_read: Mapping[str, datetime] = field(default_factory=dict)  # by meter
    confirmations: Sequence[Confirmation] = ()
    plant_heard_on: date | None = None  # the plant's latest event up to the day judged; None where nobody asked
    labelled_on: Sequence[date] = ()  # the days on which labels were issued under the declaration
    # For a silent source, the owners and items that it used to send, with the empty item for output.
    # One that is not listed may have sent anything.
    sent_by: Mapping[str, Collection[tuple[str, str]]] = field(default_factory=dict)
