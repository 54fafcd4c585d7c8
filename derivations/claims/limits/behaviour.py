"""What a quotient does in the limit: on the stops that suit it, on each residue, or by its envelope."""

import math
import random
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, pairwise, takewhile
from typing import Any, NamedTuple

from flint import arb

from ...expressions.balls import precision
from ...expressions.extrapolation import Sample, Term, Trend, envelope, is_hump, leading, trend, trend_of
from ...expressions.factors import factors, power
from ...expressions.tree import Node
from .hazards import (
    has_extreme_exponent,
    has_geometric_sum,
    has_slow_exponential,
    is_arithmetic,
    is_premature,
    is_rough,
    waves,
)
from .paths import PERIOD
from .probe import Probe

#: The draws in each stretch of an envelope.
_DRAWS = 20
#: Fewer samples decide nothing.
_FEWEST = 5


class Behaviour(NamedTuple):
    """`trend` is None if nothing has settled. With `peaks`, the samples are those of an envelope."""

    trend: Trend | None
    samples: list[Sample]
    peaks: bool = False


def runs(probe: Probe, tree: Node, floor: Any, near_only: bool = False) -> Iterator[list[Sample]]:
    """Samples on each set of stops, the likeliest to settle first."""
    path = probe.path
    start = 4 * math.exp(min(probe.onset, 600))

    def window() -> Iterator[list[Sample]]:
        if probe.has_quadrature:
            stops, digits = path.window(max(start, PERIOD), 1.93, 14), 24  # not 2, the period of many a sum
        elif any(part.head == "law" for part in probe.parts):
            stops, digits = path.window(max(start, PERIOD), 1.4, 18), 24
        else:
            stops, digits = path.window(*((start, 1.12) if probe.is_dear else (15 * start, 1.25)), 30), 60
        yield (samples := probe.samples(tree, stops, digits, 3, floor, probe.is_dear))
        # An error like exp(−X²) is soon out of reach.
        if len(resolved(samples)) < 10 and not _swings(samples):
            stops = path.window(start * 0.75, 1.12, 30, 2)
            yield probe.samples(tree, stops, digits, 3, floor, probe.is_dear)

    def far(stops: Iterator[Any], seconds: float) -> Iterator[list[Sample]]:
        samples = probe.samples(tree, stops, 16 if probe.is_dear else 50, seconds, floor, probe.is_dear)
        yield from [samples] * (is_far(samples, probe) or _swings(samples))

    if probe.is_dear or near_only:
        yield from window()
    if not near_only:
        yield from far(islice(path.ladder(), 20), 5) if probe.is_dear else ()
        yield from far(path.ladder(), 4 if probe.is_dear else 0.5)
        yield from () if probe.is_dear or is_rough(probe) else far(path.tower(), 0.5)
        yield from () if probe.is_dear else window()


def is_far(samples: list[Sample], probe: Probe) -> bool:
    return len(samples) > 6 and samples[-1].x.log() > 30 + 3 * probe.onset


def follow(probe: Probe, tree: Node, near_only: bool = False) -> Behaviour:
    """The trend of a quotient that does not oscillate. A fitted one is preferred to a rough one."""
    rough: list[Behaviour] = []
    farthest: list[Sample] = []
    for samples in runs(probe, tree, probe.negligible, near_only):
        farthest = max(farthest, samples, key=lambda run: (len(run) >= _FEWEST, run[-1].x if run else 0))
        if _swings(samples[-6:]):
            return Behaviour(None, farthest)
        if len(samples) < _FEWEST or is_premature(probe, samples[-1].x):
            continue
        found = _trend(probe, tree, samples)
        is_fitted = found is not None and (found.term is None or _is_fitted(found.term, samples, probe))
        if found and is_fitted and not _has_stalled(found, samples, probe):
            return Behaviour(found, samples)
        if found and (is_fitted or (found.term and _is_credible(found.term, samples, probe))):
            rough.append(Behaviour(found, samples))
            power = found.term.powers[0] if found.term else 0
            if power != 0 and (is_far(samples, probe) or math.isinf(power)):
                break
        elif _swings(samples):
            return Behaviour(None, farthest)
    return max(rough, key=lambda behaviour: behaviour.samples[-1].x, default=Behaviour(None, farthest))


def _trend(probe: Probe, tree: Node, samples: list[Sample]) -> Trend | None:
    clear, last = resolved(samples), max(abs(sample.value).upper() for sample in samples[-3:])
    if term := _undivided(probe, tree, clear):
        found: Trend | None = trend_of(term, clear)
    else:
        found = trend(clear) if len(clear) >= _FEWEST else None if clear else trend(samples)
    is_explained = found and found.term and found.term.growth < 0 and found.term.coefficient is not None
    if len(clear) < len(samples) and last < 4 * probe.negligible and not is_explained:
        return Trend("settles", arb(0, last))
    return None if found and is_hump(found, clear or samples) else found


def _is_fitted(term: Term, samples: list[Sample], probe: Probe) -> bool:
    """A loose fit would take X^0.001 for a constant."""
    if term.coefficient is None:
        return False
    return term.coefficient.rel_accuracy_bits() >= 60 or not _may_turn(probe, samples)


def _has_stalled(found: Trend, samples: list[Sample], probe: Probe) -> bool:
    """Precise values that give a loose fit have something beneath it, such as a faint wave in log X."""
    last = samples[-1].value
    if is_far(samples, probe) or found.limit is None or last.rel_accuracy_bits() < 60:
        return False
    return has_geometric_sum(probe) or bool(found.limit.rad() > 1e-6 * abs(last - found.limit.mid()))


