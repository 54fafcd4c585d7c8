"""`suprema design`: the boundaries of a sequential trial, its power and size, and its final analysis."""

from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any

import click
import numpy as np

from ... import sequential
from ...numerics.arrays import Floats, check_sides
from ...sequential._boundaries import SHAPES
from ...sequential._design import Design, design_with
from ...sequential._inputs import MOST_LOOKS, checked_boundaries, checked_information
from ...sequential._spending import NAMES
from ...tables.table import Cell, Table
from ..options import Numbers, writes_table

# The options of each kind of design. With none of them it is the first kind.
_KINDS = {
    "spending": ("spending", "parameter", "final"),
    "classical": ("shape", "interim"),
    "repeated": ("b", "c", "m0", "delta", "lower_b", "lower_m0"),
    "given": ("bounds", "lower"),
}
_LOOKS = click.IntRange(1, MOST_LOOKS)


@dataclass(frozen=True)
class _Questions:
    """What is asked of a design."""

    drift: float | None
    power: float | None
    effect: float | None
    z: float | None
    look: int | None
    confidence: float | None

    def __post_init__(self) -> None:
        if self.effect is not None and self.power is None:
            raise ValueError("--effect needs --power")
        if self.z is None and (self.look, self.confidence) != (None, None):
            raise ValueError("--look and --confidence need --z, the statistic at the stop")


@click.command("design")
@click.option("--information", type=Numbers(), help="At each look; for spending, as fractions of the plan.")
@click.option("--looks", type=_LOOKS, metavar="N", help="Or this many equally spaced looks.")
@click.option("--alpha", type=float, help="The level over both sides.  [default: 0.05]")
@click.option("--sides", type=int, default=2, show_default=True, help="1 or 2.")
@click.option(
    "--spending", type=click.Choice(NAMES), help="The spending function.  [default: obrien-fleming]"
)
@click.option("--parameter", type=float, help="The exponent of power, or gamma of hwang-shih-decani.")
@click.option(
    "--final", is_flag=True, default=None, help="The last look ends the trial, and spends the rest."
)
@click.option("--shape", type=click.Choice(SHAPES), help="A classical boundary, in place of spending.")
@click.option("--interim", type=float, help="The interim bound of haybittle-peto.  [default: 3]")
@click.option("--b", type=float, help="Repeated significance test: the bound before the end.")
@click.option("--c", type=float, help="Its bound at the end. What is not given is solved for from alpha.")
@click.option("--m0", type=_LOOKS, metavar="N", help="Its first look that may reject.")
@click.option("--delta", type=float, help="Its lower boundary, z = delta·√look − lower-b, with --sides 1.")
@click.option("--lower-b", type=float, help="By default b.")
@click.option("--lower-m0", type=_LOOKS, metavar="N", help="That boundary's first look; by default m0.")
@click.option("--bounds", type=Numbers(), help="Your own z bounds, one for each look or one for all.")
@click.option("--lower", type=Numbers(), help="Your own futility bounds, with --bounds and --sides 1.")
@click.option(
    "--drift", type=float, help="Give the power and expected size when z has mean drift·√information."
)
@click.option("--power", type=float, help="Or give them at the drift that has this power.")
@click.option(
    "--effect", type=float, help="With --power, give the size (Fisher information) for this effect."
)
@click.option(
    "--z", type=float, help="The trial stopped with this z: give its p-value, interval and estimate."
)
@click.option("--look", type=_LOOKS, metavar="N", help="Where it stopped.  [default: the last look]")
@click.option("--confidence", type=float, help="The coverage of the interval.  [default: 0.95]")
@writes_table
def command(
    information: list[Decimal] | None, looks: int | None, alpha: float | None, sides: int, **options: Any
) -> Table:
    """Design, monitor or analyse a sequential trial.

    Prints each look's information, bound on the z scale, nominal p-value, and the alpha spent so far.
    With two sides, alpha and the p-values count both. Estimates are of the drift, so for fractions of a plan
    they are of the mean z at its end. A repeated significance test with --drift and --power, but no --looks,
    gets the fewest looks that have that power.

    \b
    Examples:
      suprema design --information 0.3,0.7,1 --alpha 0.05 --spending obrien-fleming
      suprema design --looks 5 --shape pocock --power 0.9 --effect 0.35
      suprema design --information 0.33,0.68 --z 2.9
      suprema design --looks 7 --m0 2 --b 2.65 --c 2.05 --look 6 --z 2.82
      suprema design --m0 10 --c 2.05 --drift 0.5 --power 0.9 --format csv
    """
    asked = _Questions(**{name: options.pop(name) for name in _Questions.__annotations__})
    given = {name: value for name, value in options.items() if value is not None}
    kind, sides = _kind(given), check_sides(sides)
    level = {} if alpha is None else {"alpha": alpha}
    if kind == "repeated":
        title, design = (
            "Repeated significance test",
            _repeated(information, looks, sides, asked, given | level),
        )
    else:
        title, design = _grouped(kind, _information(information, looks), sides, given | level)
    if None not in (asked.drift, asked.power) and (information, looks) != (None, None):
        raise ValueError("with the looks fixed, each of --drift and --power settles the other: give one")

    columns = _look_columns(design)
    notes: dict[str, Cell] = {"sides": sides, "alpha": design.alpha}
    _add_power(design, asked, columns, notes)
    if asked.z is not None:
        running = kind == "spending" and design.information[-1] < 1 and "final" not in given
        notes |= _analysis(design, asked.z, asked, running)
    rows = list(zip(*(column.tolist() for column in columns.values()), strict=True))
    return Table(title, list(columns), rows, notes=notes)


