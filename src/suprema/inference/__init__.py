"""Tests on data. Private: the public names are at the top level of `suprema`."""
