"""The options that several commands share, each defined once."""

import os
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias

import click

from wsu2.engine.batch import thread_count
from wsu2.engine.job import ASSEMBLIES
from wsu2.files.settings import Overrides
from wsu2.kernel.backend import GAUGES
from wsu2.numerics.precision import parse_precision
from wsu2.report.numbers import plain_text
from wsu2.report.results import Orders, Request
from wsu2.theory.helicities import CONVENTIONS
from wsu2.theory.model import Model

Command: TypeAlias = Callable[..., Any]
Decorator: TypeAlias = Callable[[Command], Command]


def one_of(name: str, *, choices: tuple[str, ...], help: str, default: bool = True) -> Decorator:
    """The first choice is the default."""
    kind = click.Choice(choices, case_sensitive=False)
    return click.option(
        name, type=kind, default=choices[0] if default else None, show_default=True, help=help
    )


def together(*decorators: Decorator) -> Decorator:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def gathered(name: str, make: Callable[..., Any], keys: tuple[str, ...]) -> Decorator:
    """Hand a command one object in place of the options that it is made from."""

    def apply(command: Command) -> Command:
        @wraps(command)
        def run(**values: Any) -> Any:
            parts = {key: values.pop(key) for key in keys if key in values}
            return command(**values, **{name: make(**parts)})

        return run

    return apply


def _parameter(flag: str, name: str, metavar: str, meaning: str) -> Decorator:
    return click.option(
        flag, name, metavar=metavar, help=f"{meaning}  [default: {plain_text(getattr(Model(), name))}]"
    )


def written_as(formats: tuple[str, ...], meaning: str) -> Decorator:
    """The arguments `form` and `output`."""

    def chosen(context: click.Context, option: click.Parameter, form: str | None) -> str:
        ending = os.path.splitext(context.params["output"])[1][1:].lower()
        return form or (ending if ending in formats else formats[0])

    return together(
        click.option(
            "--format",
            "form",
            type=click.Choice(formats, case_sensitive=False),
            callback=chosen,
            help=f"{meaning}  [default: the ending of --output, or {formats[0]}]",
        ),
        click.option(
            "--output",
            "-o",
            metavar="PATH",
            default="-",
            is_eager=True,
            help="Write to this file, whole or not at all.",
        ),
    )


report = written_as(("table", "json", "csv"), "The form of the results.")
plot = click.option("--plot", metavar="OUT.png", help="Also draw a figure, as PNG, PDF or SVG.")
gauge = one_of(
    "--gauge", choices=GAUGES, help="unitary is the paper's form, which loses digits at high energy."
)
assembly = one_of("--assembly", choices=ASSEMBLIES, help="traces is the paper's explicit sum over orderings.")
precision = click.option(
    "--precision",
    metavar="auto|double|quad|N",
    default="auto",
    show_default=True,
    callback=lambda context, option, value: parse_precision(value),
    help="N is a number of decimal digits. auto starts in double, and goes higher where it must.",
)
seed = click.option("--seed", metavar="S", help="Fixes the random numbers.  [default: a fresh one]")
sqrts = click.option("--sqrts", metavar="GEV", help="The centre-of-mass energy.")
jobs = click.option(
    "--jobs",
    metavar="N",
    callback=lambda context, option, value: thread_count(value),
    help="The number of threads.  [default: one for each core]",
)
orders = together(
    click.option("--primitives", "everything", is_flag=True, help="Take all (n-1)! orderings."),
    click.option(
        "--order", "named", metavar="1,3,2,4", multiple=True, help="Take this ordering. Repeatable."
    ),
)

# Everything that a file can say, as the argument `overrides`.
physics = together(
    click.option(
        "--helicities",
        metavar="+-LL",
        multiple=True,
        help="A symbol for each leg: + - L, 0 for a Higgs, T or U to sum; or 'sum'.",
    ),
    click.option(
        "--colors",
        "--colours",
        metavar="1,1,2,2",
        help="For plain W legs: 1, 2 or 3 for each leg, 0 for a Higgs; or 'sum'.",
    ),
    one_of(
        "--convention",
        choices=CONVENTIONS,
        default=False,
        help="helas has MadGraph's helicities.  [default: paper]",
    ),
    _parameter("--mw", "mW", "GEV", "The W mass."),
    _parameter("--mh", "mH", "GEV", "The Higgs mass."),
    _parameter("--g", "g", "NUMBER", "The gauge coupling."),
    click.option(
        "--higgs-self-coupling/--no-higgs-self-coupling",
        default=None,
        help="HHH and HHHH, which the paper leaves out.  [default: off]",
    ),
    gathered(
        "overrides",
        Overrides.of,
        ("process", "helicities", "colors", "convention", "mW", "mH", "g", "higgs_self_coupling"),
    ),
)
from_file = together(
    click.argument("file"),
    click.option("--process", metavar="'W+ W- -> Z Z'", help="The process, for a file of bare momenta."),
    physics,
)
from_process = together(click.argument("process"), physics)


def _request(named: tuple[str, ...], everything: bool, **rest: Any) -> Request:
    return Request(orders=Orders(named, everything), **rest)


# What to compute at each point and how, as the argument `request`.
amplitude_request = together(
    orders,
    precision,
    gauge,
    assembly,
    jobs,
    gathered("request", _request, ("named", "everything", "precision", "gauge", "assembly", "jobs")),
)
