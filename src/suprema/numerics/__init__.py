"""Numerical methods behind the laws. Private."""
