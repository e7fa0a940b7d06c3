"""The text of events in a Les Houches file, as in Alwall et al., hep-ph/0609017."""

from typing import Any

import numpy as np

from wsu2.errors import printable
from wsu2.integration.events import Events
from wsu2.phase_space.quantities import mass
from wsu2.theory.parameters import derived

_INCOMING = -1
_OUTGOING = 1
_RESONANCE = 2  # a shower keeps its mass
_NO_HELICITY = 9
_ENERGY_LAST = [1, 2, 3, 0]
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", "'": "&apos;"})


def escaped(text: str) -> str:
    """Text that stays text in XML."""
    return printable(text).translate(_ESCAPES)


def events_text(events: Events) -> str:
    """Events that differ only in their numbers are filled into one form."""
    if not len(events):
        return ""
    whole_numbers = (events.pdg, events.colors, events.resonances)
    kinds = np.hstack([each.reshape(len(events), -1) for each in whole_numbers])
    order = np.lexsort(kinds.T)
    starts = np.flatnonzero(np.diff(kinds[order], axis=0).any(axis=1)) + 1
    texts = np.empty(len(events), object)
    for rows in np.split(order, starts):
        resonances = _resonances(events, rows[0])
        form = _form(events, rows[0], resonances)
        texts[rows] = [form % tuple(each) for each in _numbers(events, rows, resonances).tolist()]
    return "".join(texts)


def _resonances(events: Events, row: int) -> list[tuple[int, list[int]]]:
    """The PDG code and the legs of each. One that decays into another comes before it."""
    legs = range(events.process.reaction.size)
    found = [
        (code, [leg for leg in legs if bits >> leg & 1])
        for code, bits in events.resonances[row].tolist()
        if code
    ]
    return sorted(found, key=lambda each: -len(each[1]))


def _form(events: Events, row: int, resonances: list[tuple[int, list[int]]]) -> str:
    """There is no strong coupling and no lifetime."""
    reaction = events.process.reaction
    model = events.process.model
    masses = reaction.masses(model)

    def mothers(legs: list[int], among: int) -> str:
        places = [at for at, (_, own) in enumerate(resonances[:among], 3) if set(legs) <= set(own)]
        return f"{places[-1]} {places[-1]}" if places else "1 2"

    def leg_line(leg: int, status: int, own_mothers: str) -> str:
        color, anticolor = events.colors[row, leg]
        start = f"{events.pdg[row, leg]:4} {status:2} {own_mothers} {color} {anticolor}"
        return f"{start} %r %r %r %r {float(masses[leg])!r} 0.0 %d.0"

    alpha = derived(model.mW, model.mZ, model.g)["alpha"]
    count = reaction.size + len(resonances)
    lines = ["<event>", f"{count} 1 {events.cross_section_pb:+.10e} %.10e {alpha:.10e} 0.0"]
    lines += [leg_line(leg, _INCOMING, "0 0") for leg in range(2)]
    for at, (code, legs) in enumerate(resonances):
        lines.append(f"{code:4} {_RESONANCE:2} {mothers(legs, at)} 0 0 %r %r %r %r %r 0.0 {_NO_HELICITY}.0")
    lines += [leg_line(leg, _OUTGOING, mothers([leg], len(resonances))) for leg in range(2, reaction.size)]
    if events.weights:
        ids = [escaped(name).replace("%", "%%") for name in events.weights]
        lines += ["<rwgt>", *(f"<wgt id='{each}'> %+.10e </wgt>" for each in ids), "</rwgt>"]
    return "\n".join([*lines, "</event>\n"])


def _numbers(events: Events, rows: Any, resonances: list[tuple[int, list[int]]]) -> Any:
    """For each event, the numbers that its form takes."""
    momenta = events.momenta[rows] + 0.0  # without -0.0
    legs = np.concatenate([momenta[..., _ENERGY_LAST], events.helicities[rows, :, np.newaxis]], axis=2)
    columns = [events.scales[rows], legs[:, :2].reshape(len(rows), -1)]
    for _, own in resonances:
        total = momenta[:, own].sum(axis=1)
        columns += [total[:, _ENERGY_LAST], mass(total)]
    columns.append(legs[:, 2:].reshape(len(rows), -1))
    columns += [weights[rows] for weights in events.weights.values()]
    return np.column_stack(columns)
