"""One layout, drawn as PNG, SVG, PDF, ZPL or TSPL. Nothing here reads the database or a clock."""
