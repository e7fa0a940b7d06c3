"""Amplitudes as a table that shows no more digits than hold."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, groupby

from wsu2.engine.job import gauge_of
from wsu2.numerics.precision import AUTO, DOUBLE, Precision
from wsu2.report.method import Method
from wsu2.report.numbers import bound_text, good_digits, unit_text
from wsu2.report.results import Computed, Result
from wsu2.report.setups import GAUGE_NAMES, colors_text, divisors_text, heading_of, order_text, setup_facts
from wsu2.report.tables import Heading, columns, facts, fits, paragraph
from wsu2.theory.diagrams.gauge import filter_removes_diagrams
from wsu2.theory.helicities import averaging, is_sum, label
from wsu2.theory.reaction import Order
from wsu2.theory.setup import Setup, zero_reason

_SHARE_DIGITS = 7  # of an amplitude in the table of all helicities, so that a row fits a line


def value_cells(value: Computed, asked: Precision, is_real: bool) -> tuple[str, str, str]:
    """The real part, the imaginary part and the digits. A blank holds the place of a sign."""
    used = "" if value.precision == (DOUBLE.name if asked is AUTO else asked.name) else value.precision
    if not value.error and not value.number:
        return " 0", "" if is_real else " 0", "exact"
    if not value.digits:
        return f" 0 within {bound_text(value.bound)}", "", _digits_text(0, used)
    shown = min(value.digits, asked.digits)
    size = abs(value.number)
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


def method_facts(setup: Setup, method: Method) -> list[tuple[str, str]]:
    power = 4 - setup.reaction.size
    gauge = gauge_of(setup, method.gauge)
    units = f"amplitudes in {unit_text(power)}, squares in {unit_text(2 * power)}"
    assembly = ", sum over traces" if method.assembly == "traces" else ""
    reason = "the filter" if filter_removes_diagrams(setup) else "kappa_V and kappa_2V"
    why = f" (for {reason})" if gauge != method.gauge else ""
    return [
        ("method", f"{GAUGE_NAMES[gauge]}{why}{assembly}, precision {method.precision.name}"),
        ("units", units if power else "amplitudes are dimensionless (GeV^0)"),
    ]


def asked_text(setup: Setup, helicities: str) -> str:
    colors = colors_text(setup)
    return f"helicities {label(helicities)}" + (f", colors {colors}" if colors else "")


@dataclass
class Notes:
    """What a reader needs to know beside the numbers, each thing once."""

    method: Method
    divisors: dict[str, str] = field(default_factory=dict)  # with the first helicities that have them
    remarks: dict[str, None] = field(default_factory=dict)

    def add(self, result: Result, shows_averaged: bool = True) -> None:
        setup = result.sample.process.setup
        if result.full is None:
            self._remark("Plain W legs have a full amplitude only with --colors: one for each leg, or 'sum'.")
            if self.method.orders.leaves_out(setup.reaction):
                self._remark(
                    "Only the first ordering is shown: --primitives gives all, and --order names some."
                )
            return
        if shows_averaged:
            divisors = divisors_text(averaging(setup.reaction, result.helicities))
            self.divisors.setdefault(divisors, asked_text(setup, result.helicities))
        if reason := zero_reason(setup):
            which = f" with colors {colors_text(setup)}" if colors_text(setup) else ""
            self._remark(f"The amplitude{which} is exactly 0: {reason}.")

    def _remark(self, text: str) -> None:
        self.remarks[text] = None

    def lines(self, width: int) -> Iterator[str]:
        for divisors, asked in self.divisors.items():
            where = f", as for {asked}" if len(self.divisors) > 1 else ""
            yield from paragraph(f"averaged = squared / {divisors}{where}", width)
        yield from (line for remark in self.remarks for line in paragraph(remark, width))


def as_table(method: Method, results: Iterable[Result], width: int) -> Iterator[str]:
    for index, (_, group) in enumerate(groupby(results, lambda result: heading_of(result.sample))):
        first = next(group)
        notes = Notes(method)
        setup = first.sample.process.setup
        if index > 0:
            yield ""
        about = setup_facts(setup, first.sample.frame, gauge=method.gauge)
        yield from facts(about + method_facts(setup, method), width)
        for show, run in groupby(_noting(chain([first], group), notes), _form):
            yield from show(run, method.precision, width)
        yield ""
        yield from notes.lines(width)


def _noting(results: Iterable[Result], notes: Notes) -> Iterator[Result]:
    seen = set()
    for result in results:
        if (result.sample, result.helicities) not in seen:
            seen.add((result.sample, result.helicities))
            notes.add(result)
        yield result


def _form(result: Result) -> Callable[[Iterable[Result], Precision, int], Iterator[str]]:
    if result.primitives:
        return _blocks
    if result.share is not None:
        return _all_helicities
    return _sums if result.is_squared and not result.terms else _blocks


def _sums(results: Iterable[Result], asked: Precision, width: int) -> Iterator[str]:
    rows = (
        (str(r.point), label(r.helicities), colors_text(r.sample.process.setup), *sum_cells(r, asked))
        for r in results
    )
    yield ""
    yield from columns(("point", "helicities", "colors", "squared", "averaged", "digits"), rows, width)


def _all_helicities(results: Iterable[Result], asked: Precision, width: int) -> Iterator[str]:
    """One line for each configuration, the largest first."""
    shown = replace(asked, digits=_SHARE_DIGITS) if asked.floats else asked

    def cells(result: Result) -> tuple[str, ...]:
        assert result.full and result.share is not None
        real, imaginary, _ = value_cells(result.full, shown, is_real=False)
        if result.is_squared:  # a sum over colours has no amplitude
            real = imaginary = ""
        share = f"{result.share:8.3%}"
        if 0 < result.share < 1e-5:
            share = f"{100 * result.share:.1e}%"
        square = value_cells(result.squares()[0], shown, is_real=True)[0]
        return result.helicities, real, imaginary, square, share, str(min(result.full.digits, asked.digits))

    for point, group in groupby(results, lambda result: result.point):
        ordered = sorted(group, key=lambda result: -round(result.share or 0, 12))
        total = ordered[0].total
        assert total
        yield ""
        yield from map(
            Heading, paragraph(f"point {point}, {asked_text(ordered[0].sample.process.setup, 'u')}", width)
        )
        whole = "100.000%" if total.number else "  0.000%"
        rows = [*map(cells, ordered), ("sum", "", "", value_cells(total, shown, is_real=True)[0], whole, "")]
        yield from columns(
            ("helicities", " real", " imaginary", " squared", "   share", "digits"), rows, width
        )


def _blocks(results: Iterable[Result], asked: Precision, width: int) -> Iterator[str]:
    for result in results:
        title = f"point {result.point}, {asked_text(result.sample.process.setup, result.helicities)}"
        yield ""
        yield from map(Heading, paragraph(title, width))
        yield from value_columns("", list(_block_rows(result, asked)), width)


def _block_rows(result: Result, asked: Precision) -> Iterator[tuple[str, ...]]:
    if result.full:
        if not result.is_squared:
            yield "amplitude", *value_cells(result.full, asked, is_real=False)
        for name, value in zip(("squared", "averaged"), result.squares(), strict=True):
            yield name, *value_cells(value, asked, is_real=True)
    for term in result.terms:
        yield f"squared, {term.orders}", *value_cells(term.squared, asked, is_real=True)
    for term in result.terms:
        yield f"averaged, {term.orders}", *value_cells(term.averaged, asked, is_real=True)
    squared = is_sum(result.helicities)
    for order, value in result.by_order():
        yield primitive_name(order, squared), *value_cells(value, asked, is_real=squared)


def primitive_name(order: Order, squared: bool) -> str:
    return f"sum |A({order_text(order)})|^2" if squared else f"A({order_text(order)})"