def _kind(given: dict[str, Any]) -> str:
    named = {kind: name for kind, names in _KINDS.items() for name in reversed(names) if name in given}
    if len(named) > 1:
        first, second, *_ = (f"--{name.replace('_', '-')}" for name in named.values())
        raise ValueError(f"{first} and {second} belong to different kinds of design")
    return next(iter(named), "spending")


def _information(information: list[Decimal] | None, looks: int | None) -> Floats:
    if information is not None and looks is None:
        return checked_information(np.array(information, dtype=float))
    if looks is not None and information is None:
        return np.arange(1, looks + 1) / looks
    raise ValueError("give one of --information and --looks")


def _grouped(kind: str, information: Floats, sides: int, given: dict[str, Any]) -> tuple[str, Design]:
    if kind == "spending":
        name = given.get("spending", NAMES[0]) + (f" {given['parameter']:g}" if "parameter" in given else "")
        return f"Spending function {name}", sequential.spending_bounds(information, sides=sides, **given)
    if kind == "classical":
        design = sequential.classical_bounds(information, sides=sides, **given)
        return f"Classical boundary {given.get('shape')}", design
    if "bounds" not in given or "alpha" in given or ("lower" in given and sides == 2):
        raise ValueError("your own boundaries take --bounds and no --alpha; --lower also needs --sides 1")
    bounds, lower = (np.array(given.get(name, -np.inf), dtype=float).squeeze() for name in _KINDS["given"])
    upper, lower = checked_boundaries(bounds, -bounds if sides == 2 else lower, information.size)
    return "Given boundaries", design_with(information, upper, lower, sides)


def _repeated(
    information: list[Decimal] | None, looks: int | None, sides: int, asked: _Questions, given: dict[str, Any]
) -> Design:
    if information is None and looks is not None:
        return sequential.repeated_significance_bounds(looks, sides=sides, **given)
    if information is None and asked.drift is not None and asked.power is not None:
        return sequential.repeated_significance_size(asked.drift, asked.power, sides=sides, **given)
    raise ValueError(
        "a repeated significance test takes --looks, or --drift and --power, and no --information"
    )


def _look_columns(design: Design) -> dict[str, Any]:
    futility = design.sides == 1 and np.isfinite(design.lower).any()
    return {
        "look": np.arange(1, design.looks + 1),
        "information": design.information,
        "bound": design.bounds,
        **({"lower": design.lower} if futility else {}),
        "nominal_p": design.nominal_p,
        "alpha_spent": design.alpha_spent,
    }


def _add_power(design: Design, asked: _Questions, columns: dict[str, Any], notes: dict[str, Cell]) -> None:
    drift = design.drift_for(asked.power) if asked.drift is None and asked.power is not None else asked.drift
    if drift is None:
        return
    crossing = design.crossing(drift)
    columns["stopping"] = crossing.stopping
    notes |= {
        "drift": drift,
        "power": design.power(drift),
        "expected_information": crossing.expected_information,
    }
    if asked.effect is not None and asked.power is not None:
        if asked.drift is not None:
            raise ValueError("--effect sizes a design whose looks are fixed, so it does not go with --drift")
        unit = design.size_for(asked.effect, asked.power)
        columns["size"] = unit * design.information
        notes["expected_size"] = unit * crossing.expected_information


def _analysis(design: Design, z: float, asked: _Questions, running: bool) -> dict[str, Cell]:
    look = asked.look or design.looks
    if running and look == design.looks and design.lower[-1] < z < design.bounds[-1]:
        raise ValueError(
            f"z = {z:g} has not reached the bound {design.bounds[-1]:.7g}, so the trial goes on; "
            "add --final if it ends here"
        )
    coverage = {} if asked.confidence is None else {"confidence": asked.confidence}
    return {"stopped_at": look, "z": z, **asdict(design.after_stopping(z, look=look, **coverage))}
