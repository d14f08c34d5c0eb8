"""Reusing a verdict while nothing that it rests on has changed.

Judging is a pure function. Its inputs are gathered from the database for every check, and the arithmetic is skipped
only if they equal those of the declaration's last verdict. So no change has to be announced, and none can be missed.
"""

from dataclasses import fields
from datetime import date
from typing import NamedTuple

from carbonline.models.declaration import Declaration, End
from carbonline.models.plant import Plant
from carbonline.models.validity import ValidityAssessment, ValidityInputs, assess
from carbonline.models.validity.holds import holds_on
from carbonline.store.recent import Recent

# These move with every event and every second. The verdict sees them only as holds, which are compared instead.
_SEEN_AS_HOLDS = ("now", "last_heard", "last_read")
_COMPARED = [field.name for field in fields(ValidityInputs) if field.name not in ("books", *_SEEN_AS_HOLDS)]


class _Verdict(NamedTuple):
    plant: Plant  # with its bills; a new version of either is a new object
    inputs: list[object]
    look: ValidityAssessment


# Counted in the lines of their footprints.
_latest: Recent[_Verdict] = Recent(20_000)


def verdict_on(
    declaration: Declaration, situation: ValidityInputs, day: date, recorded: End | None = None
) -> ValidityAssessment:
    """What `assess` gives."""
    books, key = situation.books, (declaration.id, day)
    inputs: list[object] = [declaration, recorded, books.digest, books.booked_from, books.supposed]
    inputs += [holds_on(situation, declaration.product, day), *(getattr(situation, name) for name in _COMPARED)]
    known = _latest.get(key)
    if known and known.plant is books.plant and known.inputs == inputs:
        return known.look
    assessment = assess(declaration, situation, day, recorded)
    _latest.keep(key, _Verdict(books.plant, inputs, assessment), size=len(assessment.rolling.lines) + 20)
    return assessment
