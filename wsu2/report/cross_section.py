"""A cross section as a table, JSON or CSV."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass

from wsu2.engine.job import Job
from wsu2.integration.collision import final_states
from wsu2.integration.cross_section import CrossSection
from wsu2.report.encoding import Record, csv_lines, json_text
from wsu2.report.numbers import good_digits, plain_text, rough_text
from wsu2.report.setups import colors_text, divisors_text, setup_facts, setup_record
from wsu2.report.tables import Heading, facts
from wsu2.theory.helicities import label, symmetry_factor
from wsu2.theory.setup import Setup


@dataclass(frozen=True)
class Collision:
    setup: Setup
    job: Job
    sqrts: float
    result: CrossSection


def estimate_text(result: CrossSection) -> str:
    value, error = result.cross_section_pb, result.error_pb
    if not value or not error:
        return f"{value:g} pb"
    digits = max(1, 2 + math.floor(math.log10(value)) - math.floor(math.log10(error)))
    return f"{good_digits(value, value, digits)} +- {rough_text(error)} pb ({100 * error / value:.2g}%)"


def _record(collision: Collision) -> Record:
    job = collision.job
    asked = {"helicities": label(job.helicities), "sqrts": collision.sqrts}
    note = {"note": job.zero_reason} if job.zero_reason else {}
    return setup_record(collision.setup) | asked | asdict(collision.result) | note


def as_json(collision: Collision) -> list[str]:
    return [json_text(_record(collision))]


def as_csv(collision: Collision) -> Iterator[str]:
    names = ("process", "colors", "helicities", "sqrts", *asdict(collision.result))
    return csv_lines(names, [_record(collision)])


def as_table(collision: Collision, width: int) -> Iterator[str]:
    job, result, colors = collision.job, collision.result, colors_text(collision.setup)
    identical = symmetry_factor(final_states(job.reaction, job.helicities))
    divisors = divisors_text(job.averaging._replace(identical=identical))
    yield from facts(
        [
            *setup_facts(collision.setup),
            ("sqrt(s)", f"{plain_text(collision.sqrts)} GeV"),
            ("helicities", label(job.helicities) + (f", colors {colors}" if colors else "")),
            ("integrand", f"squared / {divisors}"),
            ("points", f"{result.points:,}, with the seed {result.seed}"),
            *([("note", job.zero_reason)] if job.zero_reason else []),
        ],
        width,
    )
    yield ""
    yield Heading(f"cross section = {estimate_text(result)}{'' if result.finished else ', UNFINISHED'}")
