"""The checklist that a result must pass to be declared.

Each gate is a function from a `Case` to an `Outcome`. Its sentences are in the sibling module `*_sentences`, and
`listing` puts the gates in order.
"""

from carbonline.models.gates.case import LATEST_START_DAYS, PlantRecords
from carbonline.models.gates.check import Check, Checklist
from carbonline.models.gates.listing import checklist, unattested

__all__ = ["LATEST_START_DAYS", "Check", "Checklist", "PlantRecords", "checklist", "unattested"]
