"""Procedures for one sample: goodness of fit, proportions and quantiles.

Their laws are exact at every sample size.
"""
