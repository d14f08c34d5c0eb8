"""Version 0.1's place for `carbonline.streams.quarantine_export`."""

from carbonline.streams.quarantine_export import HEADER, MEDIA_TYPES, TITLE, Format, exported

__all__ = ["HEADER", "MEDIA_TYPES", "TITLE", "Format", "exported"]
