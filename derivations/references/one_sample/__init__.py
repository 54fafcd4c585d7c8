"""Proportions, quantiles and goodness of fit."""
