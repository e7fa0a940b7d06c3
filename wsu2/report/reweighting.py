"""The summary of a reweighting."""

from collections.abc import Iterator

from wsu2.errors import printable
from wsu2.files.reweight import Reweighted


def as_table(result: Reweighted) -> Iterator[str]:
    rows = [("id", "ratio", "error", "sigma [pb]", "effective events")]
    for each in result.weights.values():
        sigma = "" if each.cross_section_pb is None else f"{each.cross_section_pb:.5g}"
        ratio = f"{each.ratio:.5g}"
        rows.append(
            (printable(each.id), ratio, f"{each.ratio_error:.2g}", sigma, f"{each.effective_events:,.1f}")
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *numbers in rows:
        cells = (number.rjust(width) for number, width in zip(numbers, widths[1:], strict=True))
        yield "  ".join([name.ljust(widths[0]), *cells])
