"""Expanding the author's macros, includes and conditionals. Nothing is run."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from .sources import MOST_BYTES, SPACE, Source, Stream, TexToken, load, stripped, texts, tokens, unbraced

#: The tokens that one call may make, with the calls in it; and those of all calls and included files.
MOST_EXPANSION, MOST_TOKENS = 50_000, MOST_BYTES // 2
#: They stand for a call that is past its limit, and before the name of a file that was not found.
OVERFLOW, MISSING = "\\overflow", "\\missing"

#: What common packages define, in the terms of plain LaTeX.
_PACKAGES = r"""
\def\abs#1{\left|#1\right|} \def\dd{\mathrm{d}} \def\nicefrac{\frac} \def\sfrac{\frac}
\def\mathclap#1{#1} \def\smash#1{#1} \def\lefteqn#1{#1} \def\shoveleft#1{#1} \def\shoveright#1{#1}
\def\textcolor#1#2{#2} \def\xspace{} \def\protect{} \def\relax{} \def\mathstrut{} \def\strut{}
\def\mathbin#1{#1} \def\mathrel#1{#1} \def\mathord#1{#1} \def\mathopen#1{#1} \def\mathclose#1{#1}
\def\dif{\mathrm{d}} \def\order#1{O\left(#1\right)} \def\qty{} \def\pqty#1{(#1)} \def\bqty#1{[#1]}
\def\mleft{\left} \def\mright{\right} \def\uppi{\pi} \def\mspace#1{\,} \def\thinspace{\,} \def\nobreak{}
\def\hyperlink#1#2{#2} \def\hypertarget#1#2{#2} \def\href#1#2{#2} \def\nomenclature#1#2{}
\def\cr{\\} \def\crcr{\\} \def\newline{\\} \def\tabularnewline{\\}
\def\eqdef{:=} \def\defeq{:=} \def\coloneq{:=} \def\vcentcolon{:} \def\condition#1{\quad\text{#1}}
"""
_COMMANDS = ("\\newcommand", "\\renewcommand", "\\providecommand", "\\DeclareRobustCommand")
_INCLUDES = ("\\input", "\\include", "\\subfile", "\\import", "\\subimport")
#: These keep their meaning, however the author sets them.
_FIXED = re.compile(r"\\(\W|(sub)*section|chapter|part|item|label|par|left|right|frac|sqrt|sum|prod|int|lim)")
_CONDITIONALS = "if ifx ifnum ifdim ifodd ifcase ifcat ifmmode ifhmode ifvmode ifdefined ifcsname ifpdf"
#: A macro with one of these needs TeX's internals. Without them it could swallow the text after it.
_PROGRAMMING = {"@", "\\csname", "\\expandafter"}
_MOST_INCLUDE_DEPTH = 30


class Macro(NamedTuple):
    body: tuple[str, ...]
    #: For each argument the tokens that end it. With none it is a group or one token.
    arguments: tuple[tuple[str, ...], ...] = ()
    #: The first argument is optional if it has a default.
    default: tuple[str, ...] | None = None
    #: What stands between its name and its first argument.
    prefix: tuple[str, ...] = ()
    #: As \abs*{x} and \abs[\big]{x} do.
    takes_size: bool = False
    #: Whether its body is TeX's own command, whatever that name has come to mean.
    is_final: bool = False


class MacroExpander:
    def __init__(self, main: Path) -> None:
        self.main, self.stream = main, Stream()
        self.macros: dict[str, Macro] = {}
        #: None where only TeX could tell. Both branches are then read.
        self.conditionals: dict[str, bool | None] = {f"\\{name}": None for name in _CONDITIONALS.split()}
        self.conditionals |= {"\\iftrue": True, "\\iffalse": False}
        self._branches: list[bool | None] = []
        #: For each open group, the meanings that its end restores.
        self._saved: list[dict[str, Macro | None]] = []
        self._packages: set[Path] = set()
        self._made = self._depth = 0
        list(self.expanded(tokens(Source("", _PACKAGES))))
        self._defaults = dict(self.macros)

    def expanded(self, run: Iterable[TexToken]) -> Iterator[TexToken]:
        outer, self.stream = self.stream, Stream(run)
        floor = allowed = len(self.stream)
        while self.stream:
            if len(self.stream) <= floor:  # the last call is over
                floor, allowed = len(self.stream) - 1, self._made + MOST_EXPANSION
            token = self.stream.pop()
            if token.text in ("\\endinput", "\\end{document}"):
                break
            if token.text in _INCLUDES:
                yield from self._included(token)
            elif token.text[0] not in "\\{}":
                yield token
            elif token.text.endswith("penalty") and token.text not in self.macros:
                self.stream.take("=")
                while self.stream.next.isdecimal() or self.stream.next == SPACE:
                    self.stream.pop()
            elif self._made > allowed:
                while len(self.stream) > floor:
                    self.stream.pop()
                yield token._replace(text=OVERFLOW)
            elif not self._defines(token) and not self._branches_at(token.text):
                yield from self._called(token)
        self.stream = outer

    def _called(self, token: TexToken) -> Iterator[TexToken]:
        macro = self.macros.get(token.text)
        if token.text.startswith(("{", "\\begin{")):
            self._saved.append({})
        elif token.text.startswith(("}", "\\end{")) and self._saved:
            for name, meaning in self._saved.pop().items():
                self._assign(name, meaning)
        if macro is None or macro.is_final:
            yield token._replace(text=macro.body[0]) if macro else token
        else:
            self.stream.push(self._body(macro, token))

    def _body(self, macro: Macro, call: TexToken) -> list[TexToken]:
        stream, arguments, taken = self.stream, list[list[TexToken]](), [call]
        if macro.takes_size and not stream.take("*"):
            stream.optional()
        for word in macro.prefix:
            stream.take(word)
        for at, ending in enumerate(macro.arguments):
            if at == 0 and macro.default is not None:
                given = stream.until("]") if stream.take("[") else []
                arguments.append(given[:-1] if given else [call._replace(text=x) for x in macro.default])
            else:
                given = stream.until(*ending) if ending else stream.group()
                arguments.append(unbraced(given[: len(given) - len(ending)]))
            taken += given[-1:]
        call = call._replace(end=max(token.end for token in taken if token.source is call.source))
        # A call leaves a trace even if it makes nothing, or it could not be quoted whole.
        body, words = [call._replace(text=SPACE)] if arguments else [], iter(macro.body)
        for word in words:
            if word == "#" and (word := next(words, "")) in map(str, range(1, len(arguments) + 1)):
                body += arguments[int(word) - 1]
            elif word:
                body.append(call._replace(text=word))
        self._count(len(body) + 1)
        return body

    def _count(self, made: int) -> None:
        self._made += made
        if self._made > MOST_TOKENS:
            raise ValueError(f"macros and included files expand to over the limit of {MOST_TOKENS:,} tokens")

    def _defines(self, token: TexToken) -> bool:
        """Whether a definition begins here. If so it is taken in."""
        stream, word = self.stream, token.text
        if word in (*_COMMANDS, "\\newenvironment", "\\renewenvironment"):
            stream.take("*")
            name, count, default = stream.word(), "".join(texts(stream.optional() or [])), stream.optional()
            name = name.strip("{}")
            arguments = ((),) * int(count) if re.fullmatch(r"\s*[0-9]\s*", count) else ()
            macro = Macro(texts(stream.argument()), arguments, None if default is None else texts(default))
            if word not in _COMMANDS:
                ending = Macro(texts(stream.argument()))
                if re.search(
                    r"\\begin\{(eq|al|ga|mul|disp)|\\\[|\$\$", "".join(macro.body)
                ):  # others set prose
                    self._define(f"\\begin{{{name}}}", macro)
                    self._define(f"\\end{{{name}}}", ending)
            elif word != "\\providecommand" or self.macros.get(name) is self._defaults.get(name):
                self._define(name, macro)
        elif word in ("\\def", "\\gdef", "\\edef", "\\xdef"):
            name, parameters = stream.word(), stream.until("{")
            prefix, *endings = _split(texts(stripped(parameters[:-1])), "#")
            macro = Macro(texts(stream.until("}")[:-1]), tuple(ending[1:] for ending in endings))
            self._define(name, macro._replace(prefix=prefix), is_global=word[1] in "gx")
        elif word == "\\let":
            name, _, other = stream.word(), stream.take("="), stream.word()
            if other in self.conditionals:
                self.conditionals[name] = self.conditionals[other]
            elif other:
                self._define(name, self.macros.get(other) or Macro((other,), is_final=True))
        elif word == "\\DeclareMathOperator":
            _, name, printed = stream.take("*"), stream.word(), texts(stream.argument())
            self._define(name, Macro(("\\operatorname", "{", *printed, "}")))
        elif word == "\\DeclarePairedDelimiter":
            name, left, right = stream.word(), stream.word(), stream.word()
            self._define(name, Macro(("\\left", left, "#", "1", "\\right", right), ((),), takes_size=True))
        elif re.fullmatch(r"\\(New|Renew|Provide|Declare)DocumentCommand", word):
            name, kinds, body = stream.word(), stream.word().replace(" ", ""), texts(stream.argument())
            self._define(
                name, Macro(body, ((),) * len(kinds)) if not kinds.strip("m") else Macro(("\\unknown",))
            )
        elif word in ("\\usepackage", "\\RequirePackage"):
            stream.optional()
            for name in stream.word().split(","):
                self._use_package(name.strip())
        else:
            return False
        return True

    def _define(self, name: str, macro: Macro, is_global: bool = False) -> None:
        is_program = not _PROGRAMMING.isdisjoint((*macro.prefix, *macro.body))
        if name.startswith("\\") and not _FIXED.fullmatch(name) and not is_program:
            if self._saved and not is_global:
                self._saved[-1].setdefault(name, self.macros.get(name))
            self._assign(name, macro)

    def _assign(self, name: str, macro: Macro | None) -> None:
        if macro is None:
            self.macros.pop(name, None)
        else:
            self.macros[name] = macro

    def _branches_at(self, word: str) -> bool:
        """Whether this is a part of a conditional. If so, what it hides is skipped."""
        switch = re.fullmatch(r"\\(\w+)(true|false)", word)
        if word == "\\newif":
            self.conditionals[self.stream.word()] = False
        elif word in self.conditionals:
            is_zero = word == "\\if" and self.stream.take("0")  # an idiom for \iffalse
            holds = False if is_zero else self.conditionals[word]
            if holds is not False or self._skip_branch() == "\\else":
                self._branches.append(holds)
            return holds is not None
        elif switch and f"\\if{switch[1]}" in self.conditionals:
            self.conditionals[f"\\if{switch[1]}"] = switch[2] == "true"
        elif word == "\\else" and self._branches and self._branches[-1]:
            self._branches.pop()
            self._skip_branch()
        elif word == "\\fi" and self._branches:
            return self._branches.pop() is not None
        else:
            return False
        return True

    def _skip_branch(self) -> str:
        depth = 0
        while self.stream:
            word = self.stream.pop().text
            if not depth and word in ("\\else", "\\fi"):
                return word
            depth += (word in self.conditionals) - (word == "\\fi")
        return ""

    def _included(self, command: TexToken) -> Iterator[TexToken]:
        stream, here = self.stream, self.main.parent / Path(command.source.name).parent
        name = "".join(texts(list(self.expanded(self._file_name())))).strip(' "')
        if "import" in command.text:
            name = os.path.join(name, stream.word())
        place = f"{command.source.name}:{command.line}"
        paths = [folder / (name + suffix) for folder in (self.main.parent, here) for suffix in (".tex", "")]
        if not (path := next(filter(os.path.isfile, filter(self._is_inside, paths)), None)):
            if not all(map(self._is_inside, paths[:2])):
                raise ValueError(f"{place}: {name:.99} is outside the paper's folder, and is not read")
            yield from (command._replace(text=text) for text in (MISSING, "{", *name, "}"))
            return
        if self._depth >= _MOST_INCLUDE_DEPTH:
            raise ValueError(f"{place}: {name:.99} includes itself, or lies over {self._depth} files deep")
        self._depth += 1
        yield from self.expanded(self._tokens_of(path))
        self._depth -= 1

    def _file_name(self) -> list[TexToken]:
        """In braces, or up to a space."""
        found = self.stream.group()
        while found and found[0].text != "{" and self.stream.next[:1] not in ("", SPACE, "\\", "}"):
            found.append(self.stream.pop())
        return unbraced(found)

    def _is_inside(self, path: Path) -> bool:
        return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(self.main.parent))

    def _tokens_of(self, path: Path) -> list[TexToken]:
        source = load(path, Path(os.path.relpath(path, self.main.parent)).as_posix())
        self._count(len(source.text) + 100)  # so that empty files count too
        return list(tokens(source))

    def _use_package(self, name: str) -> None:
        """Only the definitions of a package that lies beside the paper."""
        path = self.main.parent / f"{name}.sty"
        if path not in self._packages and self._is_inside(path) and os.path.isfile(path):
            self._packages.add(path)
            outer, self.stream = self.stream, Stream(self._tokens_of(path))
            while self.stream:
                self._defines(self.stream.pop())
            self.stream = outer


def _split(words: tuple[str, ...], mark: str) -> list[tuple[str, ...]]:
    cuts = [at for at, word in enumerate(words) if word == mark]
    return [words[a + 1 : b] for a, b in zip([-1, *cuts], [*cuts, len(words)], strict=True)]
