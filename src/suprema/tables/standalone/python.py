"""Python with numpy."""

from .language import Language

_CHECKED = """def _checked(result, argument):
    if np.any(np.isnan(result) & ~np.isnan(np.asarray(argument, dtype=float))):
        warnings.warn("an argument is outside the fitted range, and gives NaN", RuntimeWarning, stacklevel=3)
    return result if np.ndim(result) else float(result)
"""

_BODY = '''
import warnings

import numpy as np
from numpy import exp, log


def ${name}_sf(x):
    """The upper tail P(X >= x)."""
    return _checked(1 / (1 + exp(_log_odds(x, _SF_IS_ONE, _HIGH))), x)


def ${name}_cdf(x):
    """The lower tail P(X < x)."""
    return _checked(1 / (1 + exp(-_log_odds(x, _LOW, _CDF_IS_ONE))), x)


def ${name}_logsf(x):
    """The natural logarithm of the upper tail."""
    return _checked(-np.log1p(exp(_log_odds(x, _LOW, _HIGH))), x)


def ${name}_isf(p):
    """The x whose upper tail is p."""
    return _checked(_quantile(p, -1), p)


def ${name}_ppf(p):
    """The x whose lower tail is p."""
    return _checked(_quantile(p, 1), p)


def _log_odds(x, lowest, highest):
    """ln(cdf/sf). It counts as infinite from `lowest` down and from `highest` up."""
    x = np.asarray(x, dtype=float)
    with np.errstate(all="ignore"):
        u = $coordinate
        fitted = np.where((x >= _FIRST) & (x <= _LAST), _piecewise(_LOG_ODDS, u), np.nan)
    return np.where(x <= lowest, -np.inf, np.where(x >= highest, np.inf, fitted))


def _quantile(p, sign):
    p = np.asarray(p, dtype=float)
    with np.errstate(all="ignore"):
        t = sign * (log(p) - np.log1p(-p))
        u = _piecewise(_COORDINATE, t)
$level
    fitted = np.where((t >= _LEAST_ODDS) & (t <= _MOST_ODDS), x, np.nan)
    return np.where(t == -np.inf, _LOW, np.where(t == np.inf, _HIGH, fitted))


def _piecewise(table, t):
    piece = np.searchsorted(table[1:, 0], t, side="right")
    offset, total = t - table[piece, 1], 0.0
    for column in table.T[2:]:
        total = total * offset + column[piece]
    return total


$checked

$constants

$log_odds_note
_LOG_ODDS = np.array([
$log_odds
])

$coordinate_note
_COORDINATE = np.array([
$coordinates
])
'''

_STEPS = '''
import warnings

import numpy as np


def ${name}_sf(x):
    """The upper tail P(X >= x)."""
    return _checked(_tail(x, 1), x)


def ${name}_cdf(x):
    """The lower tail P(X < x)."""
    return _checked(_tail(x, 2), x)


def ${name}_logsf(x):
    """The natural logarithm of the upper tail."""
    return _checked(_tail(x, 3), x)


def ${name}_isf(p):
    """The least value whose upper tail is at most p, or infinity."""
    p = np.asarray(p, dtype=float)
    x = _STEPS[np.searchsorted(-_STEPS[:-1, 1], -p), 0]
    return _checked(np.where((p == 0) | (p >= _LEAST_TAIL) & (p <= 1), x, np.nan), p)


def ${name}_ppf(p):
    """The least value x with P(X <= x) >= p."""
    p = np.asarray(p, dtype=float)
    x = np.where(p == 1, _HIGH, _STEPS[np.searchsorted(_STEPS[1:, 2], p), 0])
    return _checked(np.where((p >= 0) & (p <= 1), x, np.nan), p)


def _tail(x, column):
    x = np.asarray(x, dtype=float) - _SLACK
    known = (x <= _LAST) | (x > (_LAST if column == 2 else _HIGH))
    return np.where(known, _STEPS[np.searchsorted(_STEPS[:-1, 0], x), column], np.nan)


$checked

$constants

$steps_note
_STEPS = np.array([
$steps
])
'''

PYTHON = Language(
    needs="numpy",
    refusal="NaN with a RuntimeWarning",
    comment="#",
    identifier=r"[A-Za-z_][A-Za-z0-9_]*",
    infinity="np.inf",
    row="    [{}]",
    constant="{name} = {value}",
    choice="np.where({}, {}, {})",
    local="        {} = {}",
    body=_BODY.replace("$checked", _CHECKED),
    steps=_STEPS.replace("$checked", _CHECKED),
    private="_{key}",
)
