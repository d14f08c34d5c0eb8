"""The forms on which a file's columns are picked and its names are matched."""
