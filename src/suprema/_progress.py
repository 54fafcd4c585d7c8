"""How a long loop tells how far it has got."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")

# Told (label, done, total) as the outermost job proceeds. The command line draws its progress bar from it.
PROGRESS: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("progress", default=None)
# Those that a loop is telling now. Not kept in `PROGRESS`, as an abandoned loop may end in any later context.
_BUSY: set[object] = set()


def tracked(items: Iterable[Item], label: str, count: int | None = None) -> Iterator[Item]:
    """The items of a loop that may be long, told to `PROGRESS` as each is finished.

    `count` is needed if they have no length. The loops inside stay silent, unless there is only one item.
    """
    report = PROGRESS.get()
    if report is None or report in _BUSY:
        yield from items
        return
    if count is None:
        assert isinstance(items, Sized)
        count = len(items)
    report(label, 0, count)
    if count > 1:
        _BUSY.add(report)
    try:
        for done, item in enumerate(items, 1):
            yield item
            if done < count:
                report(label, done, count)
    finally:
        _BUSY.discard(report)
        report(label, count, count)


@contextmanager
def about(count: int, label: str) -> Iterator[Callable[[], object]]:
    """Progress for a search of about so many steps. Call what this gives as each step begins."""
    steps = tracked(range(count), label)
    try:
        yield partial(next, islice(steps, count), None)  # Further steps count as the last.
    finally:
        deque(steps, maxlen=0)