def _may_turn(probe: Probe, samples: list[Sample]) -> bool:
    return has_extreme_exponent(probe) or has_slow_exponential(probe, samples[-1].x)


def _swings(samples: list[Sample]) -> bool:
    return sum(a.value * b.value < 0 for a, b in pairwise(samples)) > 2


def _undivided(probe: Probe, tree: Node, samples: list[Sample]) -> Term | None:
    """Near in, 1/log X cannot be fitted. So if the quotient divides by a logarithm, multiply it back."""
    log = Node("log", (probe.path.distance,))
    count = next((k for k in (1, 2, 3) if power(log, Fraction(k)) in factors(tree).below), 0)
    if not count or not samples or is_far(samples, probe):
        return None
    with precision(1000):
        term = leading([Sample(sample.x, sample.value * sample.x.log() ** count) for sample in samples])
    if term is None or term.coefficient is None:
        return None
    first, logs, *_ = (*term.powers, Fraction(0))
    return Term(term.coefficient, (first, logs - count))


def resolved(samples: list[Sample]) -> list[Sample]:
    """The samples up to the first that is lost in its error."""
    return [*takewhile(lambda s: s.value != 0 and s.value.rel_accuracy_bits() >= 8, samples)]


def first_term(probe: Probe, tree: Node) -> Term | None:
    """The leading term with its coefficient, from the first stops that give many digits of it."""
    best, held = None, 0
    for samples in runs(probe, tree, 0):
        term = _undivided(probe, tree, resolved(samples)) or leading(resolved(samples))
        if term and term.coefficient is not None and term.coefficient.rel_accuracy_bits() > held:
            best, held = term, term.coefficient.rel_accuracy_bits()
        is_hopeless = (term and term.powers[0] in (math.inf, -math.inf)) or _swings(samples)
        if is_hopeless or held > (30 if probe.is_dear else 100):
            break
    return best


def is_constant(term: Term | None) -> bool:
    return term is not None and term.coefficient is not None and not term.growth


def _is_credible(term: Term, samples: list[Sample], probe: Probe) -> bool:
    """A slope that no series confirms may yet turn, if the stops are near or an exponent is extreme."""
    if _may_turn(probe, samples):
        return False
    if is_far(samples, probe):
        return term.powers[0] != 0 or not waves(probe, probe.claim)
    power, reach = float(term.powers[0]), float(samples[-1].x.log()) - probe.onset
    if math.isinf(power):
        return reach > (3 if power > 0 else 2)
    return reach > 5 and abs(power) > 0.2


def strays(probe: Probe, tree: Node, samples: list[Sample], slack: float = 0.0) -> list[int]:
    """The residues of a whole variable whose values leave the curve of the samples, the worst first."""
    middle = min(samples[len(samples) // 2].x, arb(240 if probe.is_dear else 10**9))
    base = int(float(min(max(middle, samples[0].x), arb(10**9)))) // PERIOD * PERIOD
    steps = [0, PERIOD, 1, 2, 3, 4, 6, 7] if probe.is_dear else [0, PERIOD, *range(1, PERIOD)]
    found = probe.samples(tree, [Fraction(base + step) for step in steps], 8, 3, probe.negligible)
    if len(found) < len(steps):
        return [1]
    first, last, *others = (sample.value for sample in found)
    room = first.union(last)
    room += arb(0, room.rad() + slack)
    gaps = {r: abs(x - room).lower() for r, x in zip(steps[2:], others, strict=True) if not room.overlaps(x)}
    return sorted(gaps, key=lambda r: -gaps[r])


def _creeps(samples: list[Sample]) -> bool:
    """Whether the values only move one way, so that they are no wave, however level their peaks."""
    values = [sample.value for sample in sorted(samples, key=lambda sample: sample.x.mid())]
    return not any(a < b for a, b in pairwise(values)) or not any(a > b for a, b in pairwise(values))


def by_envelope(probe: Probe, tree: Node) -> Behaviour:
    """The trend of the largest values in stretches of X, far out if that can be reached."""
    far = [3 * probe.onset + (31 * 1.25**k if probe.is_dear else 40 * 2.0**k) for k in range(6)]
    near = [3 + probe.onset + (0.8 if probe.is_dear else 1.2) * k for k in range(10)]
    for logs, width, seconds in ((far, 0.1, 1.5), (near, 0.0, 5)):
        draws = random.Random(0)
        places = [log + max(width * log, 0.4) * draws.random() for log in logs for _ in range(_DRAWS)]
        stops = [probe.path._replace(residue=draws.randrange(PERIOD)).rung(log) for log in places]
        samples = probe.samples(tree, stops, 3, seconds, probe.negligible)
        stretches = [samples[k : k + _DRAWS] for k in range(0, len(samples) - _DRAWS + 1, _DRAWS)]
        peaks = [max(stretch, key=lambda sample: abs(sample.value).upper()) for stretch in stretches]
        peaks = [Sample(peak.x, abs(peak.value).upper()) for peak in peaks]
        if len(peaks) > 3 and (last := max(peak.value for peak in peaks[-3:])) < 4 * probe.negligible:
            found: Trend | None = Trend("settles", arb(0, last))
        else:
            found = envelope(peaks)
        is_doubtful = found and (
            _may_turn(probe, peaks)
            if found.kind != "oscillates"
            else is_arithmetic(probe) or _creeps(samples)
        )
        if found and not is_doubtful and not is_premature(probe, peaks[-1].x):
            return Behaviour(found, peaks, True)
        if len(peaks) > 3:
            break  # what is unclear far out, nearer peaks cannot settle
    return Behaviour(None, peaks, True)
