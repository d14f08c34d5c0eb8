"""Whether a declaration still holds on a day, and what to warn of."""

from carbonline.models.validity.assessment import ValidityAssessment
from carbonline.models.validity.course import MatchedDay, matched_course, matched_months
from carbonline.models.validity.effects import Movement
from carbonline.models.validity.inputs import ReportedChange, ValidityInputs
from carbonline.models.validity.judge import assess

__all__ = [
    "Look",
    "MatchedDay",
    "Movement",
    "ReportedChange",
    "Situation",
    "ValidityAssessment",
    "ValidityInputs",
    "assess",
    "matched_course",
    "matched_months",
]

# Their names in version 0.1.
Look, Situation = ValidityAssessment, ValidityInputs
