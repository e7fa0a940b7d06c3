"""Write events as a Les Houches file, whose header describes the run."""

import math
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import IO

from wsu2.beams.collider import HADRONS, Collider, beam_code, collider_at
from wsu2.beams.options import BeamOptions
from wsu2.errors import InputError, printable
from wsu2.files.cards.fermions import FERMIONS, fermion_blocks
from wsu2.files.cards.own_block import own_block
from wsu2.files.lhe.event_text import escaped, events_text
from wsu2.files.lhe.packing import Output
from wsu2.files.lhe.weighted_copy import WEIGHT_GROUP, checked_group, xml_text
from wsu2.files.output import whole_output
from wsu2.integration.events import Events
from wsu2.integration.sums.events import MixedEvents
from wsu2.theory.helicities import label, physical
from wsu2.theory.parameters import derived
from wsu2.theory.particles import PARTICLES
from wsu2.theory.setup import Setup
from wsu2.theory.widths import width_scheme
from wsu2.version import __version__

_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;"})
_MOST_PULL = 10  # standard errors between two runs of one kind
_MEAN_WEIGHT = -4  # IDWTUP: weights are in pb, and their mean is the cross section


def write_events(
    path: str | os.PathLike[str],
    events: Events | Iterable[Events],
    *,
    beams: bool = True,
    weight_group: str = WEIGHT_GROUP,
) -> None:
    """Write events, or the pieces of `Process.event_stream`, as a Les Houches file: whole or not at all.

    A path that ends in .gz is packed, and "-" is standard output. Without `beams` the beam codes are 0, which
    is Pythia 8's form for a file without beams. The pieces may differ in their seeds, and in nothing else.
    `weight_group` names the group of the further weights.
    """
    checked_group(weight_group)
    with whole_output(os.fspath(path)) as stream:
        write_to(
            stream, os.fspath(path), [events] if isinstance(events, Events) else events, beams, weight_group
        )


def write_to(stream: IO[bytes], name: str, pieces: Iterable[Events], beams: bool, group: str) -> None:
    target = Output(stream, name, threads=1)
    count = 0
    repeated = 0
    first = None
    seeds = set()
    for piece in pieces:
        if first is None:
            first = piece
            target.add_text("\n".join(_header(piece, beams, group)).encode() + b"\n")
        _require_same_run(first, piece)
        seeds.add(piece.seed)
        target.add_text(events_text(piece))
        count += len(piece)
        repeated += piece.repeated
    if not count:
        raise InputError("there are no events to write")
    target.add_text(
        f"<!-- {count} events, of which {repeated} repeat the momenta of the one before -->\n".encode()
    )
    if len(seeds) > 1:
        target.add_text(f"<!-- joined from the seeds {', '.join(map(str, sorted(seeds)))} -->\n".encode())
    target.add_text(b"</LesHouchesEvents>\n")
    target.finish()


def _parts(events: Events) -> tuple[Events, ...]:
    """One for each process."""
    return events.parts if isinstance(events, MixedEvents) else (events,)


def _collider(events: Events) -> Collider:
    """The events of earlier versions have their first two legs for beams."""
    if not events.beams:
        return collider_at(events.process, events.sqrts, BeamOptions())
    first, second = events.beams
    return Collider((first, second), (events.energies[0], events.energies[1]), events.sqrts)


