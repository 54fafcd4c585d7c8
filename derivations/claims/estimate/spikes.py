"""A sequence can differ on a few residues alone, where waves that cancel elsewhere add up."""

from collections.abc import Sequence

from flint import arb

from ..functions.defined import is_defined
from ..functions.numbers import fraction
from ..syntax.tree import Node, walk
from .fitting import Sample
from .sampling import Sampler

#: A run has so many terms, or as many as the onset: that exceeds every period that a constant can give.
_FEWEST_TERMS = 120
#: A term is a spike if it is so many times the samples around it and after it.
_HEIGHT = 4
_BUDGET = 5e5


def has_sequence(sampler: Sampler) -> bool:
    parts = (part.value for part in walk(sampler.subject) if is_defined(part))
    return sampler.case.path.lattice is not None and any(part.integers or part.counts for part in parts)


def missed_spike(sampler: Sampler, tree: Node, samples: Sequence[Sample], floor: float) -> arb | None:
    """A place, in a run of consecutive terms, where the tree is far above its samples and the floor."""
    lattice, later = sampler.case.path.lattice, samples[len(samples) // 3 :]
    if not lattice or not has_sequence(sampler) or len(later) < 2:
        return None
    start, most = fraction(later[1].x), max(_HEIGHT * max(abs(x.value).upper() for x in later), arb(floor))
    run = range(0, max(_FEWEST_TERMS, int(sampler.onset)), lattice.period)
    found = sampler.samples(tree, (start + step for step in run), 8, _BUDGET, most / 16)
    return next((sample.x for sample in found if abs(sample.value) > most), None)
