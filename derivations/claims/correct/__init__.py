"""Candidates to correct a refuted claim: refitted terms, single edits and sharp constants."""
