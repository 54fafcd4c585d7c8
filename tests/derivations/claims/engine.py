"""The engine in this process and with no time limit, so that no outcome depends on the machine."""

from contextlib import contextmanager

from suprema.derivations.claims.arithmetic.budget import allowance, metered
from suprema.derivations.claims.checking import read_start
from suprema.derivations.claims.deciding import Options, decide
from suprema.derivations.claims.estimate.values import Estimates
from suprema.derivations.claims.functions.numbers import ball, precision
from suprema.derivations.claims.reading import read_claim, read_expression


@contextmanager
def working(bits=256):
    with precision(bits), metered(), allowance(6e7):
        yield


def decided(line, explains=False, start=None):
    with precision(256), metered():
        return decide(read_claim(line, "\\" in line), Options(explains, read_start(start)))


def tree(line, names="x, y, z"):
    return read_expression(f"{line} for {names} in [0, 1]").left


def value(expression, digits=30, **point):
    """A ball, proved or estimated."""
    with working():
        node = tree(expression) if isinstance(expression, str) else expression
        found = Estimates().value(node, point, int(3.33 * digits)).number
    with precision(4 * digits + 64):
        return ball(found)
