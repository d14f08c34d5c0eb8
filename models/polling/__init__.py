"""Reading meters directly: what their bytes mean, what a collector and its server tell each other, and health."""
