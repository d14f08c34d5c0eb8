"""Bookings matched to the output that they belong to, so that late, lumpy or mistyped data are no change."""
