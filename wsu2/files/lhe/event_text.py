"""The text of events in a Les Houches file, as in Alwall et al., hep-ph/0609017."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsu2.errors import printable
from wsu2.files.lhe.number_text import Form
from wsu2.integration.event_record import NO_HELICITY, Integers
from wsu2.integration.events import Events
from wsu2.integration.sums.events import MixedEvents
from wsu2.kinematics.points import Floats, Indices
from wsu2.phase_space.quantities import mass
from wsu2.theory.parameters import derived
from wsu2.theory.particles import BY_PDG

_INCOMING = -1
_OUTGOING = 1
_RESONANCE = 2  # a shower keeps its mass
_WHOLE_FIELDS = ("%4d", "%2d", "%2d", "%2d", "%3d", "%3d")  # the code, the status, the mothers, the colours
_REAL_FIELDS = slice(6, 11)  # the momentum and the mass
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", "'": "&apos;"})


def escaped(text: str) -> str:
    """Text that stays text in XML."""
    return printable(text).translate(_ESCAPES)


def events_text(events: Events) -> bytes:
    if not isinstance(events, MixedEvents):
        return b"".join(_texts(events))
    texts = np.empty(len(events), object)
    for index, part in enumerate(events.parts):
        rows = events.part_indices == index
        weights = {name: each[rows] for name, each in events.weights.items()}
        texts[rows] = _texts(replace(part, weight_size_pb=events.weight_size_pb, weights=weights))
    return b"".join(texts)


def _texts(events: Events) -> NDArray[np.object_]:
    """Events with the same lines and the same zeros are filled into one form."""
    texts = np.empty(len(events), object)
    if not len(events):
        return texts
    particles = _particles(events)
    is_there = particles[:, 0] != 0
    is_written = np.ones(particles.shape, bool)
    is_written[:, _REAL_FIELDS] = particles[:, _REAL_FIELDS] != 0
    is_written &= is_there[:, np.newaxis]
    first_line = [events.signs * events.weight_size_pb, events.scales, events.alpha_s]
    for rows in _alike(is_written.reshape(-1, len(events))):
        pattern = is_written[..., rows[0]]
        numbers = [each[rows] for each in first_line]
        numbers += [particles[line, field].take(rows) for line, field in np.argwhere(pattern)]
        numbers += [each[rows] for each in events.weights.values()]
        texts[rows] = np.array(_form(events, pattern).filled(np.array(numbers).T), object)
    return texts


def _alike(marks: NDArray[np.bool_]) -> list[Indices]:
    """The places of each set of equal columns."""
    varying = marks[marks.any(axis=1) & ~marks.all(axis=1)]
    if not len(varying):
        return [np.arange(marks.shape[1])]
    keys = np.packbits(varying, axis=0)
    order = np.lexsort(keys)
    return np.split(order, np.flatnonzero(np.diff(keys[:, order], axis=1).any(axis=0)) + 1)


def _form(events: Events, is_written: NDArray[np.bool_]) -> Form:
    """Seventeen digits give back a float. There is no lifetime."""
    model = events.process.model
    alpha = derived(model.mW, model.mZ, model.g)["alpha"]
    particles = [
        " ".join([*_WHOLE_FIELDS, *("%+.16e" if each else "0.0" for each in line[_REAL_FIELDS]), "0.0 %2d.0"])
        for line in is_written
        if line.any()
    ]
    first_line = f"{len(particles)} {events.process_number} %+.10e %+.10e {alpha:+.10e} %+.16e"
    lines = ["<event>", first_line, *particles]
    if events.weights:
        ids = [escaped(name).replace("%", "%%") for name in events.weights]
        lines += ["<rwgt>", *(f"<wgt id='{each}'> %+.10e </wgt>" for each in ids), "</rwgt>"]
    return Form("\n".join([*lines, "</event>\n"]))


class _Resonances(NamedTuple):
    """Each has the shape (events, resonances). One that decays into another comes before it."""

    pdg: Integers  # 0 where an event has fewer than others
    helicities: NDArray[np.int8]
    has_leg: NDArray[np.bool_]  # with a further axis for the legs

    def mothers(self, has_leg: NDArray[np.bool_], among: int) -> Indices:
        """The two mothers of a set of legs: the last of so many resonances that holds it, or the beams."""
        mothers = np.tile([1, 2], (len(self.pdg), 1))
        for at in range(among):
            mothers[(self.has_leg[:, at] >= has_leg).all(axis=1)] = 3 + at
        return mothers


def _resonances(events: Events) -> _Resonances:
    pdg, bits = np.moveaxis(events.resonances, 2, 0)
    helicities = getattr(events, "resonance_helicities", ())
    if not len(helicities):  # as in the events of earlier versions
        helicities = np.full(pdg.shape, NO_HELICITY, np.int8)
    count = int((pdg != 0).sum(axis=1).max())
    has_leg = (bits[..., np.newaxis] >> np.arange(events.pdg.shape[1]) & 1).astype(bool)
    order = np.argsort(-has_leg.sum(axis=2), axis=1, kind="stable")[:, :count]
    rows = np.arange(len(events))[:, np.newaxis]
    return _Resonances(pdg[rows, order], np.asarray(helicities)[rows, order], has_leg[rows, order])


def _open_lines(colors: Integers, has_leg: NDArray[np.bool_]) -> Integers:
    """The colour and the anticolour of a resonance: those of its legs that no other of them takes back."""
    tags = np.where(has_leg[..., np.newaxis], colors, 0)
    if tags.any():
        are_joined = tags[:, :, np.newaxis, 0] == tags[:, np.newaxis, :, 1]
        tags[are_joined.any(axis=2), 0] = 0
        tags[are_joined.any(axis=1), 1] = 0
    return np.asarray(tags.max(axis=1))


def _particles(events: Events) -> Floats:
    """The numbers of each line, of the shape (lines, fields, events). A missing line has the code 0."""
    count, size = events.pdg.shape
    resonances = _resonances(events)
    most = resonances.pdg.shape[1]
    masses = np.zeros((count, size))
    for code in set(events.pdg.ravel().tolist()):
        if key := BY_PDG[code].mass:
            masses[events.pdg == code] = float(getattr(events.process.model, key))

    def leg_line(leg: int, status: int, mothers: Indices) -> list[Any]:
        E, px, py, pz = events.momenta[:, leg].T
        start = [events.pdg[:, leg], np.full(count, status), *mothers.T, *events.colors[:, leg].T]
        return [*start, px, py, pz, E, masses[:, leg], events.helicities[:, leg]]

    def resonance_line(at: int) -> list[Any]:
        has_leg = resonances.has_leg[:, at]
        total = np.einsum("el,elc->ec", has_leg, events.momenta)
        E, px, py, pz = total.T
        mothers = resonances.mothers(has_leg, among=at)
        colors = _open_lines(events.colors, has_leg)
        start = [resonances.pdg[:, at], np.full(count, _RESONANCE), *mothers.T, *colors.T]
        return [*start, px, py, pz, E, mass(total), resonances.helicities[:, at]]

    lines = [leg_line(leg, _INCOMING, np.zeros((count, 2), np.intp)) for leg in range(2)]
    lines += map(resonance_line, range(most))
    for leg in range(2, size):
        lines.append(leg_line(leg, _OUTGOING, resonances.mothers(np.arange(size) == leg, among=most)))
    return np.array(lines, float)
