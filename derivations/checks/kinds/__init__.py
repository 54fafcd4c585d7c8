"""The kinds of evidence for a formula, a file for each."""
