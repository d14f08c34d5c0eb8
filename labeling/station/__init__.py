"""A packing station: what each scan of a barcode does."""
