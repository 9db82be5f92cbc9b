"""Units, angles and coordinate systems."""
