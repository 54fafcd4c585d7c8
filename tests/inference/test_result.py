"""Results print, convert to strict JSON and plot; the data sets load."""

import json
import math
import pickle
import sys
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import suprema
from suprema import _figures as figures
from suprema import datasets
from suprema.inference.result import Result

LABELS = ("_$5^$", "治療\x1b")


@dataclass(frozen=True, kw_only=True)
class Example(Result):
    title = "An example"

    groups: tuple = LABELS
    day: object = np.datetime64("2024-03-01T00:00")
    absent: object = None
    matrix: object = field(default_factory=lambda: np.array([[1, math.nan], [0.5, 2]]))
    bulk: object = field(default=(1, 2), repr=False)

    def _draw(self, figure):
        (axes,) = figures.panels(figure)
        for label in self.groups:
            figures.curve(axes, [0, 1], self.bulk, label=label)
        figures.boundary(axes, 1, 2)
        axes.set_title(self.groups[0])
        figures.legend(axes)


EXAMPLE = Example(statistic=np.float64(math.inf), pvalue=1.23456789e-20, method="exact")


def test_printout():
    assert str(EXAMPLE).splitlines() == [
        "An example",
        "  statistic  inf",
        "  p-value    1.23457e-20",
        "  method     exact",
        "  groups     _$5^$, 治療\\x1b",
        "  day        2024-03-01",
        "  matrix     1, nan",
        "             0.5, 2",
    ]


def test_json_is_strict_and_leaves_out_the_plots_arrays():
    assert json.loads(json.dumps(EXAMPLE.to_dict(), allow_nan=False)) == {
        "statistic": None,
        "pvalue": 1.23456789e-20,
        "method": "exact",
        "groups": list(LABELS),
        "day": "2024-03-01",
        "absent": None,
        "matrix": [[1, None], [0.5, 2]],
    }


def test_labels_stay_text(tmp_path):
    figure = EXAMPLE.plot(tmp_path / "plot.PNG")  # as mathtext, $5^$ would not parse
    assert [text.get_text() for text in figure.axes[0].get_legend().get_texts()] == list(LABELS)
    assert (tmp_path / "plot.PNG").read_bytes().startswith(b"\x89PNG")


def test_without_a_file_the_figure_is_pyplots():
    figure = EXAMPLE.plot()
    assert pyplot.fignum_exists(figure.number)
    pyplot.close(figure)


def test_without_matplotlib_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="extra `plot`"):
        EXAMPLE.plot()


def test_thinning_keeps_the_ends_and_the_extremes():
    y = np.random.default_rng(0).normal(size=100_003)
    kept = figures.visible(y)
    assert kept.size <= 2 * figures.RUNS + 2
    assert {0, y.argmin(), y.argmax(), y.size - 1} <= set(kept)


def test_the_sample_distribution_plots_its_steps(tmp_path):
    figure = suprema.sample_distribution([2, 1, 2, math.inf]).plot(tmp_path / "plot.svg")
    assert figure.axes[0].lines[0].get_ydata().tolist() == [0, 0.25, 0.75, 0.75, 0.75]


@pytest.mark.parametrize(
    ("name", "rows", "events"), [("gastric", 90, 82), ("lymphoma", 31, 20), ("vacurg", 89, 60)]
)
def test_data_sets_have_the_sources_counts(name, rows, events):
    data = pickle.loads(pickle.dumps(getattr(datasets, name)()))
    assert (len(pd.DataFrame(dict(data))), data.event.sum()) == (rows, events)
    assert data.time is data["time"]
