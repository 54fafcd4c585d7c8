"""`suprema design`: the boundaries of a sequential trial, its power and size, its looks and its analysis."""

from dataclasses import fields
from decimal import Decimal
from pathlib import Path
from typing import Any

import click
import numpy as np

from ... import _figures as figures
from ... import sequential
from ...numerics.arrays import Floats, check_sides
from ...sequential.boundaries import SHAPES
from ...sequential.design import Design, design_with
from ...sequential.inputs import MOST_LOOKS, checked_boundaries, checked_information, equal_looks
from ...sequential.spending import NAMES
from ...tables.table import Table
from ..options import Numbers, writes_table
from ..workers import working
from ._trial import SURVIVAL, Questions, answered

# The options of each kind of design. With none of them it is the first kind.
_KINDS = {
    "spending": ("spending", "parameter", "final", "futility", "futility_parameter", "binding"),
    "classical": ("shape", "interim"),
    "repeated": ("b", "c", "m0", "delta", "lower_b", "lower_m0"),
    "given": ("bounds", "lower"),
}
_LOOKS = click.IntRange(1, MOST_LOOKS)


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
@click.option(
    "--futility", type=click.Choice(NAMES), help="With --sides 1, the function that spends 1 − power."
)
@click.option("--futility-parameter", type=float, help="Its parameter, if it has one.")
@click.option("--binding", is_flag=True, default=None, help="The level counts on stopping for futility.")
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
@click.option("--hazard-ratio", type=float, help="With --power, size a survival trial: treated over control.")
@click.option("--median", type=float, help="Its control arm's median survival.")
@click.option("--accrual", type=Numbers(), help="Its patients in a unit of time, in each period.")
@click.option("--accrual-periods", type=Numbers(), help="Their lengths; the last may be left out.")
@click.option("--patients", type=float, help="The most who may enter.")
@click.option("--follow-up", type=float, help="Or the time from the last entry to the last look.")
@click.option("--dropout", type=float, help="The chance of being lost within --dropout-time.")
@click.option("--dropout-time", type=float, help="That span of time.")
@click.option("--allocation", type=float, help="Treated patients for each control.  [default: 1]")
@click.option("--reached", type=Numbers(), help="The fractions of the plan at which the looks really fell.")
@click.option("--events", type=Numbers(), help="In a survival trial, the events at those looks.")
@click.option("--path", type=Numbers(), help="z at each look so far: give repeated intervals and p-values.")
@click.option(
    "--assume", type=float, help="The drift or hazard ratio for conditional power.  [default: as planned]"
)
@click.option(
    "--z", type=float, help="The trial stopped with this z: give its p-value, interval and estimate."
)
@click.option("--look", type=_LOOKS, metavar="N", help="Where it stopped.  [default: the last look]")
@click.option("--confidence", type=float, help="The coverage of the interval.  [default: 0.95]")
@click.option(
    "--plot",
    type=click.Path(dir_okay=False, readable=False, path_type=Path),
    help="Also draw the boundaries, the path and the power to a .png, .svg or .pdf file.",
)
@writes_table
def command(
    information: list[Decimal] | None, looks: int | None, alpha: float | None, sides: int, **options: Any
) -> Table:
    """Design, monitor or analyse a sequential trial.

    Prints each look's information, bound on the z scale, nominal p-value, and the alpha spent so far.
    With two sides, alpha and the p-values count both. Estimates are of the drift, so for fractions of a plan
    they are of the mean z at its end. A repeated significance test with --drift and --power, but no --looks,
    gets the fewest looks that have that power.

    With --hazard-ratio, estimates are hazard ratios, and z is the treated arm's log-rank statistic: negative
    when treatment does better. With --reached or --events, --final is about the last of those looks.

    \b
    Examples:
      suprema design --information 0.3,0.7,1 --alpha 0.05 --spending obrien-fleming
      suprema design --looks 5 --shape pocock --power 0.9 --effect 0.35
      suprema design --looks 3 --alpha 0.025 --sides 1 --power 0.9 --futility obrien-fleming --plot plan.png
      suprema design --looks 3 --power 0.8 --hazard-ratio 0.7 --median 12 --accrual 20 --follow-up 6
      suprema design --looks 3 --power 0.9 --reached 0.3,0.71 --path 1.2,1.9
      suprema design --information 0.33,0.68 --z 2.9
      suprema design --looks 7 --m0 2 --b 2.65 --c 2.05 --look 6 --z 2.82
      suprema design --m0 10 --c 2.05 --drift 0.5 --power 0.9 --format csv
    """
    given = {name: _plain(value) for name, value in options.items() if value is not None}
    survival = {name: given.pop(name) for name in SURVIVAL if name in given}
    final = bool(given.keys() & {"reached", "events"} and given.pop("final", False))
    names = [field.name for field in fields(Questions) if field.name in given and field.name != "final"]
    asked = Questions(survival, final, **{name: given.pop(name) for name in names})
    kind, sides = _kind(given), check_sides(sides)
    if (
        None not in (asked.drift, asked.power)
        and (information, looks) != (None, None)
        and "futility" not in given
    ):
        raise ValueError("with the looks fixed, each of --drift and --power settles the other: give one")
    if asked.plot is not None:
        _check_plot(asked.plot)
    given |= {} if alpha is None else {"alpha": alpha}
    given |= {"power": asked.power} if "futility" in given else {}
    with working():
        if kind == "repeated":
            return answered(
                "Repeated significance test", _repeated(information, looks, sides, asked, given), asked
            )
        return answered(*_grouped(kind, _information(information, looks), sides, given), asked)


