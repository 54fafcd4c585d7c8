"""Formulas as a paper would print them, with each special symbol explained."""
