"""The parts that outlines name. Importing a module offers its parts."""

from carbonline.labeling.reports.parts import (
    allocation,
    assurance,
    forms,
    general,
    interpretation,
    inventory,
    outlook,
    quality,
    recipes,
    reservations,
    results,
    scope,
)

__all__ = [
    "allocation",
    "assurance",
    "forms",
    "general",
    "interpretation",
    "inventory",
    "outlook",
    "quality",
    "recipes",
    "reservations",
    "results",
    "scope",
]
