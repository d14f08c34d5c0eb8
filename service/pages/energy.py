"""Version 0.1's place for `carbonline.labeling.energy_use`."""

from carbonline.labeling.energy_use import EnergyUse as Use
from carbonline.labeling.energy_use import Step, Stream, period_of, summed, use_of

__all__ = ["Step", "Stream", "Use", "period_of", "summed", "use_of"]
