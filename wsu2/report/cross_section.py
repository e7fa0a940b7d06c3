"""A cross section as a table, JSON or CSV."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass

from wsu2.integration.collision import final_states
from wsu2.integration.cross_section import CrossSection
from wsu2.report.encoding import Record, csv_lines, json_text
from wsu2.report.numbers import good_digits, plain_text, rough_text
from wsu2.report.setups import colors_text, divisors_text, setup_facts, setup_record
from wsu2.report.tables import Heading, facts
from wsu2.theory.helicities import averaging, label, symmetry_factor
from wsu2.theory.setup import Setup, zero_reason


@dataclass(frozen=True)
class Collision:
    setup: Setup
    helicities: str
    sqrts: float
    result: CrossSection


def estimate_text(result: CrossSection) -> str:
    value, error = result.cross_section_pb, result.error_pb
    if not value or not error:
        return f"{value:g} pb"
    digits = max(1, 2 + math.floor(math.log10(value)) - math.floor(math.log10(error)))
    return f"{good_digits(value, value, digits)} +- {rough_text(error)} pb ({100 * error / value:.2g}%)"


def _record(collision: Collision) -> Record:
    reason = zero_reason(collision.setup)
    asked = {"helicities": label(collision.helicities), "sqrts": collision.sqrts}
    note = {"note": reason} if reason else {}
    return setup_record(collision.setup, "cm") | asked | asdict(collision.result) | note


def as_json(collision: Collision) -> list[str]:
    return [json_text(_record(collision))]


def as_csv(collision: Collision) -> Iterator[str]:
    names = ("process", "colors", "helicities", "sqrts", *asdict(collision.result))
    return csv_lines(names, [_record(collision)])


def as_table(collision: Collision, width: int) -> Iterator[str]:
    reason, result, colors = zero_reason(collision.setup), collision.result, colors_text(collision.setup)
    identical = symmetry_factor(final_states(collision.setup.reaction, collision.helicities))
    divisors = divisors_text(
        averaging(collision.setup.reaction, collision.helicities)._replace(identical=identical)
    )
    yield from facts(
        [
            *setup_facts(collision.setup, "cm"),
            ("sqrt(s)", f"{plain_text(collision.sqrts)} GeV"),
            ("helicities", label(collision.helicities) + (f", colors {colors}" if colors else "")),
            ("integrand", f"squared / {divisors}"),
            ("points", f"{result.points:,}, with the seed {result.seed}"),
            *([("note", reason)] if reason else []),
        ],
        width,
    )
    yield ""
    yield Heading(f"cross section = {estimate_text(result)}{'' if result.finished else ', UNFINISHED'}")
