"""Many comparisons at once: the largest of correlated t statistics."""
