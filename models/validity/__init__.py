"""Whether a declaration still holds on a day, and what to warn of."""

from carbonline.models.validity.course import MatchedDay, matched_course, matched_months
from carbonline.models.validity.effects import Movement
from carbonline.models.validity.judge import assess
from carbonline.models.validity.look import Look
from carbonline.models.validity.situation import ReportedChange, Situation

__all__ = [
    "Look",
    "MatchedDay",
    "Movement",
    "ReportedChange",
    "Situation",
    "assess",
    "matched_course",
    "matched_months",
]
