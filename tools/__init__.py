"""Programs for those who work on Carbonline. They are not installed."""
