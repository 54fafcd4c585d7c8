"""Proofs and rigorous refutations: limits by series, ranges by branch and bound, and last of all sympy."""
