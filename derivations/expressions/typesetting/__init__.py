"""Formulas as a paper would print them: in the author's order, with each special symbol explained."""
