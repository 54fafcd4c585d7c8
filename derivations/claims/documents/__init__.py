"""The reader of whole documents, which finds their claims and leaves the verdicts to the engine."""
