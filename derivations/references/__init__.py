"""Naive evaluators, close to the definitions. Private.

They import neither the runtime nor the formulas, so they share no code with what they check.
"""
