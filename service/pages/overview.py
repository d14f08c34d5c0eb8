"""Version 0.1's place for `carbonline.labeling.overview`."""

from carbonline.labeling.overview import Group, Row, counts, limit_used, matching, rows_of

__all__ = ["Group", "Row", "counts", "limit_used", "matching", "rows_of"]
