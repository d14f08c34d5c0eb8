"""Version 0.1's place for `carbonline.labeling.footprint_sheets`."""

from carbonline.labeling.footprint_sheets import Table, sheet_of

__all__ = ["Table", "sheet_of"]
