"""Kernels written by `suprema export`. Do not edit."""
