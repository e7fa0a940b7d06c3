"""Add the weights of other models to a Les Houches file."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from wsu2.engine.threads import thread_count
from wsu2.errors import InputError, located, printable, quoted
from wsu2.files.cards.reweight_card import ReweightCard
from wsu2.files.endings import require_event_ending
from wsu2.files.guard import guarded_run, note_input
from wsu2.files.lhe.orders import parse_orders
from wsu2.files.lhe.packing import Output
from wsu2.files.lhe.reader import asks_for_own_helicities
from wsu2.files.lhe.sections import is_lhe
from wsu2.files.lhe.weighted_copy import (
    CARD_WEIGHT_GROUP,
    WEIGHT_GROUP,
    checked_group,
)
from wsu2.files.output import whole_output
from wsu2.files.read import options_of
from wsu2.files.reweighting.run import FurtherTerms, Request, Run
from wsu2.files.source import opened
from wsu2.studies.reweighting import (
    WeightSummary,
)
from wsu2.theory.model import Model

_LONGEST_PREFIX = 100


@dataclass(frozen=True)
class Reweighted:
    """What `reweight` did. `weights` has a summary for each id, and `model` is the central one."""

    events: int
    model: Model
    weights: dict[str, WeightSummary]
    notes: tuple[str, ...]


@guarded_run()
def reweight(
    path: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    vary: Any = (),
    expand: Any = (),
    helicities: str | None = None,
    frame: str | None = None,
    prefix: str = "",
    card: str | os.PathLike[str] | None = None,
    weight_group: str | None = None,
    orders: str | None = None,
    model: Model | str | None = None,
    jobs: int | None = None,
    progress: Callable[[int, float], None] | None = None,
    **parameters: object,
) -> Reweighted:
    """Copy a Les Houches file to `output`, with a weight for each model of `vary` and each term of `expand`.

    `vary` is a list such as [{"fT0": 1}, {"kappa_2V": [0, 2]}, "strong: fT0=5"], and `expand` a list of
    operators. The central model is the file's card, which `model` replaces and any of its `parameters`
    change. Each event's own helicities are used where it has them; `helicities` can be "sum", or "event" to
    insist on them. `prefix` starts each id, and `weight_group` names their group. `orders`, such as "NP<=1",
    held when the events were made, beside any in the header. `progress` hears of the number of events done
    and the share of the file that is read. The output is written whole or not at all, and .gz packs it.

    `card` is a reweight card of MadGraph's, whose weights come first. Their group is then "mg_reweighting".
    """
    for each in (path, output):
        if not isinstance(each, str | os.PathLike):
            raise InputError(f"a file is named by its path, not by {quoted(each)}")
    path = os.fspath(path)
    output = os.fspath(output)
    require_event_ending(output)
    if not isinstance(prefix, str) or not prefix.isprintable() or len(prefix) > _LONGEST_PREFIX:
        raise InputError(f"the prefix is a short, printable text, not {quoted(prefix)}")
    reweight_card = None if card is None else ReweightCard(card)
    if helicities is None and reweight_card and reweight_card.sums_helicities:
        helicities = "sum"
    if weight_group is None:
        weight_group = CARD_WEIGHT_GROUP if reweight_card else WEIGHT_GROUP
    options = options_of(None, model, parameters | {"helicities": helicities, "frame": frame})
    is_summed = str(helicities).strip().lower() == "sum"
    if helicities is not None and not is_summed and not asks_for_own_helicities(options):
        raise InputError(f"the helicities of a reweighting are 'event' or 'sum', not {quoted(helicities)}")
    request = Request(
        vary,
        expand,
        prefix,
        checked_group(weight_group),
        parse_orders(orders),
        thread_count(jobs),
        is_summed,
        reweight_card,
    )
    note_input(path)
    name = "standard input" if path == "-" else printable(path)
    while True:
        try:
            with whole_output(output) as stream, located(name), opened(path) as source:
                if not is_lhe(source.start()):
                    raise InputError(
                        "this is no Les Houches file, since it has no <LesHouchesEvents> or <event>"
                    )
                run = Run(Output(stream, output, request.threads), options, request)
                run.copy_with_weights(source, progress)
                return Reweighted(*run.result())
        except FurtherTerms as found:
            if path == "-" or not os.path.isfile(path):
                raise InputError(
                    f"{name}: a later subprocess has terms in these kappas that the first one lacks, so the "
                    "events must be read twice; give them as a file"
                ) from None
            request = replace(request, known_terms=found.expansion)
