"""Groups of normal observations, each compared with one control group."""

from typing import Any

import numpy as np


def largest_t(rng: np.random.Generator, size: int, treatments: int, each: int, controls: int) -> Any:
    """The largest absolute two-sample t statistic, with the variance pooled over all the groups."""
    treated, control = rng.normal(size=(size, treatments, each)), rng.normal(size=(size, controls))
    squares = each * treated.var(axis=2).sum(axis=1) + controls * control.var(axis=1)
    variance = squares / (treatments * (each - 1) + controls - 1) * (1 / each + 1 / controls)
    return np.abs(treated.mean(axis=2) - control.mean(axis=1)[:, None]).max(axis=1) / np.sqrt(variance)
