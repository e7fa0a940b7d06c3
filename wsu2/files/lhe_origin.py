"""Whether events were made with the |M|^2 that wsu2 has: all electroweak tree diagrams, and no others.

Only then is the ratio of two such |M|^2 the ratio of two models' distributions.
"""

import re
from collections import Counter

from wsu2.errors import InputError, quoted
from wsu2.files.lhe_event import Event
from wsu2.files.lhe_header import Header
from wsu2.files.lhe_sections import Section
from wsu2.theory.model import Model
from wsu2.theory.reaction import Reaction

_NO_QCD = re.compile(r"(?i)\bQCD(?:\^2)? ?(?:<?=|==) ?0(?![0-9])")
_NO_OPERATORS = re.compile(r"(?i)\bNP ?(?:<?=|==) ?0(?![0-9])")
_REFUSED = {
    r">[^>,]*+,[^>]*+>": "has a decay chain, whose diagrams are only some of those of the final state; "
    "generate the full final state, or reweight the events before their decays",
    r"\[": "has loops or QCD corrections, and wsu2 has only the tree level",
    r"(?i)\b(?!QCD|QED)\w++(?:\^2 ?(?:==|>|<?= ?1(?![0-9]))| ?== ?[1-9]| ?>= ?[1-9])": (
        "keeps only some orders of a coupling, so its events do not follow |M|^2; "
        "generate them with NP<=1, or in the Standard Model"
    ),
}
_FILTER = re.compile(r"[/$]|>[^>=]*+>(?!=)")
_POWER_OF_ALPHA_S = re.compile(r"<rscale>\s*+0*+[1-9]")
_QCD_ADVICE = "wsu2 has only the electroweak diagrams, so generate the events with QCD=0"


def origin_notes(header: Header, model: Model) -> list[str]:
    """Refuse what the header shows to be made otherwise, and remark on what is only nearly the same."""
    if header.has_madspin:
        raise InputError(
            "MadSpin has decayed these events, which gives a decay chain; "
            "reweight the events before their decays"
        )
    notes = []
    for command in header.commands:
        for pattern, reason in _REFUSED.items():
            if re.search(pattern, command):
                raise InputError(f"the process of its header, {quoted(command)}, {reason}")
        if model.operators and _NO_OPERATORS.search(command):
            key = next(iter(model.operators))
            raise InputError(
                f"the process of its header, {quoted(command)}, leaves the operators out, "
                f"but the central model has {key}; give --set {key}=0"
            )
        if _FILTER.search(command):
            notes.append(
                f"the process of the header, {quoted(command)}, may leave diagrams out, while the weights "
                "are ratios of all diagrams; they hold only where those that are left out are small"
            )
    return notes


def can_exchange_gluon(reaction: Reaction) -> bool:
    """Whether a tree can have a gluon between two quark lines, with the other legs attached to those."""
    legs = reaction.all_incoming
    quarks = Counter(particle for particle in legs if particle.is_quark)
    others = [particle for particle in legs if not particle.is_quark]
    if quarks.total() < 4:
        return False
    if others and all(particle.spin == 0 for particle in others):  # a Higgs attaches to no massless quark
        return False
    keeps_flavours = all(quarks[particle] == quarks[particle.anti] for particle in quarks)
    has_neutrino = any(particle.is_fermion and not particle.charge for particle in others)
    has_charge = any(particle.charge for particle in others)
    has_w = any(particle.is_vector and particle.charge for particle in others) or (
        has_neutrino and has_charge
    )
    return keeps_flavours or has_w


def require_no_qcd(header: Header, reaction: Reaction) -> None:
    """Unless it is told otherwise, MadGraph takes the diagrams with the most gluons."""
    for command in header.commands if can_exchange_gluon(reaction) else ():
        if not _NO_QCD.search(command):
            raise InputError(
                f"the process of its header, {quoted(command)}, has QCD diagrams in {reaction}; {_QCD_ADVICE}"
            )


def require_electroweak_event(event: Event, section: Section) -> None:
    for _, text in section.lines[1 + len(event.particles) :]:
        if _POWER_OF_ALPHA_S.search(text):
            raise InputError(f"its <rscale> shows that it was made with QCD diagrams; {_QCD_ADVICE}")
    if event.has_yukawa_decay():
        raise InputError(
            "a Higgs decays to two fermions here, but they are massless in wsu2 and do not couple to it; "
            "reweight the events before that decay"
        )
