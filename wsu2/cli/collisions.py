"""What xsec, events and width share."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any, NamedTuple

import click

import wsu2
from wsu2.beams.collider import collider_energy
from wsu2.beams.options import BeamOptions
from wsu2.cli import options
from wsu2.errors import InputError, located, printable
from wsu2.files.lhe.weighted_copy import CARD_WEIGHT_GROUP, WEIGHT_GROUP
from wsu2.files.points.settings import chosen_by
from wsu2.integration.collision import total_name
from wsu2.integration.options import RunOptions
from wsu2.numerics.numerals import real_text
from wsu2.theory.helicities import label
from wsu2.theory.reaction import has_arrow
from wsu2.theory.setup import Setup

_cuts_and_error = options.together(
    click.option(
        "--cut",
        "cuts",
        metavar="'pt(Z) > 50'",
        multiple=True,
        help="A cut that every point must pass. Repeatable.",
    ),
    click.option(
        "--rel-error",
        metavar="NUMBER",
        default=str(RunOptions.rel_error),
        show_default=True,
        help="Integrate until the standard error is this share of the result.",
    ),
)
_states = options.together(
    click.option(
        "--frame",
        metavar="cm|lab|w+,z",
        help="The frame of the helicities, or the legs that are at rest in it.  [default: cm]",
    ),
    click.option(
        "--mass-window",
        metavar="N",
        help="For a decay chain: how many widths a resonance may be off its pole.  [default: 15]",
    ),
)
_beams = options.together(
    click.option(
        "--beams",
        nargs=2,
        metavar="A B",
        help="The beams, if the first two legs are their partons: leptons for W, Z and photons, p or p~.",
    ),
    click.option(
        "--energies",
        "beam_energies",
        nargs=2,
        metavar="E1 E2",
        help="The energy of each beam, in place of --sqrts.",
    ),
    click.option(
        "--renormalization-scale", metavar="SCALE", help="For protons: that of alpha_s, if it is not --scale."
    ),
    click.option(
        "--uncertainties",
        is_flag=True,
        help="Also vary the scales by factors of 2, and take all members of the set, from the same points.",
    ),
    click.option("--isr", is_flag=True, help="Let lepton beams radiate photons before they collide."),
    click.option(
        "--polarization",
        nargs=2,
        metavar="P1 P2",
        help="The longitudinal polarization of each lepton or photon beam, from -1 to 1.",
    ),
    click.option(
        "--pdf",
        metavar="SET[/N]",
        help="For protons: an LHAPDF set, by its folder, name or number, and its member.",
    ),
    click.option("--scale", metavar="EXPRESSION", help="The scale of the beams' partons.  [default: ht/2]"),
)
_RUN_KEYS = tuple("beam_energies" if each.name == "energies" else each.name for each in fields(RunOptions))


def _keywords(**given: Any) -> dict[str, Any]:
    """To a command, `energies` are the values of sqrt(s)."""
    if "beam_energies" in given:
        given["energies"] = given.pop("beam_energies")
    return given


_models_and_work = options.together(
    click.option(
        "--vary",
        metavar="'[NAME:] KEY=V[,V]'",
        multiple=True,
        help="Also give other couplings, or mu_r, mu_f or pdf, from the same points. Repeatable.",
    ),
    click.option(
        "--expand",
        metavar="fT0,fM0|all",
        multiple=True,
        help="Also give each term of the expansion in these operators and kappas.",
    ),
    options.seed,
    click.option(
        "--scheduler", metavar="ADDRESS", help="Evaluate on this Dask cluster, not in local threads."
    ),
    options.gauge,
    options.jobs,
    options.gathered("run", _keywords, _RUN_KEYS),
)
# The argument `run`: keywords of Process.cross_section and Process.event_stream, or of Process.width.
run = options.together(_cuts_and_error, _beams, _states, _models_and_work)
decay_run = options.together(_cuts_and_error, _models_and_work)
histograms = click.option(
    "--histogram",
    "histograms",
    nargs=4,
    multiple=True,
    metavar="'pt(Z)' LOW HIGH BINS",
    help="The distribution of an observable. Repeatable.",
)
time_limit = click.option(
    "--time-limit", metavar="SECONDS", help="Stop after this long, and report what there is."
)


weight_group = click.option(
    "--weight-group",
    metavar="NAME",
    default=WEIGHT_GROUP,
    show_default=True,
    help="The group of new weights.",
)
weight_group_of_card = click.option(
    "--weight-group",
    metavar="NAME",
    help=f"The group of new weights.  [default: {WEIGHT_GROUP}; {CARD_WEIGHT_GROUP} with --card]",
)
reweight_card = click.option(
    "--card", metavar="PATH", help="Add the weights of this reweight card of MadGraph's."
)


def with_beams(settings: dict[str, Any], run: dict[str, Any]) -> dict[str, Any]:
    """Only the Standard Model has the leptons and protons that give partons, so it is then the default."""
    if run["beams"] is None or settings.get("name") is not None:
        return settings
    return settings | {"name": "sm"}


def chosen(settings: dict[str, Any]) -> tuple[wsu2.Process, str, list[str]]:
    """The process, its one helicity configuration, and notes on the model."""
    (process, configurations, _), remarks = chosen_by(settings)
    if len(configurations) > 1:
        raise InputError(
            f"--helicities: a {total_name(process.reaction)} takes one configuration; "
            "T and U sum over a leg's states"
        )
    return process, configurations[0], remarks


def collision_energies(setup: Setup, grid: list[float], run: dict[str, Any]) -> list[float]:
    """The values of sqrt(s): those that were given, or the one of the beams' energies."""
    if run["energies"] is None:
        return grid
    beams = BeamOptions(beams=run["beams"], energies=run["energies"], isr=run["isr"])
    energy = collider_energy(setup, grid[0] if grid else None, beams)
    return [energy] if isinstance(energy, float) else []


