"""The text of events in a Les Houches file, as in Alwall et al., hep-ph/0609017."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsu2.errors import printable
from wsu2.integration.event_record import NO_HELICITY
from wsu2.integration.events import Events
from wsu2.integration.sums.events import MixedEvents
from wsu2.phase_space.quantities import mass
from wsu2.theory.parameters import derived
from wsu2.theory.particles import BY_PDG

_INCOMING = -1
_OUTGOING = 1
_RESONANCE = 2  # a shower keeps its mass
_ENERGY_LAST = [1, 2, 3, 0]
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", "'": "&apos;"})


def escaped(text: str) -> str:
    """Text that stays text in XML."""
    return printable(text).translate(_ESCAPES)


def events_text(events: Events) -> str:
    if not isinstance(events, MixedEvents):
        return "".join(_texts(events))
    texts = np.empty(len(events), object)
    for index, part in enumerate(events.parts):
        rows = events.part_indices == index
        weights = {name: each[rows] for name, each in events.weights.items()}
        texts[rows] = _texts(replace(part, weight_size_pb=events.weight_size_pb, weights=weights))
    return "".join(texts)


def _texts(events: Events) -> NDArray[np.object_]:
    """Events that differ only in their numbers are filled into one form."""
    if not len(events):
        return np.empty(0, object)
    whole_numbers = (events.pdg, events.colors, events.resonances, _resonance_helicities(events))
    kinds = np.hstack([each.reshape(len(events), -1) for each in whole_numbers])
    order = np.lexsort(kinds.T)
    starts = np.flatnonzero(np.diff(kinds[order], axis=0).any(axis=1)) + 1
    texts = np.empty(len(events), object)
    for rows in np.split(order, starts):
        resonances = _resonances(events, rows[0])
        form = _form(events, rows[0], resonances)
        texts[rows] = [form % tuple(each) for each in _numbers(events, rows, resonances).tolist()]
    return texts


class _Resonance(NamedTuple):
    pdg: int
    legs: list[int]
    helicity: int


def _resonance_helicities(events: Events) -> NDArray[np.int8]:
    """The events of earlier versions have none."""
    if not len(getattr(events, "resonance_helicities", ())):
        return np.full(events.resonances.shape[:2], NO_HELICITY, np.int8)
    return events.resonance_helicities


def _resonances(events: Events, row: int) -> list[_Resonance]:
    """One that decays into another comes before it."""
    legs = range(events.momenta.shape[1])
    rows = zip(events.resonances[row].tolist(), _resonance_helicities(events)[row].tolist(), strict=True)
    found = [
        _Resonance(code, [leg for leg in legs if bits >> leg & 1], helicity)
        for (code, bits), helicity in rows
        if code
    ]
    return sorted(found, key=lambda each: -len(each.legs))


def _open_lines(tags: list[list[int]]) -> str:
    """The colour and the anticolour of a resonance: those of its legs that no other of them takes back."""
    colors, anticolors = map(set, zip(*tags, strict=True))
    return f"{max(colors - anticolors, default=0)} {max(anticolors - colors, default=0)}"


def _form(events: Events, row: int, resonances: list[_Resonance]) -> str:
    """There is no lifetime."""
    model = events.process.model
    size = events.momenta.shape[1]
    mass_keys = [BY_PDG[code].mass for code in events.pdg[row].tolist()]
    masses = [getattr(model, key) if key else 0.0 for key in mass_keys]

    def mothers(legs: list[int], among: int) -> str:
        places = [at for at, each in enumerate(resonances[:among], 3) if set(legs) <= set(each.legs)]
        return f"{places[-1]} {places[-1]}" if places else "1 2"

    def leg_line(leg: int, status: int, own_mothers: str) -> str:
        color, anticolor = events.colors[row, leg]
        start = f"{events.pdg[row, leg]:4} {status:2} {own_mothers} {color} {anticolor}"
        return f"{start} %r %r %r %r {float(masses[leg])!r} 0.0 %d.0"

    alpha = derived(model.mW, model.mZ, model.g)["alpha"]
    count = size + len(resonances)
    lines = ["<event>", f"{count} {events.process_number} %+.10e %.10e {alpha:.10e} %r"]
    lines += [leg_line(leg, _INCOMING, "0 0") for leg in range(2)]
    for at, (code, legs, helicity) in enumerate(resonances):
        colors = _open_lines(events.colors[row, legs].tolist())
        lines.append(f"{code:4} {_RESONANCE:2} {mothers(legs, at)} {colors} %r %r %r %r %r 0.0 {helicity}.0")
    lines += [leg_line(leg, _OUTGOING, mothers([leg], len(resonances))) for leg in range(2, size)]
    if events.weights:
        ids = [escaped(name).replace("%", "%%") for name in events.weights]
        lines += ["<rwgt>", *(f"<wgt id='{each}'> %+.10e </wgt>" for each in ids), "</rwgt>"]
    return "\n".join([*lines, "</event>\n"])


def _numbers(events: Events, rows: Any, resonances: list[_Resonance]) -> Any:
    """For each event, the numbers that its form takes."""
    momenta = events.momenta[rows] + 0.0  # without -0.0
    legs = np.concatenate([momenta[..., _ENERGY_LAST], events.helicities[rows, :, np.newaxis]], axis=2)
    weights = events.signs[rows] * events.weight_size_pb
    columns = [weights, events.scales[rows], events.alpha_s[rows], legs[:, :2].reshape(len(rows), -1)]
    for _, own, _ in resonances:
        total = momenta[:, own].sum(axis=1)
        columns += [total[:, _ENERGY_LAST], mass(total)]
    columns.append(legs[:, 2:].reshape(len(rows), -1))
    columns += [further[rows] for further in events.weights.values()]
    return np.column_stack(columns)
