"""The checks of the code that users run, for the entries of `spending`."""

from collections.abc import Callable
from typing import Any

from suprema import sequential

from ...checks import Call, Entry, Export
from ...expressions.precise import value_at
from ...references.sequential import designs
from .calls import design_call
from .spending import START, hwang_shih_decani, obrien_fleming, pocock, power

STEPS = [
    {"s": s, "t": t, "alpha": alpha}
    for s, t in ((0.05, 0.06), (0.3, 0.7), (0.5, 0.5001), (0.9999, 1.0))
    for alpha in (0.025, 1e-12)
]


def exported(name: str, points: list[dict[str, Any]], tolerance: float | None = None) -> Export:
    def second_look(s: float, t: float, alpha: float, **shape: float) -> float:
        parameter = next(iter(shape.values()), None)
        design = sequential.spending_bounds([s, t], alpha, spending=name, parameter=parameter, sides=1)
        return float(design.alpha_per_look[1])

    return Export(f"spending_bounds, {name}, alpha spent at a look", second_look, points, tolerance=tolerance)


def bounds(name: str, entry: Callable[[], Entry], **shape: float) -> Call:
    """With one side and two, and with a last look that falls short of the plan."""

    def plan(information: list[float], alpha: float, sides: int, final: bool, **_: Any) -> designs.Plan:
        points = [{"s": START, "t": t, "alpha": alpha / sides} | shape for t in information]
        spent = [sides * float(value_at(entry().expression, point)) for point in points]
        return designs.spending(information, [*spent[:-1], alpha] if final else spent, sides)

    function = {"spending": name, "parameter": next(iter(shape.values()), None)}
    trials = (
        {"information": [0.3, 0.7, 1], "alpha": 0.05, "sides": 2, "final": False},
        {"information": [0.4, 0.6, 0.9], "alpha": 0.02, "sides": 1, "final": True},
    )
    return design_call("spending_bounds", plan, [trial | function for trial in trials], name)


CHECKS = {
    "spending.obrien_fleming": (
        bounds("obrien-fleming", lambda: obrien_fleming),
        # Looks 1e-4 apart lose four digits in the difference. A design's probabilities promise 1e-10.
        exported("obrien-fleming", STEPS, tolerance=1e-10),
    ),
    "spending.pocock": (
        bounds("pocock", lambda: pocock),
        exported("pocock", STEPS),
    ),
    "spending.power": (
        bounds("power", lambda: power, r=2.5),
        exported("power", [point | {"r": r} for point in STEPS[::2] for r in (0.01, 3.0, 40.0)]),
    ),
    "spending.hwang_shih_decani": (
        bounds("hwang-shih-decani", lambda: hwang_shih_decani, gamma=-4),
        exported(
            "hwang-shih-decani", [p | {"gamma": g} for p in STEPS[::2] for g in (-40.0, 1e-18, 1e-9, 40.0)]
        ),
    ),
}
