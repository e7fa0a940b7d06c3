"""The options that several commands share, each defined once."""

import os
import re
from collections.abc import Callable, Iterator
from functools import wraps
from itertools import groupby
from typing import Any, TypeAlias

import click

from wsu2.cli.help import WithGroupedOptions
from wsu2.engine.job import ASSEMBLIES
from wsu2.engine.threads import thread_count
from wsu2.errors import InputError, advice, located, quoted
from wsu2.files.endings import require_event_ending
from wsu2.files.points.settings import standard_key
from wsu2.numerics.numerals import positive_number
from wsu2.numerics.precision import parse_precision
from wsu2.report.method import Method, Orders
from wsu2.report.numbers import plain_text
from wsu2.rules.gauges import GAUGES
from wsu2.studies.scan import log_grid
from wsu2.theory.coefficients import is_absent_and_zero
from wsu2.theory.helicities import CONVENTIONS
from wsu2.theory.madgraph import in_place_of
from wsu2.theory.operators import OPERATORS
from wsu2.theory.parameters import ALIASES, PARAMETERS, SWITCH, Parameter, flag_of

_STEPS = "13"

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


def _parameter(parameter: Parameter) -> Decorator:
    key = parameter.key
    flag = parameter.flag
    meaning = f"{parameter.meaning}."
    if key == "name":
        meaning = (
            "The model, a restriction of MadGraph's such as sm-default, or a param card.  "
            "[default: sm; paper if the legs are only W, Z and H]"
        )
        return click.option(flag, key, metavar="paper|sm|CARD", help=meaning)
    if key == SWITCH:
        return click.option(
            f"{flag}/--no-{flag[2:]}", default=None, help=f"{meaning}  [default: off; on in sm]"
        )
    if isinstance(parameter.sm, str):
        return click.option(flag, key, metavar="NAME", help=f"{meaning}  [default: {parameter.sm}]")
    defaults = []
    if isinstance(parameter.paper, str):
        defaults.append(parameter.paper)
    elif parameter.paper is not None:
        defaults.append(plain_text(parameter.paper))
    if parameter.sm != parameter.paper:
        defaults.append(f"{plain_text(parameter.sm)} in sm")
    if defaults:
        meaning += f"  [default: {'; '.join(defaults)}]"
    metavar = "GEV" if parameter.unit == "GeV" else "NUMBER"
    other_flags = [flag_of(alias) for alias, meant in ALIASES.items() if meant == key]
    return click.option(flag, *other_flags, key, metavar=metavar, help=meaning)


def written_as(formats: tuple[str, ...], meaning: str) -> Decorator:
    """The arguments `form` and `output`."""

    def chosen(context: click.Context, option: click.Parameter, form: str | None) -> str:
        ending = os.path.splitext(context.params["output"])[1][1:].lower()
        if not form and ending == "npy" and ending not in formats:
            raise InputError(f"this command writes no .npy array; take one of {', '.join(formats)}")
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
    metavar="auto|double|double-double|quad|N",
    default="auto",
    show_default=True,
    callback=lambda context, option, value: parse_precision(value),
    help="N is a number of decimal digits. auto starts in double, and goes higher where it must.",
)
seed = click.option("--seed", metavar="S", help="Fixes the random numbers.  [default: a fresh one]")
sqrts = click.option("--sqrts", metavar="GEV", help="The centre-of-mass energy; 3TeV is 3000.")
steps = click.option(
    "--steps", metavar="N", default=_STEPS, show_default=True, help="The number of energies."
)


