"""What was released keeps working: the surface only grows, unless the changelog explains a change."""

import json

import pytest

from suprema import derivations
from tests.released import surface

RELEASED = json.loads(surface.RECORD.read_text("utf-8"))
EXPLAINED = surface.explained(*RELEASED["version"])


def test_python_names_arguments_and_defaults():
    today = surface.signatures()
    broken = {
        name: list(surface.breaks(old, today[name]) if old and today[name] else ())
        if name in today
        else ["it is gone"]
        for name, old in RELEASED["python"].items()
        if name.rpartition(".")[2] not in EXPLAINED
    }
    assert {name: reasons for name, reasons in broken.items() if reasons} == {}


def test_commands_and_flags():
    gone = set(RELEASED["flags"]) - set(surface.flags())
    assert {flag for flag in gone if flag.split()[-1] not in EXPLAINED} == set()


def test_entry_ids():
    assert set(RELEASED["ids"]) - {entry.id for entry in derivations.entries()} <= EXPLAINED


@pytest.mark.parametrize("line", RELEASED["json"])
def test_json_fields(line):
    assert set(RELEASED["json"][line]) - set(surface.json_fields(line)) == set()


@pytest.mark.parametrize(
    ("changed", "reasons"),
    [
        (lambda a, b=1, d=0, *, c=2, e=0: 0, []),
        (lambda a=0, b=1, c=2: 0, []),
        (lambda a, *, c=2: 0, ["b is gone"]),
        (lambda a, d=0, b=1, *, c=2: 0, ["b has moved"]),
        (lambda a, *, b=1, c=2: 0, ["b has moved"]),
        (lambda a, b=1, *, c=3: 0, ["the default of c has changed"]),
        (lambda a, b=1, *, c=2, d: 0, ["d is new and required"]),
    ],
)
def test_only_additions_are_allowed(changed, reasons):
    old = surface._parameters(lambda a, b=1, *, c=2: 0)
    assert list(surface.breaks(old, surface._parameters(changed))) == reasons
