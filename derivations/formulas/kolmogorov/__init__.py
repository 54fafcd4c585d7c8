"""The empirical distribution function against the true one.

Kolmogorov's statistics and their weighted relatives, exactly and in the limit.
"""
