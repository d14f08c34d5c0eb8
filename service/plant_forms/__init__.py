"""The plant on pages. Forms are made from the models of the plant file, and their words are in `words.toml`."""