class Chosen(NamedTuple):
    """One process, or a sum of several."""

    process: wsu2.Process | wsu2.ProcessSum
    helicities: str | None  # for its methods
    summands: list[tuple[Setup, str]]  # with the helicities of each
    notes: list[str]


def chosen_sum(settings: dict[str, Any]) -> Chosen:
    """If one of several processes needs the Standard Model, all take it."""
    texts = settings["process"]
    if len(texts) == 1:
        process, symbols, remarks = chosen(settings | {"process": texts[0]})
        return Chosen(process, label(symbols), [(process.setup, symbols)], remarks)
    if stray := [text for text in texts[1:] if not has_arrow(text)]:
        raise click.UsageError(f"Got unexpected extra arguments ({' '.join(stray)})")
    found = [_chosen_among_several(settings | {"process": text}) for text in texts]
    if len({process.model for process, _, _ in found}) > 1:
        found = [_chosen_among_several(settings | {"process": text, "name": "sm"}) for text in texts]
    return Chosen(
        wsu2.ProcessSum([process for process, _, _ in found]),
        settings.get("helicities", [None])[0],
        [(process.setup, symbols) for process, symbols, _ in found],
        [remark for _, _, remarks in found for remark in remarks],
    )


def _chosen_among_several(settings: dict[str, Any]) -> tuple[wsu2.Process, str, list[str]]:
    with located(printable(settings["process"])):
        return chosen(settings)


def showing(
    update: Callable[..., None], rel_error: str, done: float = 0
) -> Callable[[wsu2.CrossSection], None]:
    """Show each estimate, with how much of its work is done."""

    def show(so_far: wsu2.CrossSection) -> None:
        wanted = float(real_text(rel_error)) * so_far.cross_section_pb
        share_done = (wanted / so_far.error_pb) ** 2 if so_far.error_pb else 0
        update(description=str(so_far), completed=done + min(share_done, 0.99))

    return show
