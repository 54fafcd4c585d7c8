"""What `suprema design` can be asked about a design, and the table that answers it."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._progress import tracked
from ...numerics.arrays import Floats
from ...sequential.design import Design, is_complete, planned_for, size_at
from ...sequential.inputs import checked_path
from ...sequential.interim import Interim
from ...sequential.survival import as_run, survival_size
from ...tables.table import Cell, Table

#: The options that are arguments of `survival_size`. The first three are needed.
SURVIVAL = (
    *("hazard_ratio", "median", "accrual"),
    *("accrual_periods", "patients", "follow_up", "dropout", "dropout_time", "allocation"),
)
Columns = dict[str, Any]
Notes = dict[str, Cell]


@dataclass(frozen=True, eq=False)
class Questions:
    """The options that do not describe the boundaries. `final` is about `reached` or `events`."""

    survival: dict[str, Any]
    final: bool
    drift: float | None = None
    power: float | None = None
    effect: float | None = None
    reached: Floats | None = None
    events: Floats | None = None
    path: Floats | None = None
    assume: float | None = None
    z: float | None = None
    look: int | None = None
    confidence: float | None = None
    plot: Path | None = None

    def __post_init__(self) -> None:
        if self.effect is not None and self.power is None:
            raise ValueError("--effect needs --power")
        if self.effect is not None and self.drift is not None:
            raise ValueError("--effect sizes a design whose looks are fixed, so it does not go with --drift")
        if self.z is None and (self.look, self.confidence) != (None, None):
            raise ValueError("--look and --confidence need --z, the statistic at the stop")
        if self.assume is not None and self.path is None:
            raise ValueError("--assume is for conditional power, which needs --path")
        if self.z is not None and self.path is not None:
            raise ValueError("--path is for a running trial and --z for one that has stopped: give one")
        if self.survival or self.events is not None:
            missing = [name for name in SURVIVAL[:3] if name not in self.survival]
            if missing := missing + ["power"] * (self.power is None):
                raise ValueError(f"a survival trial needs --{missing[0].replace('_', '-')}")
            for name in ("drift", "effect", "reached"):
                if getattr(self, name) is not None:
                    raise ValueError(f"a survival trial takes --hazard-ratio and --events, not --{name}")

    @property
    def coverage(self) -> dict[str, Any]:
        return {} if self.confidence is None else {"confidence": self.confidence}

    def drawn_path(self, stop: int) -> ArrayLike:
        """The z to plot at each look. Of a trial that stopped at this look, only the last is known."""
        if self.z is not None:
            return [math.nan] * (stop - 1) + [self.z]
        return () if self.path is None else self.path


def answered(title: str, design: Design, asked: Questions) -> Table:
    """A row for each look, and the figures of the whole trial as notes."""
    columns, notes = (_survival if asked.survival else _plain)(design, asked)
    rows = list(zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True))
    return Table(title, list(columns), rows, notes=notes)


def _plain(design: Design, asked: Questions) -> tuple[Columns, Notes]:
    if asked.power is not None and asked.drift is None and is_complete(design):
        design = planned_for(design, asked.power)
    if asked.reached is not None:
        design = design.with_looks(asked.reached, final=asked.final)
    drift = design.drift if asked.drift is None else asked.drift
    if drift is None and asked.power is not None:
        drift = design.drift_for(asked.power)
    columns, notes = _boundaries(design)
    if asked.path is not None:
        assumed = drift if asked.assume is None else asked.assume
        _add_path(
            columns, notes, design, asked.path, lambda z, look: design.at_look(z, look=look, drift=assumed)
        )
    elif drift is not None:
        _add_power(columns, notes, design, drift, asked.effect)
    look = asked.look or (design.looks if asked.reached is None else asked.reached.size)
    if asked.z is not None:
        if (
            look == design.looks
            and not is_complete(design)
            and design.lower[-1] < asked.z < design.bounds[-1]
        ):
            raise ValueError(
                f"z = {asked.z:g} has not reached the bound {design.bounds[-1]:.7g}, so the trial goes on; "
                "add --final if it ends here"
            )
        result = design.after_stopping(asked.z, look=look, **asked.coverage)
        notes |= {"stopped_at": look, "z": asked.z, **asdict(result)}
    if asked.plot is not None:
        design.plot(asked.plot, z=asked.drawn_path(look))
    return columns, notes


def _survival(design: Design, asked: Questions) -> tuple[Columns, Notes]:
    trial = survival_size(design, power=asked.power, **asked.survival)
    sign = math.copysign(1, trial.hazard_ratio - 1)
    if asked.events is None and asked.path is None and asked.z is None:
        columns, notes = _boundaries(trial.design, sign)
        assert trial.design.drift is not None
        _add_power(columns, notes, trial.design, trial.design.drift)
        columns |= {"events": trial.events, "patients": trial.patients, "time": trial.times}
        columns |= {"ratio": trial.efficacy_ratios}
        columns |= {} if trial.futility_ratios is None else {"futility_ratio": trial.futility_ratios}
        for name in ("accrual_end", "expected_events", "expected_patients", "expected_time"):
            notes[name] = getattr(trial, name)
        if asked.plot is not None:
            trial.plot(asked.plot)
        return columns, notes

    if asked.events is None:
        raise ValueError("in a survival trial --path and --z need --events, the events at each look so far")
    run: dict[str, Any] = {"events": asked.events, "final": asked.final}
    design, events = as_run(trial, **run)
    columns, notes = _boundaries(design, sign)
    columns = {"look": columns["look"], "events": events.round(6)} | columns
    del columns["information"]
    if asked.path is not None:
        if asked.path.size > asked.events.size:
            raise ValueError(f"--path has {asked.path.size} looks, but --events has {asked.events.size}")
        _add_path(
            columns,
            notes,
            design,
            asked.path,
            lambda z, k: trial.at_look(z, look=k, hazard_ratio=asked.assume, **run),
        )
    if asked.z is not None:
        if asked.look not in (None, asked.events.size):
            raise ValueError("a survival trial stopped at the last of --events, so leave out --look")
        result = trial.after_stopping(asked.z, **run, **asked.coverage)
        notes |= {"stopped_at": asked.events.size, "z": asked.z, **asdict(result)}
    if asked.plot is not None:
        trial.plot(asked.plot, z=asked.drawn_path(asked.events.size), **run)
    return columns, notes


def _boundaries(design: Design, sign: float = 1) -> tuple[Columns, Notes]:
    futility = design.sides == 1 and np.isfinite(design.lower).any()
    columns = {
        "look": np.arange(1, design.looks + 1),
        "information": design.information,
        "bound": sign * design.bounds,
        **({"lower" if sign > 0 else "futility": sign * design.lower} if futility else {}),
        "nominal_p": design.nominal_p,
        "alpha_spent": design.alpha_spent,
        **({} if design.beta_spent is None else {"beta_spent": design.beta_spent}),
    }
    return columns, {"sides": design.sides, "alpha": design.alpha}


def _add_power(
    columns: Columns, notes: Notes, design: Design, drift: float, effect: float | None = None
) -> None:
    crossing = design.crossing(drift)
    columns["stopping"] = crossing.stopping
    notes |= {
        "drift": drift,
        "power": design.power(drift),
        "expected_information": crossing.expected_information,
    }
    if effect is not None:
        unit = size_at(design, drift, effect)
        columns["size"] = unit * design.information
        notes["expected_size"] = unit * crossing.expected_information
    if design.inflation is not None:
        notes["inflation"] = design.inflation


def _add_path(
    columns: Columns, notes: Notes, design: Design, path: Floats, at_look: Callable[[float, int], Interim]
) -> None:
    looks, ending = design.looks, ("reject", "futility") if design.binding else ("reject",)
    path = checked_path(path, looks)
    seen = [at_look(z, look) for look, z in enumerate(tracked(path.tolist(), "Looks"), 1)]
    end = next((each.look for each in seen if each.decision in ending), looks)
    seen[end:] = [
        replace(each, decision="overrun", conditional_power=None, conditional_power_observed=None)
        for each in seen[end:]
    ]
    for name in ("nominal_p", "alpha_spent", "beta_spent"):
        columns.pop(name, None)
    for name in ("z", "decision", "estimate", "low", "high", "repeated_pvalue"):
        columns[name] = np.array(
            [getattr(each, name) for each in seen] + [None] * (looks - path.size), object
        )
    for name in ("confidence", "conditional_power", "conditional_power_observed"):
        notes[name] = getattr(seen[-1], name)
