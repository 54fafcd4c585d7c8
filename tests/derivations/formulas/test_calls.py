"""`suprema verify` covers what users call.

Every public function, and every method of its result that computes, has a default `Call` whose title starts
with its name: "logrank_test", "Kolmogorov.ppf, far tails". Here faults are planted in the runtime itself, so
the check must look the name up when it runs (`suprema.logrank_test`), and must not cache the result.
"""

import builtins
import dataclasses
import functools
import inspect
import typing
from collections import defaultdict
from types import ModuleType

import numpy as np
import pytest

import suprema
from suprema import derivations
from suprema.derivations.checks.evidence import RunContext
from suprema.derivations.checks.running.runner import run_check
from suprema.laws.law import Law
from suprema.laws.tail import Tail
from suprema.tables.exact import TABLES

FAULT = 1e-6
#: Methods that only present a result.
PRESENTING = {"plot", "to_dict", "method_used"}
#: Methods that `Law` has for all its subclasses alike. One check, under its name, will do.
SHARED = {"compile", "pdf", "logpdf", "logcdf", "support", "median", "interval", "mean", "var", "std", "rvs"}
#: Names and fields that no route gives to six digits: estimates of a numerical or of a simulation's error.
INEXACT = {"error", "bound_errors", "CompiledLaw.error", "EpidemicMax.standard_error"}
INEXACT |= {"CorrelatedMax.sf_error", "CorrelatedMax.isf_error"}


def public_names():
    """By the title of its check: the object that holds each function or method, and its attribute there."""
    found = {f"table {name}": (TABLES, name) for name in TABLES}
    modules = [getattr(suprema, name) for name in suprema.__all__ if name != "datasets"]
    for module in [suprema, *(module for module in modules if isinstance(module, ModuleType))]:
        for name in module.__all__:
            item = getattr(module, name)
            if isinstance(item, type):
                _add_methods(found, item)
            elif callable(item):
                found[f"crossing.{name}" if module.__name__ == "suprema.crossing" else name] = module, name
                _add_results(found, item)
    return found


def _returned(function):
    """The type that a function returns, and those within it. One imported only for mypy counts as object."""
    names = defaultdict(lambda: object, vars(builtins) | inspect.unwrap(function).__globals__)
    hint = inspect.get_annotations(function).get("return", object)
    hint = eval(hint, {}, names) if isinstance(hint, str) else hint
    return [hint, *typing.get_args(hint)]


def _add_results(found, function):
    for kind in _returned(function):
        if isinstance(kind, type) and kind.__module__.startswith("suprema."):
            _add_methods(found, kind)


def _add_methods(found, kind):
    for base in (base for base in kind.__mro__ if base.__module__.startswith("suprema.")):
        for name, member in vars(base).items():
            function = member.fget if isinstance(member, property) else member
            owner = base if name in SHARED and base is Law else kind
            title = f"{owner.__name__}.{name}"
            public = name == "__call__" or not (name.startswith("_") or name in PRESENTING)
            computes = inspect.isfunction(function) and _returned(function)[0] not in (str, bool, None)
            if public and computes and title not in found:
                found[title] = owner, name
                _add_results(found, function)


NAMES = public_names()
CALLS = defaultdict(list)
for entry in derivations.entries():
    for check in entry.checks:
        if isinstance(check, derivations.Call) and not check.thorough:
            CALLS[check.title.partition(",")[0]].append((check, entry))
CONTEXT = RunContext(seed=0, thorough=False, threshold=5.0)  # shared, so that each reference runs once


def outcomes(title):
    return (run_check(check, entry, CONTEXT).outcome for check, entry in CALLS[title])


def plant(monkeypatch, owner, name, alter):
    """Pass each result through `alter(result, arguments)`, unless the function was called by itself."""
    member = owner[name] if isinstance(owner, dict) else getattr(owner, name)
    function, running = member.fget if isinstance(member, property) else member, []

    @functools.wraps(function)
    def faulty(*arguments, **named):
        running.append(True)
        try:
            result = function(*arguments, **named)
        finally:
            running.pop()
        given = inspect.signature(function).bind(*arguments, **named)
        given.apply_defaults()
        return result if running else alter(result, given.arguments)

    patch = monkeypatch.setitem if isinstance(owner, dict) else monkeypatch.setattr
    patch(owner, name, property(faulty) if isinstance(member, property) else faulty)


