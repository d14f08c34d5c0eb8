"""The manual, as the product shows it beside its own pages."""
