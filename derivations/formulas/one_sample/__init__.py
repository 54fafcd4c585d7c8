"""Exact procedures that rest on the binomial law.

Proportions, single-stage trials and quantiles.
"""
