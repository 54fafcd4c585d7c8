"""Changes in a normal mean: one change, and an epidemic."""