def _plain(value: Any) -> Any:
    return np.array(value, dtype=float) if isinstance(value, list) else value


def _check_plot(path: Path) -> None:
    """Find what would stop the plot before the work starts, not after."""
    figures.file_format(path)
    if not path.parent.is_dir():
        raise ValueError(f"--plot: there is no folder {str(path.parent)!r}")
    try:
        figures.require_matplotlib()
    except ImportError as error:
        raise ValueError(str(error)) from None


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
        return equal_looks("--looks", looks)
    raise ValueError("give one of --information and --looks")


def _grouped(kind: str, information: Floats, sides: int, given: dict[str, Any]) -> tuple[str, Design]:
    if kind == "spending":
        name = _named(given.get("spending", NAMES[0]), given.get("parameter"))
        if "futility" in given:
            binds = "binding" if "binding" in given else "non-binding"
            name += f", {binds} futility {_named(given['futility'], given.get('futility_parameter'))}"
        design = sequential.spending_bounds(information.squeeze(), sides=sides, **given)
        return f"Spending function {name}", design
    if kind == "classical":
        design = sequential.classical_bounds(information, sides=sides, **given)
        return f"Classical boundary {given.get('shape')}", design
    if "bounds" not in given or "alpha" in given or ("lower" in given and sides == 2):
        raise ValueError("your own boundaries take --bounds and no --alpha; --lower also needs --sides 1")
    bounds, lower = (np.array(given.get(name, -np.inf), dtype=float).squeeze() for name in _KINDS["given"])
    upper, lower = checked_boundaries(bounds, -bounds if sides == 2 else lower, information.size)
    return "Given boundaries", design_with(information, upper, lower, sides)


def _named(function: str, parameter: float | None) -> str:
    return function if parameter is None else f"{function} {parameter:g}"


def _repeated(
    information: list[Decimal] | None, looks: int | None, sides: int, asked: Questions, given: dict[str, Any]
) -> Design:
    if information is None and looks is not None:
        return sequential.repeated_significance_bounds(looks, sides=sides, **given)
    if information is None and asked.drift is not None and asked.power is not None:
        return sequential.repeated_significance_size(asked.drift, asked.power, sides=sides, **given)
    raise ValueError(
        "a repeated significance test takes --looks, or --drift and --power, and no --information"
    )
