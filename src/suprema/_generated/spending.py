"""Written by `suprema export` from the entries spending.*. Do not edit."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def obrien_fleming_log(s: ArrayLike, t: ArrayLike, alpha: ArrayLike) -> Floats:
    """A form of the entry spending.obrien_fleming.

    The alpha spent between fractions s and t by the function of O'Brien–Fleming type. Source: Lan and
    DeMets's function, which is rpact's asOF.
    """
    s = _floats(s)
    t = _floats(t)
    alpha = _floats(alpha)
    q = special.ndtri(1 / 2 * alpha)
    earlier = special.log_ndtr(q / np.sqrt(s))
    later = special.log_ndtr(q / np.sqrt(t))
    return later + np.log(-np.expm1(earlier - later)) + math.log(2)


def pocock_log(s: ArrayLike, t: ArrayLike, alpha: ArrayLike) -> Floats:
    """A form of the entry spending.pocock.

    The alpha spent between fractions s and t by the function of Pocock type. Source: Lan and DeMets's
    function, which is rpact's asP.
    """
    s = _floats(s)
    t = _floats(t)
    alpha = _floats(alpha)
    return np.log(alpha) + np.log(np.log1p((-s + t) / (s + 1 / (-1 + math.e))))


def power_log(s: ArrayLike, t: ArrayLike, alpha: ArrayLike, r: ArrayLike) -> Floats:
    """A form of the entry spending.power.

    The alpha spent between fractions s and t by the power function with exponent r. Source: Kim and DeMets's
    function, which is rpact's asKD.
    """
    s = _floats(s)
    t = _floats(t)
    alpha = _floats(alpha)
    r = _floats(r)
    return r * np.log(t) + np.log(alpha) + np.log(-np.expm1(-r * np.log1p((-s + t) / s)))


def hwang_shih_decani_log(s: ArrayLike, t: ArrayLike, alpha: ArrayLike, gamma: ArrayLike) -> Floats:
    """A form of the entry spending.hwang_shih_decani.

    The alpha spent between fractions s and t by Hwang, Shih and DeCani's function, for γ ≠ 0. Source: Hwang,
    Shih and DeCani's function, which is rpact's asHSD. Region: |γ| below 700.
    """
    s = _floats(s)
    t = _floats(t)
    alpha = _floats(alpha)
    gamma = _floats(gamma)
    return -gamma * s + np.log(alpha) + np.log(np.expm1(gamma * (s - t)) / np.expm1(-gamma))
