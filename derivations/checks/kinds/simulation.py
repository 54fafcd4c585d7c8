"""A formula against the process itself, simulated."""

import math
import zlib
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ...expressions.precise import Point, Undecided, number
from ..entry import Entry
from ..evidence import Observation, Relation, RunContext, chosen, counted, excess, percent, row_of, tightness
from ..options import require
from .estimates import Sampler, SimulatedMean, exceedances, simulate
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

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.paths > 1, self._name, "paths", "2 or more")
        require(self.shard > 0, self._name, "shard", "1 or more")
        require(self.bias >= 0, self._name, "bias", "0 or more")

    def examine(self, entry: Entry, context: RunContext) -> Observation:
        points = chosen(self.points, (), context)
        paths = self.paths * (10 if context.thorough else 1)
        seed = np.random.SeedSequence([context.seed, zlib.crc32(f"{entry.id} {self.title}".encode())])
        estimates = context.once(self, lambda: self._estimates(entry, paths, seed))
        formula, rows = self.formula(entry, 12), []
        for point, estimate in zip(points, estimates, strict=True):
            rows.append(self._row(point, float(formula(point)), estimate, context.threshold, entry.tolerance))
            if context.probing and excess(-rows[-1]["z"], self.relation) > context.threshold:
                break
        worst = max(rows, key=lambda row: (excess(-row["z"], self.relation), -row["margin"]))
        figures = {name: worst[name] for name in ("estimate", "standard_error", "z")}
        figures |= {"paths": paths, "threshold": context.threshold}
        seen = f"{worst['estimate']:.5g} ± {worst['standard_error']:.1g} against {worst['formula']:.5g}"
        among = f", the worst of {counted(rows)}" if len(rows) > 1 else ""
        if excess(-worst["z"], self.relation) > context.threshold:
            hint = ""
            if entry.tolerance:
                hint = f"; that is beyond its tolerance of {_percent(entry.tolerance)}"
            elif entry.standing == "approximation":
                hint = "; an approximation may state its `tolerance`"
            return Observation(False, f"z = {worst['z']:+.1f}: {seen}{among}{hint}", figures, rows)

        # Where the formula is 0, no error is relative.
        shares = sorted(row["reach"] / abs(row["formula"]) for row in rows if row["formula"])
        least = percent(shares[0]) if shares else f"±{min(row['reach'] for row in rows):.2g}"
        figures["catches"] = shares[0] if shares else None
        if self.relation != "equal":
            bounds, means = ([row[name] for row in rows] for name in ("formula", "estimate"))
            figures["ratio"], held = tightness(bounds, means, "estimate")
            way = "lower" if self.relation == "at_least" else "higher"
            summary = f"{held}: {seen}{among}; would catch a formula {least} {way}"
            return Observation(True, summary, figures | {"brief": f"{held}, would catch {least}"}, rows)
        shares_allowed = {"the {} allowed for bias": self.bias, "its tolerance of {}": entry.tolerance}
        allowed = " and ".join(
            words.format(_percent(share)) for words, share in shares_allowed.items() if share
        )
        score = f"z = {worst['z']:+.1f}" + (f" beyond {allowed}" if allowed else "")
        if allowed and abs(worst["z"]) < 0.05:
            score = f"{'at the edge of' if worst['z'] else 'within'} {allowed}"
        weakest = (
            f" ({percent(shares[-1])} at the weakest point)" if len(set(map(percent, shares))) > 1 else ""
        )
        return Observation(True, f"{score}: {seen}{among}; would catch {least}{weakest}", figures, rows)

    def _estimates(self, entry: Entry, paths: int, seed: np.random.SeedSequence) -> list[SimulatedMean]:
        return simulate(self.sampler, len(self.points), paths, self.shard, seed)

    def _row(
        self, point: Point, value: float, estimate: SimulatedMean, threshold: float, tolerance: float
    ) -> dict[str, Any]:
        """`reach` is the least shift of the formula that these draws reject, in each way that they can."""
        # The expectation may lie between these multiples of the formula.
        shrink, grow = (1 - self.bias) / (1 + tolerance), (1 + self.bias) / (1 - tolerance)
        least, most = sorted([shrink * value, grow * value])
        nearest = min(max(estimate.mean, least), most)
        low, high = estimate.accepts(threshold)
        shrink = max(shrink, 1e-300)
        low /= grow if low >= 0 else shrink
        high /= shrink if high > 0 else grow
        down, up, gap = value - low, high - value, value - estimate.mean
        reach, margin = {"equal": (max(down, up), -abs(gap)), "at_least": (down, gap), "at_most": (up, -gap)}[
            self.relation
        ]
        return row_of(
            point,
            formula=value,
            estimate=estimate.mean,
            standard_error=estimate.error,
            z=estimate.z(nearest) if math.isfinite(value) else math.nan,
            reach=reach,
            margin=margin / (abs(value) or 1),
        )


@dataclass(frozen=True, eq=False)
class TailSimulation(Simulation):
    """The statistic of an entry with `tail_in`, simulated, passes each point as often as the formula says.

    `suprema table FILE.py --simulate` uses the same sampler, for the level of each critical value.

    Args:
        sampler: `sampler(rng, size, **others)` returns so many values of the statistic. It gets the values of
            the other symbols by name.
    """

    sampler: Callable[..., Any]

    def _estimates(self, entry: Entry, paths: int, seed: np.random.SeedSequence) -> list[SimulatedMean]:
        if entry.tail_in is None or any(entry.tail_in.name not in point for point in self.points):
            raise Undecided("the entry needs `tail_in`, and each point a value of that symbol")
        points = [{name: _plain(value) for name, value in point.items()} for point in self.points]
        levels = [point.pop(entry.tail_in.name) for point in points]
        return self.exceedances(points, levels, paths, seed)

    def exceedances(
        self, settings: Sequence[Point], levels: Sequence[float], paths: int, seed: np.random.SeedSequence
    ) -> list[SimulatedMean]:
        """How often the statistic reaches each level. Those with the same setting share their draws."""
        places = defaultdict(list)
        for place, setting in enumerate(settings):
            places[tuple(setting.items())].append(place)
        found: dict[int, SimulatedMean] = {}
        for (items, some), own in zip(places.items(), seed.spawn(len(places)), strict=True):
            sampler = partial(self.sampler, **dict(items))
            found |= zip(
                some, exceedances(sampler, [levels[i] for i in some], paths, self.shard, own), strict=True
            )
        return [found[place] for place in range(len(levels))]


def _plain(value: Any) -> float:
    """An integer is an int, so that it can be a size."""
    rounded = float(number(value))
    return int(rounded) if rounded.is_integer() else rounded


def _percent(share: float) -> str:
    return f"{float(f'{100 * share:.3g}'):g}%"
