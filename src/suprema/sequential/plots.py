"""The picture of a design: its boundaries with the trial's path, above its power curve."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .. import _figures as figures
from ..numerics.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# With more looks than this, markers would run together, and each point of the power curve is expensive.
_FEW_LOOKS = 30
# An early O'Brien–Fleming bound can be in the hundreds. The axis stops this far beyond the nearest bound.
_HEADROOM = 4.0
_FUTILITY_COLOR = figures.GROUP_COLORS[0]


@dataclass(frozen=True, eq=False, kw_only=True)
class Picture:
    """What is drawn. `upper` rejects, and so does `lower` unless it has a label in `futility`."""

    looks: Floats
    upper: Floats
    lower: Floats
    futility: str | None
    path: Floats
    title: str
    effects: Floats
    powers: Floats
    planned: tuple[float, float] | None
    look_label: str = "information"
    z_label: str = "z"
    effect_label: str = "drift (mean z at information 1)"

    @staticmethod
    def drifts_up_to(powerful: float, planned: float | None, looks: int) -> Floats:
        """Where to evaluate the power curve."""
        return np.linspace(0, max(powerful, 1.05 * (planned or 0)), 61 if looks <= _FEW_LOOKS else 25)

    def render(self, file: str | os.PathLike[str] | None) -> Figure:
        return figures.render(self._draw, file)

    def _draw(self, figure: Figure) -> None:
        above, below = figures.panels(figure, 2, sharex=False)
        self._draw_boundaries(above)
        figures.curve(below, self.effects, self.powers)
        if self.planned is not None:
            effect, power = self.planned
            label = f"planned: power {power:.3g} at {effect:.3g}"
            below.plot(effect, power, "o", color=figures.BOUNDARY_COLOR, label=label)
            figures.legend(below, frameon=True)
        below.set(xlabel=self.effect_label, ylabel="power", ylim=(0, 1.02))

    def _draw_boundaries(self, axes: Axes) -> None:
        marker = "o" if self.looks.size <= _FEW_LOOKS else ""
        lower_color = figures.BOUNDARY_COLOR if self.futility is None else _FUTILITY_COLOR
        for bounds, color, label in (
            (self.lower, lower_color, self.futility),
            (self.upper, figures.BOUNDARY_COLOR, "reject"),
        ):
            if (held := np.isfinite(bounds)).any():
                lone = "o" if held.sum() == 1 else marker
                axes.plot(self.looks[held], bounds[held], "--", marker=lone, color=color, label=label)
        if self.path.size:
            x, y = np.append(0, self.looks[: self.path.size]), np.append(0, self.path)
            marked = slice(1 if marker else self.path.size, None)
            axes.plot(x, y, "s-", markevery=marked, color=figures.PROCESS_COLOR, label="the trial so far")
        reach = max(np.abs(self.upper).min() + _HEADROOM, 1.1 * np.nanmax(np.abs(self.path), initial=0))
        axes.axhline(0, color=figures.GUIDE_COLOR, linewidth=0.6)
        axes.set(title=self.title, xlabel=self.look_label, ylabel=self.z_label)
        axes.set(xlim=(0, 1.04 * self.looks[-1]), ylim=np.clip(axes.get_ylim(), -reach, reach))
        figures.legend(axes, frameon=True)
