"""A run: which entries, with what settings, and in which processes."""

import math
import threading
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import lru_cache, partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from scipy import special

from suprema.numerics.shards import in_order

from ..catalogue import entries, is_file
from ..entry import Entry
from ..evidence import RunContext
from ..kinds.simulation import Simulation
from ..limits import Child

Value = TypeVar("Value")
#: `isolated(seconds, task, *arguments)` is `task(entry, context, *arguments)` in a killable process.
Isolated: TypeAlias = Callable[..., Any]

#: The chance that a run of right formulas fails a simulation check, shared out by Bonferroni's inequality.
FALSE_ALARM_RATE = 1e-3
#: Shared among at least so many comparisons, so that an entry's verdict does not depend on its company.
COMPARISONS = 1000
_SECONDS, _THOROUGH_SECONDS = 120, 1800
# A worker keeps one child for a whole run, as entries share much that they cache.
_WORKER = threading.local()


@dataclass(frozen=True)
class Selected:
    """An entry and its origin. A worker process loads it from there, as its functions may not pickle."""

    entry: Entry
    origin: str | None

    def __reduce__(self) -> tuple[Any, ...]:
        return (_load, (self.origin, self.entry.id)) if self.origin else (Selected, (self.entry, None))


def _load(origin: str, id: str) -> Selected:
    return Selected(next(entry for entry in entries(origin) if entry.id == id), origin)


def select(selection: Sequence[str | Path | Entry]) -> list[Selected]:
    """The entries that these arguments name, each once."""
    chosen: dict[Entry, str | None] = {}
    for item in selection or ("",):
        if isinstance(item, Entry):
            chosen[item] = None
        else:
            chosen |= {e: str(Path(item).resolve()) if is_file(str(item)) else e.id for e in entries(item)}
    return [Selected(entry, origin) for entry, origin in chosen.items()]


@dataclass(frozen=True)
class RunSettings:
    """The settings of one run. Each check has `seconds`."""

    seed: int
    thorough: bool
    threshold: float
    seconds: float
    token: uuid.UUID = field(default_factory=uuid.uuid4)

    @classmethod
    def of(
        cls, selected: Sequence[Selected], seed: int, thorough: bool, timeout: float | None
    ) -> "RunSettings":
        if not (isinstance(seed, Integral) and seed >= 0):
            raise ValueError(f"the seed must be an integer from 0 up, not {seed!r}")
        if timeout is not None and not (isinstance(timeout, Real) and 0 < timeout <= math.inf):
            raise ValueError(f"the timeout must be a positive number of seconds, not {timeout!r}")
        count = sum(len(c.points) for s in selected for c in s.entry.checks if isinstance(c, Simulation))
        threshold = -float(special.ndtri(FALSE_ALARM_RATE / max(count, COMPARISONS) / 2))
        return cls(seed, thorough, threshold, timeout or (_THOROUGH_SECONDS if thorough else _SECONDS))

    def over(
        self, selected: Sequence[Selected], job: Callable[[Entry, "RunSettings", Isolated], Value], label: str
    ) -> Iterator[Value]:
        """The job's value for each entry, in order, as they come in from the workers."""
        try:
            yield from in_order(partial(self._work, job), selected, len(selected), label)
        finally:
            if hasattr(_WORKER, "child"):
                _WORKER.child.close()

    def _work(self, job: Callable[[Entry, "RunSettings", Isolated], Value], selected: Selected) -> Value:
        if selected.origin is None:  # it may not pickle, so only a child that is forked now can know it
            with closing(Child(partial(_serve, self, selected))) as child:
                return job(selected.entry, self, child.call)
        if getattr(_WORKER, "run", None) != self:
            if hasattr(_WORKER, "child"):
                _WORKER.child.close()
            _WORKER.run, _WORKER.child = self, Child(partial(_serve, self))
        return job(selected.entry, self, lambda seconds, *task: _WORKER.child.call(seconds, selected, *task))


def _serve(run: RunSettings, selected: Selected, task: Callable[..., Any], *arguments: Any) -> Any:
    return task(selected.entry, _context(run, selected.entry), *arguments)


@lru_cache(maxsize=1)
def _context(run: RunSettings, entry: Entry) -> RunContext:
    return RunContext(run.seed, run.thorough, run.threshold)
