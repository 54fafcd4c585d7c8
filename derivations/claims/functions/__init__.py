"""The function records, a file a family. `record` says what the fields mean, and `table` finds a record."""
