"""The option that names a hypothesised distribution, such as `--cdf expon:scale=70`."""

import difflib
import math
import re
from functools import partial
from typing import Any

import click

_PATTERN = re.compile(r"\s*(\w+)\s*(?:\((.*)\)|:(.*))?\s*")
_LONG_NAMES = {
    "normal": "norm",
    "exponential": "expon",
    "lognormal": "lognorm",
    "weibull": "weibull_min",
    "binomial": "binom",
    "geometric": "geom",
}


def _distribution(context: click.Context, parameter: click.Parameter, text: str | None) -> Any:
    """The frozen SciPy distribution. The text is parsed, never evaluated."""
    if text is None:
        return None
    from scipy import stats

    match = _PATTERN.fullmatch(text)
    if not match:
        raise click.BadParameter(f"write NAME or NAME:PARAMETERS, such as norm:10,2; got {text!r}")
    kinds = stats.rv_continuous | stats.rv_discrete
    families = {name: value for name, value in vars(stats).items() if isinstance(value, kinds)}
    name = _LONG_NAMES.get(match[1].lower(), match[1].lower())
    if name not in families:
        near = difflib.get_close_matches(name, [*families, *_LONG_NAMES], n=1)
        hint = f"did you mean {near[0]}?" if near else "the names are those of scipy.stats"
        raise click.BadParameter(f"there is no distribution {match[1]!r}; {hint}")
    family = families[name]
    positional, named = _parameters(match[2] or match[3] or "")
    names = [family.shapes, "loc", "scale" if isinstance(family, stats.rv_continuous) else None]
    usage = f"the parameters of {name} are {', '.join(filter(None, names))}"
    try:
        frozen = family(*positional, **named)
        valid = not math.isnan(frozen.support()[0])
    except (TypeError, ValueError):
        raise click.BadParameter(f"{usage}; got {text!r}") from None
    if not valid:
        raise click.BadParameter(f"a parameter of {text!r} is out of range; {usage}")
    return frozen


def _parameters(text: str) -> tuple[list[float], dict[str, float]]:
    positional: list[float] = []
    named: dict[str, float] = {}
    for item in text.split(",") if text.strip() else ():
        key, _, numeral = (part.strip() for part in item.rpartition("="))
        try:
            value = float(numeral)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise click.BadParameter(f"a parameter must be a finite number; got {item.strip()!r}")
        if key in named or (named and not key):
            raise click.BadParameter("give each parameter once, and the named ones last")
        if key:
            named[key] = value
        else:
            positional.append(value)
    return positional, named


cdf_option = partial(
    click.option,
    "--cdf",
    "--distribution",
    "cdf",
    metavar="NAME[:PARAMETERS]",
    callback=_distribution,
    help="The hypothesised distribution, with the names and parameters of scipy.stats: uniform, norm:10,2 "
    "or expon:scale=70. The parameters must not be estimated from these data.",
)
