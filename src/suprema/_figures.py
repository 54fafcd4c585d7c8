"""What the plots share. matplotlib is imported only when something is drawn.

No title, axis label or legend is read as mathtext, so a group called `$5 or $10` stays text. Write symbols
in Unicode.
"""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._files import replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart under colour blindness.
GROUP_COLORS = ("#0072B2", "#D55E00")
PROCESS_COLOR = "#222222"
BOUNDARY_COLOR = "#CC3311"
GUIDE_COLOR = "#888888"

FORMATS = ("png", "svg", "pdf", "eps", "jpg", "jpeg", "tif", "tiff", "webp")
WIDTH, PANEL_HEIGHT, MARGIN_HEIGHT = 7.0, 2.8, 1.2  # inches
DOTS_PER_INCH = 150
# A curve is thinned to this many runs of points: about two a pixel.
RUNS = 2000
# The labels that matplotlib gives to artists that have none.
_AUTOMATIC_LABEL = re.compile(r"(_child\d+|_container\d+|_nolegend_)?")


def render(draw: Callable[[Figure], None], file: str | os.PathLike[str] | None) -> Figure:
    """Run `draw` on a new figure, and save that to `file`, whole or not at all, if one is given."""
    require_matplotlib()
    if file is None:
        from matplotlib import pyplot

        return _drawn(pyplot.figure(layout="constrained"), draw)

    from matplotlib.figure import Figure

    kind = file_format(file)
    figure = _drawn(Figure(layout="constrained"), draw)
    with replacing(Path(file)) as temporary, warnings.catch_warnings():
        # A label in a script that the font lacks shows as boxes; that is no reason to alarm.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        figure.savefig(temporary, format=kind, dpi=DOTS_PER_INCH)
    return figure


def require_matplotlib() -> None:
    """Raise an ImportError that names the extra if matplotlib is absent."""
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise ImportError("plots need matplotlib, in the extra `plot`: pip install 'suprema[plot]'") from None


def file_format(file: str | os.PathLike[str]) -> str:
    """The picture format that a file's name asks for."""
    kind = Path(file).suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise ValueError(f"the plot's file name must end in one of .{', .'.join(FORMATS)}; got {str(file)!r}")
    return kind


def panels(figure: Figure, count: int = 1, *, sharex: bool = True) -> list[Axes]:
    """`count` axes, one above the other, in the common style."""
    figure.set_size_inches(WIDTH, MARGIN_HEIGHT + PANEL_HEIGHT * count)
    column: list[Axes] = list(figure.subplots(count, 1, sharex=sharex, squeeze=False)[:, 0])
    for axes in column:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#E6E6E6", linewidth=0.6)
        axes.set_axisbelow(True)
    return column


def curve(axes: Axes, x: ArrayLike, y: ArrayLike, *, steps: bool = False, **style: Any) -> None:
    """A line, or a right-continuous step function, of any number of points."""
    x, y = np.asarray(x), np.asarray(y, dtype=float)
    kept = visible(y)
    style = {"color": PROCESS_COLOR, "linewidth": 1.4, **style}
    axes.plot(x[kept], y[kept], drawstyle="steps-post" if steps else "default", **style)


def band(axes: Axes, x: ArrayLike, low: ArrayLike, high: ArrayLike, **style: Any) -> None:
    """The shaded region between two right-continuous step functions."""
    x, low, high = np.asarray(x), np.asarray(low, dtype=float), np.asarray(high, dtype=float)
    kept = np.union1d(visible(low), visible(high))
    style = {"color": GROUP_COLORS[0], "alpha": 0.18, "linewidth": 0, **style}
    axes.fill_between(x[kept], low[kept], high[kept], step="post", **style)


def boundary(axes: Axes, *levels: float, label: str | None = None) -> None:
    """Horizontal critical lines, with one entry in the legend."""
    for index, level in enumerate(levels):
        axes.axhline(
            level, color=BOUNDARY_COLOR, linestyle="--", linewidth=1.1, label=None if index else label
        )


def legend(axes: Axes, **options: Any) -> None:
    """A legend of all that has a label. Unlike matplotlib's own, it keeps a label that starts with `_`."""
    artists: list[Any] = [*axes.lines, *axes.collections, *axes.patches, *axes.containers]
    handles = [artist for artist in artists if not _AUTOMATIC_LABEL.fullmatch(artist.get_label() or "")]
    box = axes.legend(handles, ["label"] * len(handles), **{"frameon": False, "loc": "best", **options})
    for text, handle in zip(box.get_texts(), handles, strict=True):
        text.set_text(handle.get_label())


def visible(y: NDArray[np.float64]) -> NDArray[np.intp]:
    """The indices worth drawing: both ends, and the lowest and highest point of each short run."""
    if y.size <= 4 * RUNS:
        return np.arange(y.size)
    length = -(-y.size // RUNS)
    runs = np.pad(y, (0, -y.size % length), mode="edge").reshape(-1, length)
    starts = np.arange(0, y.size, length)
    return np.unique(np.concatenate([[0, y.size - 1], starts + runs.argmin(1), starts + runs.argmax(1)]))


def _drawn(figure: Figure, draw: Callable[[Figure], None]) -> Figure:
    draw(figure)
    texts = list(figure.texts)
    for axes in figure.axes:
        box = axes.get_legend()
        texts += [
            axes.title,
            axes.xaxis.label,
            axes.yaxis.label,
            *axes.texts,
            *(box.get_texts() if box else []),
        ]
    for text in texts:
        text.set_parse_math(False)
        text.set_usetex(False)
    return figure
