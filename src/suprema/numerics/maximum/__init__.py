"""The largest of correlated normal or t statistics.

`choice` picks a method for the normal maximum M. Each gives ln(−ln P(M < y)), the logarithm of the reversed
cumulative hazard, which holds the digits of both tails and adds up over independent blocks. `curve`
interpolates it, and `student` integrates over the estimate of the variance.
"""
