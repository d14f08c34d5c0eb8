"""The name that `patterns.EventPatterns` had in version 0.1."""

from carbonline.streams.patterns import EventPatterns

Forms = EventPatterns