def _description(events: Events) -> dict[str, object]:
    """All that fixes the distribution of the events."""
    setup = events.process
    collider = _collider(events)
    return {
        "processes": [
            (str(each.process.reaction), each.process.reaction.orders, each.process_number)
            for each in _parts(events)
        ],
        "definitions": setup.reaction.definitions,
        "energies": collider.energies,
        "beams": (collider.names, events.isr),
        "models": setup.model,
        "helicities": physical(setup.reaction, setup.convention, events.asked_helicities),
        "cuts": {"".join(cut.split()) for cut in events.cuts},
        "polarizations": events.polarization,
        "parton densities": events.pdf,
        "scales": (events.scale, events.renormalization_scale),
        "frames": events.frame,
        "mass windows": events.mass_window,
        "weights": list(events.weights),
        "schemes of widths": events.width_scheme or width_scheme(setup),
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


def _card(setup: Setup) -> Iterator[str]:
    model = setup.model
    others = derived(model.mW, model.mZ, model.g)
    bosons = [PARTICLES[name] for name in ("Z", "W+", "H")]
    yield "Block mass"
    fermions = [
        each for each in FERMIONS.values() if each.mass and model.has_photon and getattr(model, each.mass)
    ]
    yield from (f"  {each.pdg} {getattr(model, str(each.mass))} # {each.mass}" for each in bosons + fermions)
    yield "Block sminputs"
    if model.has_photon:
        yield f"  1 {1 / (others['alpha'] or 1)!r} # 1/alpha"
    yield f"  2 {others['GF']!r} # GF"
    if model.has_photon:
        yield f"  3 {model.alpha_s} # alpha_s"
        yield from fermion_blocks(model)
    for unstable in bosons + fermions:
        width = unstable.width and getattr(model, unstable.width)
        if width and width_scheme(setup) != "none":  # a shower takes a width of 0 for a stable particle
            yield f"DECAY {unstable.pdg} {width} # {unstable.width}"
    yield from own_block(model)


def _facts(events: Events) -> Iterator[tuple[str, str]]:
    setup = events.process
    for part in _parts(events):
        reaction = part.process.reaction
        yield "process", str(reaction)
        if reaction.orders:
            yield "orders", " ".join(map(str, reaction.orders))
        yield "helicities", f"{label(part.asked_helicities)}, in the {setup.convention} convention"
        if isinstance(events, MixedEvents):
            yield "number", str(part.process_number)
    for name, members in setup.reaction.definitions.items():
        yield "define", f"{name} = {members}"
    yield "model", setup.model.name
    yield "sqrts", f"{events.sqrts!r} GeV"
    collider = _collider(events)
    if collider.names != setup.reaction.names[:2]:
        yield "beams", " ".join(collider.names)
    at_rest = collider_at(setup, events.sqrts, BeamOptions(beams=collider.names, isr=events.isr))
    has_own_energies = collider.energies != at_rest.energies
    if has_own_energies:
        yield "energies", "{!r} {!r} GeV".format(*collider.energies)
    if events.isr:
        yield "isr", "the incoming leptons have what they did not radiate along the beams"
    if any(events.polarization):
        yield "polarization", "{!r} {!r}".format(*events.polarization)
    if events.pdf is not None:
        yield "pdf", events.pdf
    for name, scale in (("scale", events.scale), ("renormalization scale", events.renormalization_scale)):
        if scale is not None:
            yield name, f"{scale!r} GeV" if isinstance(scale, float) else scale
    for cut in events.cuts:
        yield "cut", cut
    yield "seed", str(events.seed)
    if events.has_signs:
        yield (
            "weights",
            "they are in pb and differ only in their signs, and they average to the cross section",
        )
    else:
        yield "weights", "each is the cross section in pb, so that they average to it"
    if events.weights:
        yield "further weights", "for sums over helicities; the spins are those of the central model"
    if events.mass_window is not None:
        yield "mass window", f"{events.mass_window!r} widths"
    if events.frame != "cm":
        yield "frame", events.frame
        yield "spins", "physical helicities in that frame"
    elif events.scale is None and not events.isr and not has_own_energies:
        yield "spins", "physical helicities of the momenta as written, in the centre-of-mass frame"
    else:
        yield "spins", "physical helicities in the partons' centre-of-mass frame"


def _weight_groups(events: Events, own_group: str) -> Iterator[str]:
    """Scales and members have the groups and the attributes that MadGraph gives them."""
    grouped = {weight.id for group in events.weight_groups for weight in group.weights}
    if others := [name for name in events.weights if name not in grouped]:
        yield f"<weightgroup name='{escaped(own_group)}'>"
        yield from (f"<weight id='{escaped(name)}'>{escaped(name)}</weight>" for name in others)
        yield "</weightgroup>"
    for group in events.weight_groups:
        yield f'<weightgroup name="{xml_text(group.name)}" combine="{xml_text(group.combine)}">'
        for name, mu_r, mu_f, pdf in group.weights:
            attributes = {"MUR": mu_r, "MUF": mu_f} | ({} if pdf is None else {"PDF": pdf})
            inside = " ".join(f'{key}="{value}"' for key, value in attributes.items())
            meaning = " ".join(f"{key}={value}" for key, value in attributes.items())
            yield f'<weight id="{xml_text(name)}" {inside}> {meaning} </weight>'
        yield "</weightgroup>"


def _header(events: Events, beams: bool, group: str) -> Iterator[str]:
    yield '<LesHouchesEvents version="3.0">\n<header>\n<wsu2>'
    yield from (f"{name}: {printable(text).translate(_ESCAPES)}" for name, text in _facts(events))
    yield from ("</wsu2>", "<slha>", *_card(events.process), "</slha>")
    if events.weights:
        yield from ("<initrwgt>", *_weight_groups(events, group), "</initrwgt>")
    yield "</header>"
    yield from _init(events, beams)


def _init(events: Events, beams: bool) -> Iterator[str]:
    """Processes with one number share a line, as all subprocesses do."""
    by_number = defaultdict(list)
    for part in _parts(events):
        by_number[part.process_number].append(part)
    collider = _collider(events)
    codes = [beam_code(name) if beams else 0 for name in collider.names]
    energies = " ".join(f"{energy:.16e}" for energy in collider.energies)
    sets = [events.pdf_id if name in HADRONS else 0 for name in collider.names]
    scheme = events.width_scheme or width_scheme(events.process)
    widths = "no" if scheme == "none" else scheme
    yield "<init>"
    densities = f"0 0 {sets[0]} {sets[1]}"
    yield f"{codes[0]} {codes[1]} {energies} {densities} {_MEAN_WEIGHT} {len(by_number)}"
    for number, parts in by_number.items():
        total = sum(each.cross_section_pb for each in parts)
        error = math.hypot(*(each.error_pb for each in parts))
        yield f"{total:.10e} {error:.10e} {events.weight_size_pb:.10e} {number}"
    yield f'<generator name="wsu2" version="{__version__}">tree level, {widths} widths</generator>'
    yield "</init>"
