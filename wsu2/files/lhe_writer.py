"""Write events as a Les Houches file, whose header describes the run."""

import gzip
import math
import os
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from typing import IO

import numpy as np

from wsu2.errors import InputError, printable
from wsu2.files.endings import misleading_ending
from wsu2.files.output import whole_output
from wsu2.files.own_block import own_block
from wsu2.integration.events import Events
from wsu2.kinematics.sampling import two_body_momentum
from wsu2.theory.helicities import label, physical
from wsu2.theory.model import Model
from wsu2.theory.parameters import derived
from wsu2.theory.reaction import PDG_CODES
from wsu2.version import __version__

_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;"})
_MOST_PULL = 10  # standard errors between two runs of one kind
_MEAN_WEIGHT = -4  # IDWTUP: weights are in pb, and their mean is the cross section


def write_events(
    path: str | os.PathLike[str], events: Events | Iterable[Events], *, beams: bool = True
) -> None:
    """Write events, or the pieces of `Process.event_stream`, as a Les Houches file: whole or not at all.

    A path that ends in .gz is packed, and "-" is standard output. Without `beams` the beam codes are 0, which
    is Pythia 8's form for a file without beams. The pieces may differ in their seeds, and in nothing else.
    """
    if ending := misleading_ending(os.fspath(path), "lhe"):
        raise InputError(
            f"events are written as a Les Houches file, not as {ending}; name it .lhe or .lhe.gz"
        )
    with whole_output(os.fspath(path)) as stream:
        write_to(stream, os.fspath(path), [events] if isinstance(events, Events) else events, beams)


def write_to(stream: IO[bytes], name: str, pieces: Iterable[Events], beams: bool) -> None:
    packed = name.lower().endswith(".gz")
    with gzip.GzipFile("", "wb", 1, stream, mtime=0) if packed else nullcontext(stream) as target:
        count = repeated = 0
        first = None
        seeds = set()
        for piece in pieces:
            if first is None:
                first = piece
                target.write("\n".join(_header(piece, beams)).encode() + b"\n")
            _require_same_run(first, piece)
            seeds.add(piece.seed)
            target.write(_events_text(piece).encode())
            count, repeated = count + len(piece), repeated + piece.repeated
        if not count:
            raise InputError("there are no events to write")
        target.write(
            f"<!-- {count} events, of which {repeated} repeat the momenta of the one before -->\n".encode()
        )
        if len(seeds) > 1:
            target.write(f"<!-- joined from the seeds {', '.join(map(str, sorted(seeds)))} -->\n".encode())
        target.write(b"</LesHouchesEvents>\n")


def _description(events: Events) -> dict[str, object]:
    """All that fixes the distribution of the events."""
    setup = events.process
    return {
        "processes": str(setup.reaction),
        "energies": events.sqrts,
        "models": setup.model,
        "helicities": physical(setup.reaction, setup.convention, events.asked_helicities),
        "cuts": {"".join(cut.split()) for cut in events.cuts},
    }


def _require_same_run(first: Events, piece: Events) -> None:
    expected = _description(first)
    differing = [name for name, value in _description(piece).items() if value != expected[name]]
    # Cuts that are functions can differ under one name, which only the cross section shows.
    gap = abs(first.cross_section_pb - piece.cross_section_pb)
    if not differing and gap > _MOST_PULL * math.hypot(first.error_pb, piece.error_pb):
        differing = ["cross sections"]
    if differing:
        raise InputError(
            f"events with different {' and '.join(differing)} cannot share a header; "
            "write each run to a file of its own"
        )


def _card(model: Model) -> Iterator[str]:
    """It has no DECAY lines, since a shower takes a particle of zero width for a stable one."""
    others = derived(model.mW, model.mZ, model.g)
    yield "Block mass"
    yield from (
        f"  {PDG_CODES[name]} {getattr(model, key)} # {key}"
        for name, key in (("Z", "mZ"), ("W+", "mW"), ("H", "mH"))
    )
    yield "Block sminputs"
    yield from [f"  1 {1 / (others['alpha'] or 1)!r} # 1/alpha"] * model.has_photon
    yield f"  2 {others['GF']!r} # GF"
    yield from own_block(model)


def _header(events: Events, beams: bool) -> Iterator[str]:
    reaction, model = events.process.reaction, events.process.model
    yield '<LesHouchesEvents version="3.0">\n<header>\n<wsu2>'
    facts = [
        ("process", str(reaction)),
        ("model", model.name),
        ("sqrts", f"{events.sqrts!r} GeV"),
        ("helicities", f"{label(events.asked_helicities)}, in the {events.process.convention} convention"),
        *(("cut", cut) for cut in events.cuts),
        ("seed", str(events.seed)),
        ("weights", "each is the cross section in pb, so that they average to it"),
        ("spins", "physical helicities of the momenta as written, in the centre-of-mass frame"),
    ]
    yield from (f"{name}: {printable(text).translate(_ESCAPES)}" for name, text in facts)
    yield from ("</wsu2>", "<slha>", *_card(model), "</slha>", "</header>", "<init>")
    codes = [PDG_CODES[name] * beams for name in reaction.names[:2]]
    first, second = (math.hypot(float(mass), _beam_momentum(events)) for mass in reaction.masses(model)[:2])
    yield f"{codes[0]} {codes[1]} {first:.16e} {second:.16e} 0 0 0 0 {_MEAN_WEIGHT} 1"
    yield f"{events.cross_section_pb:.10e} {events.error_pb:.10e} {events.cross_section_pb:.10e} 1"
    yield f'<generator name="wsu2" version="{__version__}">tree level, no widths</generator>\n</init>'


def _beam_momentum(events: Events) -> float:
    return float(
        two_body_momentum(events.sqrts, *map(float, events.process.reaction.masses(events.process.model)[:2]))
    )


def _events_text(events: Events) -> str:
    """The scale is sqrt(s), and there is no strong coupling, colour flow or lifetime."""
    reaction, model = events.process.reaction, events.process.model
    alpha = derived(model.mW, model.mZ, model.g)["alpha"]
    lines = [
        "<event>",
        f"{reaction.size} 1 {events.cross_section_pb:+.10e} {events.sqrts:.10e} {alpha:.10e} 0.0",
    ]
    for leg, (name, mass) in enumerate(zip(reaction.names, reaction.masses(model), strict=True)):
        family = "-1 0 0" if leg < 2 else " 1 1 2"
        lines.append(f"{PDG_CODES[name]:4} {family} 0 0 %r %r %r %r {float(mass)!r} 0.0 %.1f")
    form = "\n".join([*lines, "</event>\n"])
    numbers = np.concatenate(
        [events.momenta[..., [1, 2, 3, 0]] + 0.0, events.helicities[..., np.newaxis]], axis=2
    )
    return "".join(
        [form % tuple(event) for event in numbers.reshape(len(events), 5 * reaction.size).tolist()]
    )
