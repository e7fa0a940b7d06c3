"""What the reports of cross sections and of widths share: estimates, histograms and variations."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from wsu2.errors import printable
from wsu2.report.encoding import Record
from wsu2.report.numbers import rough_text

if TYPE_CHECKING:
    from wsu2.decays.results import Width
    from wsu2.integration.results import CrossSection

Result: TypeAlias = "CrossSection | Width"
Row: TypeAlias = tuple[str, ...]
Table: TypeAlias = tuple[str, Row, list[Row]]  # its title, the titles of its columns, and its rows

_BAR_WIDTH = 30
_SUBPROCESS_ROWS = 10


class Measure(NamedTuple):
    """What is integrated. Its name and its unit make the keys of a result and of its records."""

    name: str
    unit: str

    def key(self, name: str) -> str:
        return f"{name}_{self.unit.lower()}"

    @property
    def keys(self) -> tuple[str, str]:
        """Of the value and of its error."""
        return self.key(self.name), self.key("error")

    def estimate(self, result: Result) -> Record:
        return {key: getattr(result, key) for key in self.keys}

    def histograms(self, result: Result) -> list[Record]:
        return [self._histogram(*each) for each in result.histograms.items()]

    def _histogram(self, observable: str, histogram: Any) -> Record:
        values = histogram.values(flow=True).tolist()
        errors = np.sqrt(histogram.variances(flow=True)).tolist()
        return {
            "observable": observable,
            "edges": [float(f"{edge:.15g}") for edge in histogram.axes[0].edges],
            self.key(self.name): values[1:-1],
            self.key("error"): errors[1:-1],
            self.key("underflow"): values[0],
            self.key("overflow"): values[-1],
            self.key("underflow_error"): errors[0],
            self.key("overflow_error"): errors[-1],
        }

    def parts(self, result: Result) -> Record:
        """The records of the subprocesses, of the variations and of the terms."""

        def with_histograms(each: Result) -> Record:
            return self.estimate(each) | {"histograms": self.histograms(each)}

        return {
            "subprocesses": [
                {"process": text} | self.estimate(each) for text, each in result.subprocesses.items()
            ],
            "variations": [
                {"changes": each.changes} | with_histograms(each) | {"id": each.id}
                for each in result.variations
            ],
            "expansion": [{"term": term} | with_histograms(each) for term, each in result.expansion.items()],
        }

    def coupling_orders(self, result: Result) -> Record:
        """Only a result that mixes orders has this key."""
        records = [
            {"orders": orders} | self.estimate(each) | {"histograms": self.histograms(each)}
            for orders, each in result.coupling_orders.items()
        ]
        return {"coupling_orders": records} if records else {}

    def _bins(self, histogram: Record) -> Iterator[tuple[float, float, float, float]]:
        """The edges, the value and the error of each bin, from the underflow to the overflow."""
        edges = [-np.inf, *histogram["edges"], np.inf]
        values, errors = (
            [
                histogram[self.key(f"underflow{ending}")],
                *histogram[key],
                histogram[self.key(f"overflow{ending}")],
            ]
            for key, ending in zip(self.keys, ("", "_error"), strict=True)
        )
        return zip(edges, edges[1:], values, errors, strict=False)

    def csv_rows(self, record: Record) -> Iterator[Record]:
        """A row for the total, and after it one for each bin and each decay. Variations and terms follow."""
        variations = [each | {"variation": each["id"]} for each in record["variations"]]
        by_order = [each | {"term": each["orders"]} for each in record.get("coupling_orders", ())]
        for own in (record, *variations, *record["expansion"], *by_order):
            total = record | own
            yield total
            for histogram in total["histograms"]:
                for numbers in self._bins(histogram):
                    one_bin = dict(zip(("low", "high", *self.keys), numbers, strict=True))
                    yield total | one_bin | {"observable": histogram["observable"]}
            for decay in total.get("decays", ()):
                yield total | decay

    def cells(self, result: Result) -> Row:
        return _cells(*self.estimate(result).values())

    def subprocess_table(self, title: str, result: Result) -> Table:
        """The largest ones, and the sum of the others. That has no error, since they may share points."""
        sizes = {text: getattr(each, self.key(self.name)) for text, each in result.subprocesses.items()}
        shown = sorted(sizes, key=lambda text: -abs(sizes[text]))
        left_out = []
        if len(shown) > _SUBPROCESS_ROWS:
            shown, left_out = shown[: _SUBPROCESS_ROWS - 1], shown[_SUBPROCESS_ROWS - 1 :]
        rows = [(text, *self.cells(result.subprocesses[text])) for text in shown]
        if left_out:
            rest = sum(sizes[text] for text in left_out)
            rows.append((f"{len(left_out)} more, in --format json", f"{rest:.2e}", ""))
        return title, ("process", self.unit, "error"), rows

    def tables(self, result: Result) -> Iterator[Table]:
        """Of the variations, the terms and all histograms."""
        variations: Mapping[str, Result] = {each.id: each for each in result.variations}
        for title, heading, others in (
            ("terms of |M|^2", "orders", result.coupling_orders),
            ("variations", "model", variations),
            ("expansion, at unit coefficients", "term", result.expansion),
        ):
            if others:
                rows = [(name, *self.cells(each), self._ratio(each, result)) for name, each in others.items()]
                yield title, (heading, self.unit, "error", "over central"), rows
        titles = ("from", "to", self.unit, "error", "")
        for ending, each in with_endings(result).items():
            for histogram in self.histograms(each):
                yield printable(histogram["observable"]) + ending, titles, self._histogram_rows(histogram)

    def _ratio(self, other: Result, central: Result) -> str:
        own, whole = (getattr(each, self.key(self.name)) for each in (other, central))
        return f"{own / whole:.4g}" if whole else ""

    def _histogram_rows(self, histogram: Record) -> list[Row]:
        bins = list(self._bins(histogram))
        largest = max(abs(value) for _, _, value, _ in bins) or 1
        rows: list[Row] = []
        for low, high, value, error in bins:
            if low == -np.inf:
                edges = ("underflow", "")
            elif high == np.inf:
                edges = ("overflow", "")
            else:
                edges = (f"{low:.8g}", f"{high:.8g}")
            bar = ("#" if value > 0 else "-") * round(_BAR_WIDTH * abs(value) / largest)
            rows.append((*edges, *_cells(value, error), bar))
        return rows


def with_endings(result: Any) -> dict[str, Any]:
    """A result, its variations and its terms, by what ends the titles of their tables."""
    variations = {f" with {each.id}": each for each in result.variations}
    terms = result.expansion | result.coupling_orders
    return {"": result} | variations | {f", term {term}": each for term, each in terms.items()}


def total_text(result: Result) -> str:
    return str(result) if result.finished else f"{result}, UNFINISHED"


def _cells(value: float, error: float) -> Row:
    """The value has the digits that its error allows."""
    digits = 4
    if value and error:
        digits = int(np.clip(2 + np.floor(np.log10(abs(value))) - np.floor(np.log10(error)), 1, 8))
    return rough_text(value, digits), rough_text(error)
