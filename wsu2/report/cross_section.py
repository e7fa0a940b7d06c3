"""Cross sections and their histograms as a table, JSON or CSV."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from wsu2.beams.kinds import natural_polarization
from wsu2.errors import printable
from wsu2.integration.collision import final_states
from wsu2.integration.results import CrossSection
from wsu2.report import uncertainties
from wsu2.report.encoding import Record, csv_lines, json_lines, json_text
from wsu2.report.estimates import Measure, Table, total_text
from wsu2.report.numbers import plain_text
from wsu2.report.setups import (
    colors_text,
    divisors_text,
    scheme_text,
    setup_cells,
    setup_columns,
    setup_facts,
    setup_record,
)
from wsu2.report.tables import Heading, columns, facts
from wsu2.theory.chains.text import is_chain
from wsu2.theory.helicities import averaging, is_sum, label, physical, symmetry_factor
from wsu2.theory.setup import Setup, zero_reason

_CROSS_SECTION = Measure("cross_section", "pb")
_TOTALS = (*_CROSS_SECTION.keys, "points", "finished", "seed")
_STATE_NAMES = {
    "+": "+1",
    "-": "-1",
    "L": "longitudinal",
    "0": "none",
    "T": "transverse",
    "U": "unpolarized",
    "P": "unpolarized",
}
_POLARIZATIONS = ("polarization_1", "polarization_2")


@dataclass(frozen=True)
class Collisions:
    setup: Setup
    helicities: str
    results: dict[float, CrossSection]  # by sqrt(s)
    is_range: bool

    @property
    def beam_helicities(self) -> str:
        """The physical ones. A neutrino has only one."""
        reaction = self.setup.reaction
        symbols = physical(reaction, self.setup.convention, self.helicities)[:2]
        for leg, symbol in enumerate(symbols):
            if is_sum(symbol) and (degree := natural_polarization(reaction.particles[leg])):
                symbols = symbols[:leg] + ("+" if degree > 0 else "-") + symbols[leg + 1 :]
        return symbols

    @property
    def names(self) -> Record:
        """What stands for the setup's own entries, where several processes are added."""
        if not self.first.processes:
            return {}
        return {"process": " + ".join(self.first.processes)}

    @property
    def zero_reason(self) -> str | None:
        return None if self.first.processes else zero_reason(self.setup)

    @property
    def first(self) -> CrossSection:
        """It has the cuts, the beams and the seed of them all."""
        return next(iter(self.results.values()))

    @property
    def has_other_beams(self) -> bool:
        """Whether they are not the first two legs."""
        return self.first.beams not in ((), self.setup.reaction.names[:2])

    @property
    def has_unequal_energies(self) -> bool:
        """Beyond what the masses of two beams with equal momenta give."""
        if self.is_range or not self.first.energies:
            return False
        first, second = self.first.energies
        masses = [float(mass) for mass in self.setup.reaction.masses(self.setup.model)[:2]]
        return first != second and not math.isclose(
            first**2 - second**2, masses[0] ** 2 - masses[1] ** 2, rel_tol=1e-3
        )


def _beams(result: CrossSection) -> Record:
    return {"polarization": list(result.polarization), "pdf": result.pdf, "scale": result.scale}


def _records(run: Collisions) -> Iterator[Record]:
    reason = run.zero_reason
    for sqrts, result in run.results.items():
        record: Record = {"sqrts": sqrts} | {key: getattr(result, key) for key in _TOTALS}
        record["histograms"] = uncertainties.with_bands(_CROSS_SECTION.histograms(result), result)
        if reason:
            record["note"] = reason
        record |= _CROSS_SECTION.parts(result) | _CROSS_SECTION.coupling_orders(result)
        if run.is_range:
            record["uncertainties"] = result.uncertainties
        yield record | _processes(result)


def _processes(total: CrossSection) -> Record:
    """Only a sum of processes has this key."""
    records = [
        {"process": text}
        | _CROSS_SECTION.estimate(each)
        | {"share": _share(each, total)}
        | {"histograms": _CROSS_SECTION.histograms(each)}
        for text, each in total.processes.items()
    ]
    return {"processes": records} if records else {}


