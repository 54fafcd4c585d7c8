"""Values of the laws to any number of digits, and proofs of those digits.

The formulas of each law are found through `formulas.TAILS`.
"""
