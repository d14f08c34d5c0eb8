"""Making a mapping from a file: what its sheets look like, and which of its names the plant does not know."""
