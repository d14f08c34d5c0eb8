"""Version 0.1's place for `carbonline.labeling.factor_changes`."""

from carbonline.labeling.factor_changes import Change, Impact, changes_of, impacts_of, listed

__all__ = ["Change", "Impact", "changes_of", "impacts_of", "listed"]
