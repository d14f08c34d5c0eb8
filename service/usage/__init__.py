"""The command line's help and usage errors in Chinese."""
