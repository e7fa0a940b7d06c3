"""The uncertainties from the scales and the parton densities, in tables, JSON and CSV."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wsu2.errors import printable
from wsu2.integration.results import CrossSection
from wsu2.report.encoding import Record
from wsu2.report.estimates import Table
from wsu2.report.numbers import rough_text

COLUMNS = ("scale_down_pb", "scale_up_pb", "pdf_down_pb", "pdf_up_pb")
_MEANINGS = {"scale": "the envelope of factors of 2", "pdf": "one standard deviation"}


def as_asked(result: CrossSection) -> CrossSection:
    """Without the many variations that its bands stand for."""
    return replace(result, variations=[each for each in result.variations if not each.is_for_band])


def with_bands(histograms: list[Record], result: CrossSection) -> list[Record]:
    if not result.bands:
        return histograms
    return [
        record
        | {"uncertainties": {name: np.array(band).tolist() if band else None for name, band in bands.items()}}
        for record, bands in zip(histograms, result.bands.values(), strict=True)
    ]


def cells(result: CrossSection, row: Record) -> Record:
    """For a row of CSV. Only the central total and its bins have any."""
    if not result.uncertainties or "variation" in row or "term" in row:
        return {}
    sizes = result.uncertainties
    if observable := row.get("observable"):
        if not np.isfinite([row["low"], row["high"]]).all():
            return {}
        at = result.histograms[observable].axes[0].index((row["low"] + row["high"]) / 2)
        bands = (result.bands or {})[observable]
        sizes = {
            name: (float(band.down[at]), float(band.up[at])) if band else None for name, band in bands.items()
        }
    return {
        f"{name}_{way}_pb": size
        for name, pair in sizes.items()
        if pair
        for way, size in zip(("down", "up"), pair, strict=True)
    }


def _in_per_cent(down: float, up: float, central: float) -> str:
    return f"-{100 * down / abs(central):.3g}% +{100 * up / abs(central):.3g}%" if central else ""


def tables(result: CrossSection) -> Iterator[Table]:
    if not result.uncertainties:
        return
    rows: list[tuple[str, ...]] = []
    for name, sizes in result.uncertainties.items():
        if sizes:
            share = _in_per_cent(*sizes, result.cross_section_pb)
            rows.append((name, *(rough_text(size, 3) for size in sizes), share, _MEANINGS[name]))
        elif result.pdf is not None:
            rows.append((name, "", "", "", "the set has no error members"))
    yield "uncertainties", ("from", "down / pb", "up / pb", "", ""), rows
    for observable, all_bands in (result.bands or {}).items():
        histogram = result.histograms[observable]
        edges = histogram.axes[0].edges
        bands = {name: band for name, band in all_bands.items() if band}
        rows = [
            (
                f"{edges[at]:.8g}",
                f"{edges[at + 1]:.8g}",
                *(_in_per_cent(band.down[at], band.up[at], value) for band in bands.values()),
            )
            for at, value in enumerate(histogram.values())
        ]
        yield f"uncertainties of {printable(observable)}", ("from", "to", *bands), rows
