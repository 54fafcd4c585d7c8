"""Python with numpy."""

from .language import Language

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


def _checked(result, argument):
    if np.any(np.isnan(result) & ~np.isnan(np.asarray(argument, dtype=float))):
        warnings.warn("an argument is outside the fitted range, and gives NaN", RuntimeWarning, stacklevel=3)
    return result if np.ndim(result) else float(result)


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
    body=_BODY,
    private="_{key}",
)
