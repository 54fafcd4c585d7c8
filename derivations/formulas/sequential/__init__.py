"""Trials with interim looks.

Spending functions, boundaries, power, and inference after stopping.
"""
