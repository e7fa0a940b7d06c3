"""The options in --help, in groups by what they are for."""

import click

from wsu2.theory.parameters import PARAMETERS

_OWN = "Options"
_PARAMETER_FLAGS = " ".join(each.flag for each in PARAMETERS.values() if each.has_flag)
# A newcomer's needs come first. An option belongs to the first group that names it. One that no group names
# follows the first group's.
_GROUPS = {
    _OWN: "--run-card --customize --dry-run --process --sqrts --steps --count --cut "
    "--histogram --rel-error --seed",
    "Output": "--output --format --plot",
    "Beams": "--pdf --scale --energies --beams --polarization --isr --renormalization-scale --no-beams",
    "Legs and helicities": "--define --helicities --frame --mass-window --convention",
    "Model": "--model --set --widths",
    "More models and uncertainties": "--vary --expand --uncertainties --card --prefix --weight-group",
    "Computing": "--jobs --time-limit --scheduler --precision --gauge --help",
    "Parameters of the model": _PARAMETER_FLAGS,
    "Colour ordering, in the paper's model": "--colors --primitives --order --assembly",
}
_PLACES = [(title, flag) for title, flags in _GROUPS.items() for flag in flags.split()]


def _place(option: click.Parameter) -> tuple[str, int]:
    """The title of its group, and its rank within that."""
    for rank, (title, flag) in enumerate(_PLACES):
        if flag in option.opts:
            return title, rank
    return _OWN, len(_PLACES)


class WithGroupedOptions(click.Command):
    def option_groups(self, ctx: click.Context) -> dict[str, list[tuple[str, str]]]:
        """For each title, the spelling and the meaning of its options."""
        groups: dict[str, list[tuple[str, str]]] = {title: [] for title in _GROUPS}
        for option in sorted(self.get_params(ctx), key=lambda each: _place(each)[1]):
            record = option.get_help_record(ctx)
            if record and isinstance(option, click.Option):
                title, _ = _place(option)
                groups[title].append(record)
        return {title: records for title, records in groups.items() if records}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, records in self.option_groups(ctx).items():
            with formatter.section(title):
                formatter.write_dl(records)
