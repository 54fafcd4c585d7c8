"""Decoding a file, and writing one whole or not at all, but never over an input or another output."""

import errno
import math
import os
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO, Any, NamedTuple

# What editors and spreadsheets write, the commonest first.
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "utf_16_le", "utf_16_be", "cp1252", "cp1250", "cp1251"]
_ENCODINGS += ["cp932", "cp949", "gbk", "cp950", "cp1253", "cp1256"]


class _Use(NamedTuple):
    """A file that the command reads or writes. Any one of the `identities` tells it under another name."""

    description: str
    written: bool
    identities: set[str | tuple[int, int]]


_USES = ContextVar[list[_Use] | None]("uses", default=None)


def decode(content: bytes) -> tuple[str, str]:
    """The text, and the encoding in which it was read."""
    from charset_normalizer import CharsetMatch, from_bytes

    def rank(match: CharsetMatch) -> tuple[bool, bool, float, int]:
        """The library's own order is for prose: in a column of numbers it takes UTF-8's − for Cyrillic."""
        place = min(map(_ENCODINGS.index, match.could_be_from_charset))
        return "\0" in str(match), place > 0, match.chaos, place

    best = min(from_bytes(content, threshold=math.inf, cp_isolation=_ENCODINGS), key=rank, default=None)
    if best is None:
        raise ValueError("the file is not text")
    return str(best), min(best.could_be_from_charset, key=_ENCODINGS.index)


@contextmanager
def guarding() -> Iterator[None]:
    """Run one command. Within it, a file that is written may be neither read nor written a second time."""
    token = _USES.set([])
    try:
        _record(sys.stdout, "standard output", written=True)
        yield
    finally:
        _USES.reset(token)


def protect(source: str | os.PathLike[str] | IO[Any]) -> None:
    """Declare an input, by its path or as an open stream. Whatever opens a user's file calls this."""
    name = f"the input {os.fspath(source)}" if isinstance(source, str | os.PathLike) else "standard input"
    _record(source, name, written=False)


def _record(file: str | os.PathLike[str] | IO[Any], description: str, written: bool) -> None:
    if (uses := _USES.get()) is None:
        return
    use = _Use(description, written, set())
    if isinstance(file, str | os.PathLike):
        use.identities.add(os.path.normcase(os.path.realpath(file)))
    with suppress(OSError):  # a file that is yet to be written, or a stream with no file behind it
        status = os.stat(file if isinstance(file, str | os.PathLike) else file.fileno())
        if not stat.S_ISREG(status.st_mode):
            return
        use.identities.add((status.st_dev, status.st_ino))
    for other in uses:
        if (written or other.written) and use.identities & other.identities:
            writer, victim = (use, other) if written else (other, use)
            raise ValueError(f"{writer.description} would overwrite {victim.description}; name another file")
    uses.append(use)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which replaces `path` if the block ends well.

    A link is followed and an existing file keeps its permissions. A device or pipe is written directly.
    """
    if Path(path).is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    if str(path) == "/dev/stdout" or (Path(path).exists() and not Path(path).is_file()):
        yield Path(path)
        return
    _record(path, f"the output {path}", written=True)
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".suprema-{os.urandom(6).hex()}{target.suffix}")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        temporary.touch(exist_ok=False)
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        if error.errno is None or error.filename not in (None, str(temporary)):
            raise
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        if temporary.exists():
            temporary.unlink()


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Replace the file with UTF-8 text."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")
