"""Events in the plain layout that generators write, read a block at a time as arrays.

Nothing is refused here. A block with anything unusual is left to `sections.py` and `event.py`, which read
one event at a time and name what is wrong. They also read the first event of each *kind*, for all of them.
Events of one kind differ only in their momenta, weights, scales, couplings and colours.
"""

import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wsu2.files.lhe import event
from wsu2.files.lhe.header import weight_ids
from wsu2.files.lhe.number_text import Form, Words
from wsu2.files.lhe.origin import POWER_OF_ALPHA_S
from wsu2.files.lhe.sections import Section, SectionReader, trials_in
from wsu2.kinematics.points import Floats, Indices
from wsu2.numerics.numerals import real_text

_END = b"</event>\n"
_START = re.compile(rb"\s*+<event( [^<>\n]{0,1000}+)?> *+\n((?:[-+.0-9eE \t]++\n)++)")
_UNUSUAL = (b"<!", b"-->", b"]]>", b"event", b"slha", b"header", b"init")  # after the particles
_FIRST_FIELDS = 6


class Blocks:
    """Cuts whole lines of text anew, where events start or end."""

    def __init__(self, lines: Iterator[bytes]) -> None:
        self._lines = lines
        self._rest = b""

    def before_events(self) -> Iterator[bytes]:
        for text in self._lines:
            if (first := text.find(b"<event")) >= 0:
                start = text.rfind(b"\n", 0, first) + 1
                self._rest = text[start:]
                yield text[:start]
                return
            yield text

    def take(self, size: int) -> bytes:
        """The events that end within this many bytes, or else the next event or some lines of it."""
        while len(self._rest) < 2 * size and (more := next(self._lines, b"")):
            self._rest += more
        end = self._rest.rfind(_END, 0, size)
        if end < 0:
            end = self._rest.find(_END)
        end = len(self._rest) if end < 0 else end + len(_END)
        block = self._rest[:end]
        self._rest = self._rest[end:]
        return block


@dataclass(frozen=True, eq=False)
class PlainEvents:
    """The table of `momenta` has a row for each particle of each event."""

    texts: list[bytes]  # of each event, without its end
    places: list[int]  # in each text, of the line before which further weights go
    has_rwgt: list[bool]  # whether that is within the event's own <rwgt>
    kinds: list[bytes]
    weights: Floats
    alpha_s: Floats
    first_rows: Indices
    momenta: Floats
    remainders: Floats  # what was written beyond the digits of a float
    weight_ids: set[str]
    trials: int
    lines_before: list[int]  # each event's text, and lastly the number of all lines

    def __len__(self) -> int:
        return len(self.texts)

    def section(self, index: int, first_line: int) -> Section:
        """One event, if the block starts with that line of its file."""
        reader = SectionReader()
        reader.skip(first_line - 1 + self.lines_before[index])
        return list(reader.read(io.StringIO((self.texts[index] + _END).decode("latin-1"))))[-1]

    def written(self, index: int, particles: list[int]) -> list[str]:
        """E, px, py and pz of some of an event's particles, with all their digits."""
        return list(map(real_text, event.parse_event(self.section(index, 1)).components(particles)))

    def with_weights(self, form: Form, weights: Floats) -> bytes:
        parts: list[bytes] = []
        for text, at, has_rwgt, new in zip(
            self.texts, self.places, self.has_rwgt, form.filled(weights), strict=True
        ):
            if has_rwgt:
                parts += (text[:at], new, text[at:], _END)
            else:
                parts += (text[:at], b"<rwgt>\n", new, b"</rwgt>\n", text[at:], _END)
        return b"".join(parts)


def plain_events(block: bytes) -> PlainEvents | None:
    """None unless the block holds plain events and nothing else."""
    try:
        return _read(block)
    except ValueError:
        return None


def _require(is_plain: object) -> None:
    if not is_plain:
        raise ValueError("these events are not plain")


