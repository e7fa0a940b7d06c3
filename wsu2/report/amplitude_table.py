"""Amplitudes as a table that shows no more digits than hold."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby

from wsu2.files.sample import Sample, by_sample
from wsu2.numerics.precision import DOUBLE, Precision
from wsu2.plans.assembly import Order
from wsu2.report.numbers import bound_text, good_digits, unit_text
from wsu2.report.results import Question, Request, Result, Value
from wsu2.report.setups import GAUGE_NAMES, colors_text, divisors_text, order_text, setup_facts
from wsu2.report.tables import Heading, columns, facts, fits, paragraph
from wsu2.theory.helicities import label
from wsu2.theory.setup import Setup


def value_cells(value: Value, asked: Precision, is_real: bool) -> tuple[str, str, str]:
    """The real part, the imaginary part and the digits. A blank holds the place of a sign."""
    used = (
        ""
        if value.precision == (DOUBLE.name if asked.bits == DOUBLE.bits else asked.name)
        else value.precision
    )
    if not value.error and not value.number:
        return " 0", "" if is_real else " 0", "exact"
    if not value.digits:
        return f" 0 within {bound_text(value.bound)}", "", _digits_text(0, used)
    shown, size = min(value.digits, asked.digits), abs(value.number)
    parts = [good_digits(part, size, shown) for part in (value.number.real, value.number.imag)]
    real, imaginary = (part if part.startswith("-") else f" {part}" for part in parts)
    return real, "" if is_real else imaginary, _digits_text(shown, used)


def _digits_text(digits: int, precision: str) -> str:
    return f"{digits} ({precision})" if precision else str(digits)


def value_columns(title: str, rows: list[tuple[str, ...]], width: int) -> Iterator[str]:
    """Rows of a name and its `value_cells`. Without room, an imaginary part goes under its real part."""
    titles: tuple[str, ...] = (title, " real", " imaginary", "digits")
    if any(row[2] for row in rows) and fits(titles, rows, width):
        return columns(titles, rows, width)
    folded = []
    for name, real, imaginary, digits in rows:
        folded.append((name, real, digits))
        if imaginary not in ("", " 0"):
            folded.append(("", f"{imaginary.replace(' ', '+')}i", ""))
    titles = (title, " value", "digits")
    if fits(titles, folded, width):
        return columns(titles, folded, width)
    return (
        line for name, part, digits in folded for line in _one_a_line(f"{title} {name}".strip(), part, digits)
    )


def _one_a_line(name: str, part: str, digits: str) -> list[str]:
    return [f"{name}, digits: {digits}", part] if digits else [part]


def sum_cells(result: Result, asked: Precision) -> tuple[str, str, str]:
    """`squared`, `averaged` and their digits."""
    squared, averaged = (value_cells(value, asked, is_real=True) for value in result.squares())
    return squared[0].strip(), averaged[0].strip(), squared[2]


def method_facts(setup: Setup, request: Request) -> list[tuple[str, str]]:
    power = 4 - setup.reaction.size
    units = f"amplitudes in {unit_text(power)}, squares in {unit_text(2 * power)}"
    assembly = ", sum over traces" if request.assembly == "traces" else ""
    return [
        ("method", f"{GAUGE_NAMES[request.gauge]}{assembly}, precision {request.precision.name}"),
        ("units", units if power else "amplitudes are dimensionless (GeV^0)"),
    ]


def question_text(question: Question) -> str:
    colors = colors_text(question.setup)
    return f"helicities {label(question.helicities)}" + (f", colors {colors}" if colors else "")


@dataclass
class Notes:
    """What a reader needs to know beside the numbers, each thing once."""

    request: Request
    divisors: dict[str, Question] = field(default_factory=dict)  # with the first question that has them
    remarks: dict[str, None] = field(default_factory=dict)

    def add(self, question: Question) -> None:
        if question.full is None:
            self._remark("Plain W legs have a full amplitude only with --colors: one for each leg, or 'sum'.")
            if self.request.orders.leaves_out(question.setup.reaction):
                self._remark(
                    "Only the first ordering is shown: --primitives gives all, and --order names some."
                )
            return
        self.divisors.setdefault(divisors_text(question.full.averaging), question)
        if question.full.zero_reason:
            colors = colors_text(question.setup)
            which = f" with colors {colors}" if colors else ""
            self._remark(f"The amplitude{which} is exactly 0: {question.full.zero_reason}.")

    def _remark(self, text: str) -> None:
        self.remarks[text] = None

    def lines(self, width: int) -> Iterator[str]:
        for divisors, question in self.divisors.items():
            where = f", as for {question_text(question)}" if len(self.divisors) > 1 else ""
            yield from paragraph(f"averaged = squared / {divisors}{where}", width)
        yield from (line for remark in self.remarks for line in paragraph(remark, width))


def as_table(samples: list[Sample], request: Request, results: Iterable[Result], width: int) -> Iterator[str]:
    for sample, group in by_sample(samples, results):
        if sample is not samples[0]:
            yield ""
        yield from facts(setup_facts(sample.setup) + method_facts(sample.setup, request), width)
        notes = Notes(request)
        for only_sums, run in groupby(_noting(group, notes), _is_only_a_sum):
            yield from (_sums if only_sums else _blocks)(run, request.precision, width)
        yield ""
        yield from notes.lines(width)


def _noting(results: Iterable[Result], notes: Notes) -> Iterator[Result]:
    question = None
    for result in results:
        if result.question is not question:
            question = result.question
            notes.add(question)
        yield result


def _is_only_a_sum(result: Result) -> bool:
    return bool(result.question.full and result.question.full.squared and not result.primitives)


def _sums(results: Iterable[Result], asked: Precision, width: int) -> Iterator[str]:
    rows = (
        (str(r.point), label(r.question.helicities), colors_text(r.question.setup), *sum_cells(r, asked))
        for r in results
    )
    yield ""
    yield from columns(("point", "helicities", "colors", "squared", "averaged", "digits"), rows, width)


def _blocks(results: Iterable[Result], asked: Precision, width: int) -> Iterator[str]:
    for result in results:
        yield ""
        yield from map(Heading, paragraph(f"point {result.point}, {question_text(result.question)}", width))
        yield from value_columns("", list(_block_rows(result, asked)), width)


def _block_rows(result: Result, asked: Precision) -> Iterator[tuple[str, ...]]:
    full, primitives = result.question.full, result.question.primitives
    if full and result.full:
        if not full.squared:
            yield "amplitude", *value_cells(result.full, asked, is_real=False)
        for name, value in zip(("squared", "averaged"), result.squares(), strict=True):
            yield name, *value_cells(value, asked, is_real=True)
    squared = bool(primitives and primitives.squared)
    for order, value in result.by_order():
        yield primitive_name(order, squared), *value_cells(value, asked, is_real=squared)


def primitive_name(order: Order, squared: bool) -> str:
    return f"sum |A({order_text(order)})|^2" if squared else f"A({order_text(order)})"
