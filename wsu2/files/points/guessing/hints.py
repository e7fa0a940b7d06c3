"""A last look at the text around the first point, for names that the reading has not used.

A mirror image, or a point with two legs of one mass exchanged, passes every check of the momenta. So a
name that suggests another order is refused, even where its layout is not understood.
"""

import re
from collections.abc import Sequence

from wsu2.errors import InputError
from wsu2.files.points.guessing.readings import Reading
from wsu2.files.points.guessing.scanner import TextRow
from wsu2.theory.reaction import Reaction

_LOOKED_AT = 200_000  # characters
_AXIS = re.compile(r"(?:(?<![A-Za-z])[pkqPKQ]?|(?<=[a-z])P)([xyzXYZ])(?![A-Za-z])")
_CHARGED = re.compile(
    r"""(?ix)
      (?<![a-z])(?:[pkqe]|p[xyz])?w(?:_[lt])?\^?\{?(?P<sign>[+-]|(?:p|plus|m|minus)(?![a-z]))
    | (?:\#|(?:id|pdg)["']?\ {0,9}+[:=])\ {0,9}+(?P<code>-?24)(?![\w.])
    | (?<![\w.-])(?P<codes>(?:-?2[2-5](?![\w.])[ \t,]{0,9}+){3,48}+)
    """
)
_LEG_NUMBER = re.compile(r"[\W_]*+[A-Za-z]*+(?:\(0:3,)?[\W_]*+([0-9]{1,2}+)(?![0-9.])")


def require_no_unused_hint(text: str, reading: Reading, point: Sequence[TextRow], reaction: Reaction) -> None:
    end = point[-1].line
    lines = text[:_LOOKED_AT].split("\n")
    if not reading.is_named:
        _require_usual_axes(lines[:end])
    if not reading.names(point):
        # A leg's own lines can go on after its numbers.
        more = end - point[-2].line - 1 if len(point) > 1 else 0
        _require_same_charges("\n".join(lines[: end + max(more, 0)]), reaction)
        _require_counted_in_order(point, reading)


def _require_usual_axes(lines: Sequence[str]) -> None:
    for number, line in reversed(list(enumerate(lines, 1))):
        axes = "".join(_AXIS.findall(line)).lower()
        if set(axes) == set("xyz") and not axes.lstrip("z").startswith("xyz"):
            raise InputError(
                f"line {number}: this seems to name the columns in another order than x, y, z, but is not "
                "understood; write a header such as 'E py px pz' directly above the rows"
            )


def _require_same_charges(text: str, reaction: Reaction) -> None:
    found = ""
    for match in _CHARGED.finditer(text):
        codes = re.findall("-?24", match["code"] or match["codes"] or "")
        signs = [match["sign"][0].lower()] if match["sign"] else [code[0] for code in codes]
        found += "".join("-" if sign in "-m" else "+" for sign in signs)
    wanted = "".join(name[1] for name in reaction.names if name in ("W+", "W-"))
    if wanted and len(found) in (len(wanted), 4 * len(wanted)):  # a wide header names each leg four times
        found = found[:: len(found) // len(wanted)]
        if found != wanted:
            raise InputError(
                f"the text names the W legs as {' '.join('W' + sign for sign in found)}, unlike {reaction}; "
                "give the process in the file's order, or put each leg's particle at the start of its row"
            )


def _require_counted_in_order(point: Sequence[TextRow], reading: Reading) -> None:
    numbers = [int(match[1]) for row in point if (match := _LEG_NUMBER.match(row.text))]
    counted = [list(range(first, first + len(point))) for first in (0, 1)]
    if not reading.is_transposed and sorted(numbers) in counted and numbers not in counted:
        raise InputError(
            f"line {point[0].line}: the legs are numbered {', '.join(map(str, numbers))}; "
            "sort the rows, or remove the numbers if the rows are in the order of the process"
        )