def _share(part: CrossSection, total: CrossSection) -> float:
    return part.cross_section_pb / total.cross_section_pb if total.cross_section_pb else 0.0


def as_json(run: Collisions) -> Iterator[str]:
    head = (
        setup_record(run.setup, run.first.frame)
        | run.names
        | {
            "helicities": label(run.helicities),
            "cuts": run.first.cuts,
        }
    )
    head["physical_beam_helicities"] = run.beam_helicities.replace("P", "U")
    del head["width_scheme"]
    tail = _beams(run.first) | {"width_scheme": run.first.width_scheme}
    if run.first.mass_window is not None:
        tail["mass_window"] = run.first.mass_window
    tail |= {"beams": run.first.beams, "energies": None if run.is_range else run.first.energies}
    tail["isr"] = run.first.isr
    if not run.is_range:
        tail["uncertainties"] = run.first.uncertainties
    tail["renormalization_scale"] = run.first.renormalization_scale or run.first.scale
    if run.is_range:
        return json_lines(head, _records(run), lambda: tail)
    record = next(_records(run))
    tail |= {key: record.pop(key) for key in ("coupling_orders", "processes") if key in record}
    return iter([json_text(head | record | tail)])


def as_csv(run: Collisions) -> Iterator[str]:
    """A row for each total, and after it one for each bin, which has an `observable`.

    Each variation and each term follows in the same way. Its rows hold the central model's parameters.
    """
    shared = (
        setup_cells(run.setup, run.first.frame)
        | run.names
        | _beams(run.first)
        | {"width_scheme": run.first.width_scheme}
    )
    shared |= {"helicities": label(run.helicities), "cuts": "; ".join(run.first.cuts)}
    shared |= dict(zip(_POLARIZATIONS, run.first.polarization, strict=True))

    of_chain = {} if run.first.mass_window is None else {"mass_window": run.first.mass_window}
    of_collider = _collider_cells(run)
    shared |= of_chain | of_collider

    rows = (
        row
        for record, result in zip(_records(run), run.results.values(), strict=True)
        for row in _csv_rows(shared | record, result)
    )
    names = ("process", "colors", "helicities", "sqrts", *_TOTALS, "cuts", "observable", "low", "high")
    return csv_lines(
        (
            *names,
            *setup_columns(run.setup.model),
            *_POLARIZATIONS,
            "pdf",
            "scale",
            "variation",
            "term",
            *of_chain,
            *of_collider,
            *(uncertainties.COLUMNS if run.first.uncertainties else ()),
        ),
        rows,
    )


def _collider_cells(run: Collisions) -> Record:
    """Only what the process and sqrt(s) do not tell."""
    result = run.first
    cells: Record = {}
    if run.has_other_beams:
        cells |= dict(zip(("beam_1", "beam_2"), result.beams, strict=True))
    if run.has_unequal_energies:
        cells |= dict(zip(("energy_1", "energy_2"), result.energies, strict=True))
    if result.isr:
        cells["isr"] = True
    if result.renormalization_scale is not None:
        cells["renormalization_scale"] = result.renormalization_scale
    return cells


def _csv_rows(record: Record, result: CrossSection) -> Iterator[Record]:
    """Those of a sum are followed by the rows of each process, under its own text."""
    yield from (row | uncertainties.cells(result, row) for row in _CROSS_SECTION.csv_rows(record))
    alone: Record = {"variations": [], "expansion": [], "coupling_orders": []}
    for own in record.get("processes", ()):
        yield from _CROSS_SECTION.csv_rows(record | alone | own)


def beams_text(run: Collisions) -> str:
    result = run.first
    if result.beams == ("p", "p"):
        parts = ["protons"]
    elif result.scale is None and not run.has_other_beams:
        parts = [_whole_beams_text(run)]
    else:
        beams = zip(result.beams, result.polarization, strict=True)
        names = [f"{name} polarized by {degree:+g}" if degree else name for name, degree in beams]
        parts = ["{} (+z), {} (-z)".format(*names)]
    if run.has_unequal_energies:
        parts.append("of {} and {} GeV".format(*map(plain_text, result.energies)))
    if result.isr:
        parts.append("with initial-state radiation")
    if result.scale is not None:
        source = "their spectra" if result.pdf is None else f"the densities {printable(result.pdf)}"
        parts.append(f"with {source} at the scale {_scale_text(result.scale)}")
    if result.renormalization_scale is not None:
        parts.append(f"and alpha_s at {_scale_text(result.renormalization_scale)}")
    return ", ".join(parts)