def _read(block: bytes) -> PlainEvents:
    *texts, rest = block.split(_END)
    _require(texts and not rest and b"\r" not in block)
    starts = list(filter(None, map(_START.match, texts)))
    _require(len(starts) == len(texts))
    tails = [start.string[start.end() :] for start in starts]
    all_tails = b"".join(tails)
    in_lower_case = all_tails.lower()
    _require(not any(mark in in_lower_case for mark in _UNUSUAL))
    _require(in_lower_case.count(b"</rwgt") == all_tails.count(b"</rwgt>"))

    firsts, particles, first_rows = _fields([start[2] for start in starts])
    weights, alpha_s = firsts.take(np.s_[:, [event.WEIGHT, event.ALPHA_S]]).numbers().high.T
    _require((alpha_s < event.MOST_ALPHA_S).all())
    momenta = particles.take(np.s_[:, event.COMPONENTS]).numbers()
    marks = _marks(particles)
    ends = [*first_rows[1:].tolist(), len(marks)]
    processes = firsts.take(np.s_[:, event.PROCESS]).codes().tolist()
    kinds = [
        b"%d %r %b" % (process, _has_alpha_s(tail), marks[first:end].tobytes())
        for process, tail, first, end in zip(processes, tails, first_rows.tolist(), ends, strict=True)
    ]
    has_rwgt = [b"</rwgt>" in tail for tail in tails]
    return PlainEvents(
        texts,
        list(map(_place_of_weights, texts, has_rwgt)),
        has_rwgt,
        kinds,
        weights,
        alpha_s,
        first_rows,
        momenta.high,
        momenta.low,
        weight_ids=set(weight_ids(all_tails.decode("latin-1"))),
        trials=sum(trials_in(start[1].decode("latin-1")) for start in starts if start[1]),
        lines_before=list(itertools.accumulate((text.count(b"\n") + 1 for text in texts), initial=0)),
    )


def _fields(tables: list[bytes]) -> tuple[Words, Words, Indices]:
    """Those of the events' first lines and of their particles, in rows, and each event's first particle."""
    words = Words.of(b"".join(tables))
    line_ends = np.flatnonzero(words.text == ord("\n"))
    first_words = np.concatenate([[0], np.searchsorted(words.starts, line_ends)])
    first_lines = np.searchsorted(line_ends, np.cumsum([0, *map(len, tables)]))
    is_first = np.zeros(len(line_ends), bool)
    is_first[first_lines[:-1]] = True
    _require(np.array_equal(np.diff(first_words), np.where(is_first, _FIRST_FIELDS, event.FIELDS)))
    firsts = words.take(first_words[:-1][is_first, np.newaxis] + np.arange(_FIRST_FIELDS))
    particles = words.take(first_words[:-1][~is_first, np.newaxis] + np.arange(event.FIELDS))
    counts = np.diff(first_lines) - 1
    stated = firsts.take(np.s_[:, 0])
    _require(np.array_equal(stated.numbers().high, counts) and counts.all())
    _require(np.isin(stated.characters(longest=4), list(b"\x000123456789")).all())
    return firsts, particles, np.cumsum(counts) - counts


def _marks(particles: Words) -> NDArray[np.uint64]:
    """For each particle, all that its event's kind depends on."""
    codes = particles.take(np.s_[:, [event.CODE, event.STATUS, event.MOTHER]]).codes()
    spins = particles.take(np.s_[:, event.SPIN]).numbers().high
    masses = particles.take(np.s_[:, event.MASS]).numbers().high
    thresholds = [np.finfo(float).tiny, event.MASS_ON_HIGGS_PEAK, event.HEAVY_FERMION]
    return np.column_stack([codes, spins.view(np.uint64), np.digitize(masses, thresholds).astype(np.uint64)])


def _has_alpha_s(tail: bytes) -> bool:
    return b"<rscale>" in tail and POWER_OF_ALPHA_S.search(tail.decode("latin-1")) is not None


def _place_of_weights(text: bytes, has_rwgt: bool) -> int:
    tag = text.rfind(b"</rwgt>") if has_rwgt else len(text)
    line = text.rfind(b"\n", 0, tag) + 1
    _require(not text[line:tag].strip())
    return line
