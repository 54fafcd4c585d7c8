"""Building critical-value tables and writing them. Private."""