def _scale_text(scale: float | str) -> str:
    return printable(scale) if isinstance(scale, str) else f"{plain_text(scale)} GeV"


def _whole_beams_text(run: Collisions) -> str:
    result = run.first
    beams = []
    for leg, degree in enumerate(result.polarization):
        state = f"polarized by {degree:+g}" if degree else _STATE_NAMES[run.beam_helicities[leg]]
        beams.append(f"{run.setup.reaction.names[leg]} {state}")
    return "physical helicities: {} (+z), {} (-z)".format(*beams)


def _integrand_text(run: Collisions) -> str:
    reaction = run.setup.reaction
    has_shares = any(run.first.polarization) or run.has_other_beams
    if reaction.is_inclusive or run.names or run.first.mass_window is not None or has_shares:
        return "squared, averaged over the beams' states, with each final state counted once"
    identical = symmetry_factor(final_states(reaction, run.helicities))
    factors = averaging(reaction, run.beam_helicities + run.helicities[2:])
    return f"squared / {divisors_text(factors._replace(identical=identical))}"


def about(run: Collisions) -> list[tuple[str, str]]:
    widths = scheme_text(run.setup, run.first.width_scheme)
    entries = list((dict(setup_facts(run.setup, run.first.frame)) | {"widths": widths} | run.names).items())
    if not run.is_range:
        entries.append(("sqrt(s)", f"{plain_text(next(iter(run.results)))} GeV"))
    helicities = label(run.helicities)
    if colors := colors_text(run.setup):
        helicities += f", colors {colors}"
    entries += [
        ("helicities", helicities),
        ("beams", beams_text(run)),
        ("cuts", printable("; ".join(run.first.cuts)) or "none"),
        ("integrand", _integrand_text(run)),
    ]
    if any(map(is_chain, run.first.processes or [str(run.setup.reaction)])):
        entries.append(
            ("resonances", f"pole approximation, within {run.first.mass_window:g} widths of each mass")
        )
    elif run.first.mass_window is not None:
        entries.append(("filter $", f"within {run.first.mass_window:g} widths of the mass"))
    if reason := run.zero_reason:
        entries.append(("note", reason))
    return entries


def as_table(run: Collisions, width: int) -> Iterator[str]:
    points = sum(result.points for result in run.results.values())
    yield from facts([*about(run), ("points", f"{points:,}, with the seed {run.first.seed}")], width)
    yield ""
    if run.is_range:
        rows = ((f"{sqrts:.12g}", total_text(result)) for sqrts, result in run.results.items())
        yield from columns(("sqrt(s)/GeV", "cross section"), rows, width)
    else:
        yield Heading(f"cross section = {total_text(run.first)}")
    for sqrts, result in run.results.items():
        for title, titles, cells in _details(run, result):
            yield ""
            yield Heading(f"{title} at {sqrts:.12g} GeV" if run.is_range else title)
            yield from columns(titles, cells, width)


def _details(run: Collisions, result: CrossSection) -> Iterator[Table]:
    """The tables that follow the total."""
    yield from uncertainties.tables(result)
    if result.processes:
        rows = [
            (text, *_CROSS_SECTION.cells(each), f"{_share(each, result):.2%}")
            for text, each in result.processes.items()
        ]
        yield "processes", ("process", "pb", "error", "share"), rows
    if run.setup.reaction.is_inclusive or len(result.subprocesses) > max(1, len(result.processes)):
        has_both = result.beams == ("p", "p") or run.has_other_beams
        title = "subprocesses, each for both orders of the beams" if has_both else "subprocesses"
        yield _CROSS_SECTION.subprocess_table(title, result)
    yield from _CROSS_SECTION.tables(uncertainties.as_asked(result))
