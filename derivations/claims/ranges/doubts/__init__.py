"""Reasons not to call a claim supported, though it held wherever it was tried. Some refute it."""

from .identities import of_identity
from .inequalities import is_rough, of_inequality

__all__ = ["is_rough", "of_identity", "of_inequality"]
