"""Naive evaluators, close to the definitions, with the subjects of `formulas`. Private.

They import neither the runtime nor the formulas, so they share no code with what they check. A function
in a subject's `procedures` takes the arguments of its public namesake, and returns that result's fields.
"""
