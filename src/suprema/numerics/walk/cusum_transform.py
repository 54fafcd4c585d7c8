"""The run length tau of a Gaussian CUSUM with a high threshold b, from its Laplace transform.

Away from 0 and b, the equation of E exp(-s tau) has only the solutions exp((mu +- lam) x), with
lam^2 = mu^2 + 2 s. The Wiener-Hopf factors of the Gaussian walk say how each boundary reflects them, and the
result is the transform for Brownian motion (the entry epidemic.run_length_transform) with the threshold moved
to A = b + 2 rho(lam, mu) in one place and B = b + 2 rho(lam, lam) in the others. With h(w) = ln((1 -
exp(-w))/w),

    rho(lam, k) = (1/pi) * integral over t > 0 of (h((lam^2 - k^2)/2) - h((lam^2 + t^2)/2)) / (k^2 + t^2).

rho(0, 0) is Siegmund's 0.5826, so this is his correction "b + 2 rho" made exact.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..._generated.epidemic import run_length_factor

Complex = NDArray[np.complex128]

# rho is an integral over t > 0, taken by the midpoint rule in t = 2 sinh(u). Its singularities lie at 45
# degrees, which leaves an error of exp(-pi^2 / (2 * step)), and the integrand falls like u exp(-u).
_RHO_STEP = 0.125
_RHO_GRID = np.arange(_RHO_STEP / 2, 38, _RHO_STEP)
_RHO_SQUARES = (2 * np.sinh(_RHO_GRID)) ** 2
_RHO_WEIGHTS = 2 * np.cosh(_RHO_GRID) * _RHO_STEP / math.pi

# The contour is a hyperbola in lam that leans left. Leaning damps the oscillation of exp(s m); leaning no
# more than this keeps it clear of the poles on the imaginary axis until the integrand has died.
_LEAN = 0.2
_CONTOUR_STEP = 0.035  # the midpoint rule errs by exp(-2 pi lean / step)
_CLEARANCE = 2.5  # s m lies this far right of the nearest pole, at a cost of exp(2.5) in cancellation
_DECAY = 38.0  # the contour ends where the integrand has fallen by exp(-38)

_MAX_SECANT_STEPS = 60


def log_upper(m: int, mu: float, b: float) -> float:
    """ln P(tau <= m), along a contour through the saddle point or just right of the pole at s = 0."""
    gap = 2 * _CLEARANCE / m
    clear = gap / (math.sqrt(mu**2 + gap) + mu)
    beyond = max(clear, b / m - mu)  # lam - mu at the vertex
    offset, weights = _contour(m, min(beyond, math.sqrt(gap)), m * (mu + beyond) - b)
    lam = mu + beyond + offset
    s = (beyond + offset) * (lam + mu) / 2
    exponent, factor = _transform(s, lam, mu, b)
    exponent += s * m
    scale = float(exponent[0].real)
    return scale + math.log((weights * lam * factor * np.exp(exponent - scale) / -np.expm1(-s)).sum().imag)


def log_lower(m: int, mu: float, b: float) -> float:
    """ln P(tau > m), along a contour just right of the first pole of the transform."""
    pole = _first_pole(mu, b)
    vertex = math.sqrt(2 * _CLEARANCE / m)
    offset, weights = _contour(m, vertex, m * vertex)
    root = vertex + offset
    s = pole + root**2 / 2
    exponent, factor = _transform(s, np.sqrt(mu**2 + 2 * s), mu, b)
    survival = (1 - factor * np.exp(exponent)) / -np.expm1(-s)
    return pole * m + math.log((weights * root * survival * np.exp(m * root**2 / 2)).sum().imag)


def _contour(m: int, radius: float, slope: float) -> tuple[Complex, Complex]:
    """Offsets y from the vertex on the upper half of the hyperbola, and weights, for exp(slope·y + my²/2)."""
    height = math.sqrt(2 * _DECAY / (m * (1 - _LEAN**2)))
    if slope > 0:
        height = min(height, _DECAY / (_LEAN * slope) + radius)
    u = np.arange(_CONTOUR_STEP / 2, math.asinh(height / radius) + _CONTOUR_STEP, _CONTOUR_STEP)
    offset = radius * (1j * np.sinh(u) - _LEAN * (np.cosh(u) - 1))
    return offset, radius * (1j * np.cosh(u) - _LEAN * np.sinh(u)) * _CONTOUR_STEP / math.pi


def _transform(s: Complex, lam: Complex, mu: float, b: float) -> tuple[Complex, Complex]:
    """E exp(-s tau) as factor * exp(exponent), with lam - mu written so that it does not cancel."""
    along = _log_ratio((lam[:, None] ** 2 + _RHO_SQUARES) / 2)
    rho_mu = ((_log_ratio(s)[:, None] - along) / (mu**2 + _RHO_SQUARES)) @ _RHO_WEIGHTS
    rho_lam = (-along / (lam[:, None] ** 2 + _RHO_SQUARES)) @ _RHO_WEIGHTS
    width = b + 2 * rho_lam
    return -mu * (b + 2 * rho_mu) - lam * width, np.asarray(
        run_length_factor(s, lam, mu, width), dtype=complex
    )


def _log_ratio(w: Complex) -> Complex:
    """ln((1 - exp(-w)) / w), on the branch that is continuous for |Im w| < 2 pi."""
    left = w.real < 0
    mirrored = np.where(left, -w, w)
    return np.log(-np.expm1(-mirrored) / mirrored) + np.where(left, mirrored, 0)


def _first_pole(mu: float, b: float) -> float:
    """The largest zero of 1/E exp(−sτ), which is 1 at s = 0 and convex: secants approach from above."""
    # Start from the reciprocal of a rough mean run length.
    last = mu**2 * math.exp(-2 * mu * b) if mu * b > 1 else 1 / b**2
    last_value = _reciprocal(last, mu, b)
    point, value = 0.0, 1.0
    for _ in range(_MAX_SECANT_STEPS):
        step = value * (point - last) / (last_value - value)
        last, last_value, point = point, value, point + step
        if abs(step) <= 1e-9 * abs(point):  # the next step would be below 1e-14
            return point
        value = _reciprocal(point, mu, b)
    raise ArithmeticError(f"the first pole of the CUSUM's transform was not found at mu={mu}, b={b}")


def _reciprocal(point: float, mu: float, b: float) -> float:
    s = np.array([point], dtype=complex)
    with np.errstate(divide="ignore", invalid="ignore"):
        exponent, factor = _transform(s, np.sqrt(mu**2 + 2 * s), mu, b)
    return float((np.exp(-exponent) / factor)[0].real) if np.isfinite(factor[0]) else 0.0
