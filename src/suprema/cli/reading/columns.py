"""The columns that commands ask for, and how a header's names are matched to them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal


@dataclass(frozen=True)
class Column:
    """A column that a command needs. `name` is both its option and the argument that receives it.

    The kinds `number` and `time` give floats, and a time may carry a censoring mark; `event` gives 0 and 1;
    `group` gives two labels and `labels` any number; `calendar` gives floats, datetime64, or datetimes with a
    zone; `order` is a calendar that puts a series in order and labels it, if it can. An `optional` column
    that is absent is None. One that is not `guessed` is read only if it is named. One that is `repeatable`
    may be named several times, each with its own `place`, and then gives a matrix with a column for each.
    """

    name: str
    kind: Literal["number", "time", "event", "group", "labels", "calendar", "order"]
    help: str
    usual: tuple[str, ...] = ()
    optional: bool = False
    guessed: bool = True
    repeatable: bool = False
    place: int = 0

    @property
    def is_duration(self) -> bool:
        """Whether the column may hold times that are censored."""
        return self.kind == "time" or "time" in self.usual


# Each column that a command needs, with the heading or position that its option gave.
Request = Mapping[Column, str | None]


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


# Under these headings a 1 or a "yes" may well mean censored.
CENSORING_NAMES = _names("censored censor cens cnsr censoring iscensored alive survived")
# These number the rows or describe a subject: none is taken for a sample unless asked for.
BOOKKEEPING_NAMES = _names(
    "id index i n no nr row obs unnamed0 case subject patient subjectid patientid sample year quarter month "
    "week day date t time timestamp period"
)
LONGEST_HEADING = 200
_REMARK = re.compile(r"(?<=.)(\(.*\)|\[.*\]|\s\d\s*=.*)")
_UNITS = frozenset(_names("in hours hrs h days d weeks wks months mo years yrs minutes min seconds"))

TIME = Column(
    "time",
    "time",
    "time to the event or to censoring",
    _names(
        "times t survival survivaltime survtime stime futime duration followup followuptime timetoevent "
        "timetodeath eventtime tte lifetime os ostime aval hours days weeks months years"
    ),
)
EVENT = Column(
    "event",
    "event",
    "event flags",
    _names(
        "events status dead death died deceased failed failure observed eventobserved delta fustat "
        "vitalstatus eventstatus survivalstatus osstatus osevent e"
    )
    + CENSORING_NAMES,
)
GROUP = Column(
    "group",
    "group",
    "the two groups' labels",
    _names("groups grp arm treatment treat trt rx therapy cohort treatmentgroup treatmentarm studyarm trtp"),
)
ENTRY = Column(
    "entry",
    "calendar",
    "entry times or dates",
    _names(
        "entrytime entrydate dateofentry entered start startdate enrolled enrolment enrollment enrolmentdate "
        "enrollmentdate randomized randomised randomizationdate randomisationdate randdt"
    ),
)
X = Column("x", "number", "the observations", _names("y value values observation measurement response data"))
PREDICTOR = Column("predictor", "number", "the predictor", _names("x marker biomarker covariate"))
OUTCOME = Column("outcome", "number", "the outcome", ("y", "response", "time", *TIME.usual))
# For a test that takes either a plain outcome or a censored time: None unless the file has events or marks.
OPTIONAL_EVENT = replace(EVENT, optional=True)


def folded(text: str) -> str:
    """Text without the differences that do not show: letter case, Unicode form, runs of spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


@lru_cache(maxsize=2**12)
def key(heading: str) -> str:
    """A heading reduced to its letters and digits, without a remark in brackets or a unit at its end."""
    words = re.findall(r"[^\W_]+", _REMARK.sub(" ", folded(heading[:LONGEST_HEADING])))
    while len(words) > 1 and words[-1] in _UNITS:
        words.pop()
    return "".join(words)


def matches(column: Column, asked: str | None, headings: Sequence[str]) -> list[int]:
    """The positions of the headings that fit best: what the option `asked` for, or else the usual names."""
    keys = [key(heading) for heading in headings]
    if asked is not None:
        tiers = [
            [heading == asked for heading in headings],
            [folded(heading) == folded(asked) for heading in headings],
            [each == key(asked) != "" for each in keys],
        ]
    else:
        # Beside a y, an x is as likely to be the axis as the sample.
        own = (column.name, "y") if column.name == "x" else (column.name,)
        tiers = [[each in own for each in keys], [each in column.usual for each in keys]]
    return next(([i for i, fits in enumerate(tier) if fits] for tier in tiers if any(tier)), [])
