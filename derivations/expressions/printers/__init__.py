"""Sympy expressions as floating-point code, in any language.

A function is printed only from a table that the tests hold against sympy's `evalf`. Any other is refused.
"""
