"""A year of simulated plants whose true use is known, booked as real plants book, and the verdicts scored."""
