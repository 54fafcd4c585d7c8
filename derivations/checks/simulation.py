"""A formula against the process itself, simulated."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..expressions.precise import Point
from .entry import Entry
from .estimates import Sampler, simulate
from .evidence import Context, Finding, Relation, chosen, counted, excess, row_of
from .numeric import NumericCheck


@dataclass(frozen=True, eq=False)
class Simulation(NumericCheck):
    """The process itself, simulated, agrees with the formula.

    Args:
        sampler: `sampler(rng, size)` returns a row a path and a column a point. The mean of a column
            estimates the formula at that point: its values are indicators of the event, or importance
            weights.
        points: where to compare, each a dict by symbol name.
        paths: how many to draw; ten times as many under `--thorough`. They come `shard` at a time.
        bias: a bound on the sampler's discretisation bias, as a fraction of the formula's value.
        relation: "at_least" or "at_most" if the formula only bounds the mean.
    """

    kind = "simulation"

    sampler: Sampler
    points: Sequence[Point]
    paths: int = field(default=100_000, kw_only=True)
    shard: int = field(default=10_000, kw_only=True)
    bias: float = field(default=0.0, kw_only=True)
    relation: Relation = field(default="equal", kw_only=True)

    def examine(self, entry: Entry, context: Context) -> Finding:
        points = chosen(self.points, (), context)
        paths = self.paths * (10 if context.thorough else 1)
        seed = np.random.SeedSequence([context.seed, zlib.crc32(f"{entry.id} {self.title}".encode())])
        estimates = context.once(self, lambda: simulate(self.sampler, len(points), paths, self.shard, seed))
        formula, rows = self.formula(entry, 12), []
        for point, estimate in zip(points, estimates, strict=True):
            value = float(formula(point))
            slack = self.bias * abs(value)
            z = (
                estimate.z(min(max(estimate.mean, value - slack), value + slack))
                if value == value
                else math.inf
            )
            rows.append(
                row_of(point, formula=value, estimate=estimate.mean, standard_error=estimate.error, z=z)
            )
        worst = max(rows, key=lambda row: excess(-row["z"], self.relation))
        figures = {name: worst[name] for name in ("estimate", "standard_error", "z")}
        return Finding(
            excess(-worst["z"], self.relation) <= context.threshold,
            f"z = {worst['z']:+.1f}: {worst['estimate']:.5g} ± {worst['standard_error']:.1g} "
            f"against {worst['formula']:.5g}" + f", the worst of {counted(rows)}" * (len(rows) > 1),
            figures | {"paths": paths, "threshold": context.threshold},
            rows,
        )
