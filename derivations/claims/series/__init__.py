"""Asymptotic series with exact coefficients and remainders, in a variable t that goes to infinity."""
