"""The theta series of the laws, in the function for which the engine of claims has a record."""

import sympy as sp


class gaussian_sum(sp.Function):
    """Σ k²ʲ·exp(−k²u) over k ≥ 1, as a function of j and u."""

    def fdiff(self, argindex: int = 2) -> sp.Expr:
        j, u = self.args
        return -gaussian_sum(j + 1, u)


def odd_sum(u: sp.Expr) -> sp.Expr:
    """Σ exp(−k²u) over the odd k ≥ 1."""
    return gaussian_sum(0, u) - gaussian_sum(0, 4 * u)


def alternating_sum(u: sp.Expr) -> sp.Expr:
    """2 Σ (−1)ᵏ⁺¹·exp(−k²u) over k ≥ 1."""
    return 2 * gaussian_sum(0, u) - 4 * gaussian_sum(0, 4 * u)
