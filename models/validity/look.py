"""Version 0.1's name for `assessment.ValidityAssessment`."""

from carbonline.models.validity.assessment import ValidityAssessment

Look = ValidityAssessment
