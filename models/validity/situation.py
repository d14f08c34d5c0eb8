"""Version 0.1's names for what is in `inputs`."""

from carbonline.models.validity.inputs import ReportedChange, ValidityInputs

__all__ = ["ReportedChange", "Situation"]

Situation = ValidityInputs
