"""Sequential tests and trials."""
