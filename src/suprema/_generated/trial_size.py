"""Written by `suprema export` from the entries trial_size.*. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def information_per_event(r: ArrayLike) -> Floats:
    """A form of the entry trial_size.information_per_event.

    One event's information on the log hazard ratio θ, at θ = 0, with r treated at risk to a control. Source:
    Schoenfeld's approximation, as in rpact's getSampleSizeSurvival.
    """
    r = _floats(r)
    return r / (r + 1) ** 2


def events_of_period(hazard: ArrayLike, loss: ArrayLike, length: ArrayLike, since: ArrayLike) -> Floats:
    """A form of the entry trial_size.events_of_period.

    The mean number of events among patients who entered at rate 1 for a period of this length, so long since
    its end, with these hazards of the event and of loss to follow-up. Source: Exponential survival with
    uniform entry, as in rpact's getEventProbabilities.
    """
    hazard = _floats(hazard)
    loss = _floats(loss)
    length = _floats(length)
    since = _floats(since)
    leaving = hazard + loss
    early = length * np.expm1(-leaving * length) + special.gammainc(2, leaving * length) / leaving
    return -hazard * (early * np.exp(-leaving * since) + length * np.expm1(-leaving * since)) / leaving
