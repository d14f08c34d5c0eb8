"""An import as a thing with a history: what it overlaps, what it would do, and undoing it."""
