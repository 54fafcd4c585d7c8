"""Kolmogorov's and Kuiper's statistics."""
