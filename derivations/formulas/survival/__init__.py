"""Statistics of censored times.

Curves, rank tests, crossing hazards, a change in the hazard, and cutpoints.
"""
