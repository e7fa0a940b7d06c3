"""What all figures share. Without pyplot, they need no display and leave matplotlib's state alone."""

import importlib
import io
import os
from collections.abc import Sequence
from typing import IO, TYPE_CHECKING, cast

from wsu2.errors import InputError, missing_extra, printable, quoted
from wsu2.report.setups import parameters_text
from wsu2.report.tables import paragraph
from wsu2.theory.helicities import label
from wsu2.theory.model import Model
from wsu2.theory.particles import PARTICLES
from wsu2.theory.reaction import Reaction

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FORMATS = ("png", "pdf", "svg")
MOST_IN_LEGEND = 10
_MOST_INSIDE = 7
_GREEK = {
    "mu": r"\mu",
    "ta": r"\tau",
    "l": r"\ell",
    "ve": r"\nu_e",
    "vm": r"\nu_\mu",
    "vt": r"\nu_\tau",
    "vl": r"\nu_\ell",
}
MARKERS = "osD^v"


def figure_format(path: str) -> str:
    """Also checks that a figure can be drawn at all."""
    ending = os.path.splitext(path)[1][1:].lower()
    if ending not in _FORMATS:
        raise InputError(f"--plot {quoted(path)} must end in {', '.join('.' + form for form in _FORMATS)}")
    try:
        importlib.import_module("matplotlib.figure")
    except ModuleNotFoundError:
        raise missing_extra("--plot", "matplotlib", "plot") from None
    return ending


def new_panels(count: int, title: str, about: str) -> list["Axes"]:
    """Axes above each other.

    `about` stands under the title, in small type, and is never read as mathematics.
    """
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 1.4 + 3.2 * count), layout="constrained")
    figure.suptitle(title, fontsize="large")
    panels = [figure.add_subplot(count, 1, 1 + at) for at in range(count)]
    panels[0].set_title(
        "\n".join(paragraph(printable(about), 84)), fontsize="x-small", color="0.25", parse_math=False
    )
    for axes in panels:
        axes.tick_params(which="both", direction="in", top=True, right=True)
        axes.grid(alpha=0.25, linewidth=0.5)
    return panels


def new_axes(x_label: str, y_label: str, title: str, about: str = "") -> "Axes":
    (axes,) = new_panels(1, title, about)
    axes.set(xlabel=x_label, ylabel=y_label)
    return axes


def model_line(model: Model, self_coupling: bool = True) -> str:
    return f"model {model.name}: {parameters_text(model, digits=6, self_coupling=self_coupling)}"


def save(axes: "Axes", stream: IO[bytes], form: str) -> None:
    entries = len(axes.get_legend_handles_labels()[0])
    if entries > _MOST_INSIDE:
        axes.legend(fontsize="small", frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    elif entries:
        axes.legend(fontsize="small", framealpha=0.9, edgecolor="none")
    low, high = axes.get_xlim()
    if axes.get_xscale() == "log" and 0 < high < 30 * low and high < 1e5:  # 3 x 10^3 and 4 x 10^3 would touch
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(
            lambda x, _: f"{x:g}" if f"{x:e}"[0] in "235" or high < 3 * low else ""
        )
    picture = io.BytesIO()
    cast("Figure", axes.figure).savefig(picture, format=form, dpi=160)
    stream.write(picture.getvalue())


def _particle_math(name: str) -> str:
    particle = PARTICLES[name]
    stem = name.rstrip("+-~123")
    symbol = _GREEK.get(stem, stem)
    if name.endswith("~"):
        letter, mark, flavour = symbol.partition("_")
        return rf"\bar{{{letter}}}{mark}{flavour}"
    if name != stem:  # a charge, or a colour of the paper's model
        return f"{symbol}^{{{name.removeprefix(stem)}}}"
    return r"\gamma" if particle.is_vector and not particle.mass else symbol


def legs_math(names: Sequence[str]) -> str:
    symbols = list(map(_particle_math, names))
    if len(names) > 3 and len(set(names)) == 1:
        return f"{len(names)}\\,{symbols[0]}"
    return "\\,".join(symbols)


def process_title(reaction: Reaction) -> str:
    before = legs_math(reaction.names[: reaction.incoming])
    after = legs_math(reaction.names[reaction.incoming :])
    title = f"${before} \\to {after}$"
    colors = reaction.chosen_isospins
    if colors == "sum":
        return f"{title}, colours summed"
    if colors:
        return f"{title}, colours {''.join(map(str, colors))}"
    return title


def helicities_text(helicities: str) -> str:
    return "helicities summed" if label(helicities) == "sum" else label(helicities).replace("-", "\u2212")
