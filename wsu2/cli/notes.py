"""What a command remarks on beside its results, on standard error."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from wsu2.cli.streams import tell
from wsu2.files.sample import Sample
from wsu2.report.terminal import is_terminal
from wsu2.theory.chains.chain import production_of
from wsu2.theory.chains.decays import notes_on_decays
from wsu2.theory.diagrams.gauge import notes_on_filters
from wsu2.theory.diagrams.lines import lines
from wsu2.theory.diagrams.selection import note_on_default, notes_on_insertions
from wsu2.theory.helicities import EXPLICIT
from wsu2.theory.model import inputs_of
from wsu2.theory.parameters import SELF_COUPLINGS, SWITCH
from wsu2.theory.setup import Setup

_BOOSTED = 1e-6  # the velocity of the centre of mass
_NEAR_POLE = 0.05  # of mH


def tell_notes(notes: Iterable[str]) -> None:
    for note in dict.fromkeys(notes):
        tell("note", note)


def on_models(setups: Iterable[Setup], form: str) -> Iterable[str]:
    """Where a default or a choice matters in a way that the user may not know of."""
    is_read = form == "table" or is_terminal(sys.stderr)  # a program that takes JSON or CSV needs no advice
    for setup in setups:
        yield from notes_on_filters([setup])
        yield from notes_on_insertions([setup])
        given = inputs_of(setup.model).keys()
        reaction = setup.reaction
        if (
            reaction.feels_self_coupling
            and not setup.model.higgs_self_coupling
            and given.isdisjoint((SWITCH, *SELF_COUPLINGS))
        ):
            yield (
                "Higgs self-couplings are off, as in the paper, so this result differs from the Standard "
                "Model's; choose with --higgs-self-coupling or --no-higgs-self-coupling"
            )
        has_real_vectors = any(each.is_vector and each.pdg for each in reaction.particles)
        if is_read and given.isdisjoint(("name", "mZ")) and has_real_vectors:
            yield "this is the paper's model, with mZ = mW and no photon; --model sm gives the Standard Model"


def on_orders(setups: Iterable[Setup]) -> Iterable[str]:
    """Where the default leaves out the QCD diagrams. One process speaks for all."""
    for setup in setups:
        production = production_of(setup.reaction)
        if note := note_on_default(production, [replace(setup, reaction=production)]):
            return [note]
        if notes := list(notes_on_decays(setup)):
            return notes
    return []


def on_frames(samples: Sequence[Sample]) -> Iterable[str]:
    for sample in samples:
        polarized = any(EXPLICIT not in symbols and set(symbols) - set("0UP") for symbols in sample.symbols)
        if polarized and sample.frame == "file":
            total = sample.points.momenta[:, : sample.process.reaction.incoming].sum(axis=1)
            if (np.abs(total[:, 1:]) > _BOOSTED * total[:, :1]).any():
                yield (
                    "helicities depend on the frame, and these momenta are boosted; "
                    "--frame cm gives those of the centre-of-mass frame"
                )


def on_higgs_pole(setup: Setup, low: float, high: float) -> Iterable[str]:
    """For a range of sqrt(s), or one energy as both ends."""
    higgs = None if setup.reaction.is_inclusive else lines(setup, (0, 1)).get("H")
    mH = float(setup.model.mH)
    if higgs and not higgs.width and low <= mH * (1 + _NEAR_POLE) and high >= mH * (1 - _NEAR_POLE):
        where = "this range crosses" if low < mH < high else f"sqrt(s) comes within {_NEAR_POLE:.0%} of"
        yield (
            f"{where} the Higgs pole at {mH:g} GeV; the Higgs has no width here, "
            "so values near it are too large"
        )
