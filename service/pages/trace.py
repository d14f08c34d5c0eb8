"""The parameters by which an address says which footprint to trace."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends
from pydantic import BeforeValidator

from carbonline.labeling.breakdown import Sum, sums
from carbonline.labeling.tracing import events_of, footprint_to_trace, line_json, lines_of, output_of
from carbonline.models.declaration import Declaration
from carbonline.models.footprint import Footprint
from carbonline.models.plant import Plant
from carbonline.service.web import Day, Word
from carbonline.store.database import Connection

Month = Annotated[Day, BeforeValidator(lambda text: f"{text}-01" if isinstance(text, str) and len(text) == 7 else text)]


@dataclass(frozen=True)
class Basis:
    """Which footprint: a declaration's, one month's, or the year to a day. Today's year by default."""

    rule: Word = None
    day: Day = None
    month: Month = None
    declaration: Word = None

    def load(self, conn: Connection, plant: Plant, product: str) -> tuple[Footprint, Declaration | None]:
        return footprint_to_trace(
            conn, plant, product, rule=self.rule, day=self.day, month=self.month, declaration_id=self.declaration
        )


Chosen = Annotated[Basis, Depends()]


# From `Sum` on, these stood here in version 0.1.
__all__ = ["Basis", "Chosen", "Month", "Sum", "events_of", "line_json", "lines_of", "output_of", "sums"]
