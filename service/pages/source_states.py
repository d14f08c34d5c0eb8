"""Version 0.1's place for `carbonline.streams.source_states`."""

from carbonline.streams.source_states import SourceState, source_states

__all__ = ["SourceState", "source_states"]
