"""Bills of materials: their lines and versions, and what makes a set of them unusable."""