def parts(value):
    """A record's public fields by name. A plain tuple or list is one field, as its length may vary."""
    if dataclasses.is_dataclass(value):
        return {f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.name[0] != "_"}
    return value._asdict() if hasattr(value, "_asdict") else value if isinstance(value, dict) else {}


def is_numeric(value):
    if isinstance(value, tuple | list):
        return any(map(is_numeric, value))
    return isinstance(value, int | float | np.ndarray | np.number) and np.asarray(value).dtype.kind in "iuf"


def numeric_fields(value, path=()):
    if not parts(value) and is_numeric(value):
        yield path
    for name, part in parts(value).items():
        yield from numeric_fields(part, (*path, name))


def shifted(value, path):
    """A copy with the numbers at this path off by FAULT: relatively, or absolutely where they are 0."""
    if not path and isinstance(value, tuple | list):
        return [shifted(item, ()) for item in value]
    if not path:
        return value * (1 + FAULT) + FAULT * (value == 0) if is_numeric(value) else value
    if path[0] not in parts(value):
        return value
    change = {path[0]: shifted(parts(value)[path[0]], path[1:])}
    if dataclasses.is_dataclass(value):
        return dataclasses.replace(value, **change)
    return value | change if isinstance(value, dict) else value._replace(**change)


def computed_fields(title):
    """The paths of the numbers in the results that the checks get, but those that repeat an argument."""
    paths, results = set(), []

    def record(result, arguments):
        results.append(result)
        for path in numeric_fields(result):
            repeated = (
                path and path[0] in arguments and np.array_equal(parts(result)[path[0]], arguments[path[0]])
            )
            simulated = path == ("standard_error",) and hasattr(result, "pvalue")
            if not (repeated or simulated or INEXACT & {title, *path}):
                paths.add(path)
        return result

    with pytest.MonkeyPatch.context() as monkeypatch:
        plant(monkeypatch, *NAMES[title], record)
        assert set(outcomes(title)) == {"passed"}
    assert results, f"the checks named {title} never call it"
    return sorted(paths, key=str)


def test_the_public_names_are_found():
    expected = {"logrank_test", "Kolmogorov.ppf", "Design.alpha", "KaplanMeier.__call__", "nu", "table sign"}
    assert expected <= set(NAMES)


@pytest.mark.parametrize("title", NAMES)
def test_an_error_of_one_in_a_million_fails_a_check(title):
    assert CALLS[title], f"add a Call with the title {title!r} to an entry"
    unnoticed = []
    for path in computed_fields(title):
        with pytest.MonkeyPatch.context() as monkeypatch:
            plant(monkeypatch, *NAMES[title], lambda result, _, path=path: shifted(result, path))
            if "failed" not in outcomes(title):
                unnoticed.append(".".join(map(str, path)) or "its value")
    assert not unnoticed, f"no check named {title} notices an error of {FAULT} in {', '.join(unnoticed)}"


def altered(**changes):
    return lambda result, _: dataclasses.replace(result, **{k: f(result) for k, f in changes.items()})


def halved_if_two_sided(result, arguments):
    halve = arguments.get("alternative", "two-sided") == "two-sided"
    return dataclasses.replace(result, pvalue=result.pvalue / 2) if halve else result


def falling_as_one_over_information(design, arguments):
    bounds = design.bounds[-1] * design.information[-1] / design.information
    return dataclasses.replace(design, bounds=bounds) if arguments["shape"] == "obrien-fleming" else design


#: By name: the title of the checks that must notice, where the fault goes if not there, and the fault.
FAULTS = {
    "every searched quantile × 1.01": ("CrossingHazards.isf", (Tail, "quantile"), lambda x, _: 1.01 * x),
    "spending bounds × 0.9": ("spending_bounds", None, altered(bounds=lambda design: 0.9 * design.bounds)),
    "the wrong O'Brien–Fleming shape": ("classical_bounds", None, falling_as_one_over_information),
    "a sample size of 52 for 170": ("Design.size_for", None, lambda size, _: size * 52 / 170),
} | {f"{title}, p halved": (title, None, halved_if_two_sided) for title in NAMES if title.endswith("_test")}


@pytest.mark.parametrize("fault", FAULTS)
def test_verify_fails_with_a_fault_in_the_runtime(monkeypatch, fault):
    title, place, alter = FAULTS[fault]
    plant(monkeypatch, *(place or NAMES[title]), alter)
    checks, (entry, *_) = zip(*CALLS[title], strict=True)
    (result,) = derivations.verify(dataclasses.replace(entry, checks=checks, forms=(), remainder=None))
    assert result.verdict == "failed"
