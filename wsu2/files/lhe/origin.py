"""Whether events were made with the |M|^2 that wsu2 has: the tree diagrams of their orders and filters.

Only then is the ratio of two such |M|^2 the ratio of two models' distributions.
"""

import re

from wsu2.errors import InputError, quoted
from wsu2.files.lhe.chains import every_part, ordinary_filters
from wsu2.files.lhe.event import Event, settings_for
from wsu2.files.lhe.filters import NO_FILTERS, written_filters
from wsu2.files.lhe.header import Header
from wsu2.files.lhe.sections import Section
from wsu2.theory.chains.text import is_chain
from wsu2.theory.model import Model

_REFUSED = {
    r"\[": "has loops or QCD corrections, and wsu2 has only the tree level",
}
POWER_OF_ALPHA_S = re.compile(r"<rscale>\s*+0*+[1-9]")


def origin_notes(header: Header) -> list[str]:
    """Refuse what the header shows to be made otherwise, and remark on what is only nearly the same."""
    notes = []
    for command in header.commands:
        for pattern, reason in _REFUSED.items():
            if re.search(pattern, command):
                raise InputError(f"the process of its header, {quoted(command)}, {reason}")
    for command in dict.fromkeys(header.texts_of()):
        filters = [each for each in map(written_filters, every_part(command)) if each != NO_FILTERS]
        if not filters:
            continue
        fact = f"the process of the header, {quoted(command)}, may leave diagrams out"
        if is_chain(command):
            are_kept = all(each.is_known for each in filters)
        else:
            are_kept = all(ordinary_filters(header, each) in filters for each in header.numbers_of(command))
        if are_kept:
            notes.append(f"{fact}, so the weights are ratios of those that it keeps, in the unitary gauge")
        else:
            notes.append(
                f"{fact}, while the weights are ratios of all diagrams; they hold only where those that are "
                "left out are small"
            )
    return notes


def require_known_event(event: Event, section: Section, model: Model, has_gluons: bool) -> None:
    """`has_gluons` says whether its process has any, with the orders that it was given."""
    for _, text in section.lines[1 + len(event.particles) :]:
        if not has_gluons and POWER_OF_ALPHA_S.search(text):
            raise InputError(
                "its <rscale> shows that it was made with QCD diagrams, which its process does not have "
                "here; give the orders that it had, as in --orders QED=2"
            )
    if event.has_massless_higgs_decay(model):
        raise InputError(
            "a Higgs decays to two fermions here, which are massless in the model and so do not couple to "
            f"it; give {settings_for(event.masses_beyond(model))}, or reweight the events before that decay"
        )
