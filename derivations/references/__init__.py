"""Naive high-precision evaluators, close to the definitions. Private."""