class WithEnergyRange(WithGroupedOptions):
    """Click has no option with one value or two, so a number after that of --sqrts becomes another one."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        words: list[str] = []
        for word in args:
            follows_value = words[-2:-1] == ["--sqrts"] or "".join(words[-1:]).startswith("--sqrts=")
            if follows_value and re.fullmatch(r"[0-9.+][0-9.eEdD+-]*", word):
                words.append("--sqrts")
            words.append(word)
        return super().parse_args(ctx, words)


def _energies(ends: tuple[str, ...], steps: str | None) -> list[float]:
    if len(ends) > 2 or (steps and len(ends) < 2):
        raise InputError("--sqrts takes one energy, or the two ends of a range with its --steps")
    numbers = [float(positive_number("sqrts", end)) for end in ends]
    return log_grid(numbers[0], numbers[1], steps or _STEPS) if len(numbers) == 2 else numbers


def required(energies: list[float]) -> list[float]:
    if not energies:
        raise InputError("a collision energy is needed; give sqrts, in GeV, as in --sqrts 1000")
    return energies


# One energy or a logarithmic grid of them, as the argument `energies` of a WithEnergyRange.
energies = together(
    click.option(
        "--sqrts",
        "ends",
        metavar="GEV [GEV]",
        multiple=True,
        help="The centre-of-mass energy, or a range of them; 3TeV is 3000.",
    ),
    click.option("--steps", metavar="N", help=f"The number of energies in a range.  [default: {_STEPS}]"),
    gathered("energies", _energies, ("ends", "steps")),
)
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


def _operators() -> str:
    by_unit = groupby(OPERATORS.values(), lambda operator: operator.unit)
    return "; ".join(f"{', '.join(each.key for each in group)} in {unit}" for unit, group in by_unit)


_WITH_FLAGS = [parameter for parameter in PARAMETERS.values() if parameter.has_flag]
model = together(
    *map(_parameter, sorted(_WITH_FLAGS, key=lambda each: each.key != "name")),
    click.option(
        "--set",
        "assignments",
        metavar="KEY=VALUE",
        multiple=True,
        help=f"Set any key of the model. Repeatable. The operators are {_operators()}.",
    ),
)


def _assigned(texts: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    """Each key of the model that --set names, with its value."""
    for text in texts:
        word, _, value = (part.strip() for part in text.partition("="))
        if not word or not value:
            raise InputError(f"--set takes KEY=VALUE, as in --set fT0=0.5, not {quoted(text)}")
        with located("--set"):
            if is_absent_and_zero(word, value):
                continue
            key = standard_key(word)
            if key == "model":
                key = "name"
            if key is None or key not in PARAMETERS:
                mend = in_place_of(word) or advice(word, PARAMETERS)
                raise InputError(f"{quoted(word)} is no key of the model; {mend}")
        yield key, value


def _given(assignments: tuple[str, ...] = (), **values: Any) -> dict[str, Any]:
    given = {key: value for key, value in values.items() if value not in (None, ())}
    for key, value in _assigned(assignments):
        if key in given:
            raise InputError(f"--set: {key} is given twice; give it once")
        given[key] = value
    return given


def settings(*decorators: Decorator) -> Decorator:
    """What a file can say, as the argument `settings`: the keywords of `wsu2.read`."""
    keys = ("process", "define", "helicities", "colors", "convention", "frame", "assignments", *PARAMETERS)
    return together(*decorators, model, gathered("settings", _given, keys))


_legs = together(
    click.option(
        "--define",
        metavar="'NAME = LEGS'",
        multiple=True,
        help="Make or change a name for several particles, in the process and in cuts. Repeatable.",
    ),
    click.option(
        "--helicities",
        metavar="+-LL",
        multiple=True,
        help="A symbol for each leg: + - L, 0 for a Higgs, T or U to sum; or 'sum', or 'all' for each one.",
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
        help="helas has MadGraph's helicities.  [default: paper; helas in sm]",
    ),
)
from_file = settings(
    click.argument("file"),
    click.option("--process", metavar="'W+ W- -> Z Z'", help="The process, for a file of bare momenta."),
    _legs,
    click.option(
        "--frame",
        metavar="file|cm|w+,z",
        help="The frame of the helicities; for a decay chain, also legs at rest.  [default: file]",
    ),
)
optional_process = settings(
    click.option("--process", metavar="'e+ e- > w+ w-'", help="Time this process."), _legs
)
from_process = settings(click.argument("process"), _legs)
from_processes = settings(click.argument("process", nargs=-1, required=True), _legs)
of_cards = settings(_legs)


def _method(named: tuple[str, ...], everything: bool, **rest: Any) -> Method:
    return Method(orders=Orders(named, everything), **rest)


# What to compute at each point and how, as the argument `method`.
method = together(
    orders,
    precision,
    gauge,
    assembly,
    jobs,
    gathered("method", _method, ("named", "everything", "precision", "gauge", "assembly", "jobs")),
)


def _event_path(context: click.Context, option: click.Parameter, path: str) -> str:
    require_event_ending(path)
    return path


event_file = click.option(
    "--output",
    "-o",
    metavar="PATH",
    default="-",
    callback=_event_path,
    help="Write to this file, whole or not at all; .gz packs it.",
)
