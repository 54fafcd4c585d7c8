"""What users define or supply, as function records: formulas, sequences, derivatives, roots and decimals."""
