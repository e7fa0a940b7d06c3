"""wsu2 amp"""

import click

from wsu2.cli import options
from wsu2.cli.streams import mention_self_coupling, results_to
from wsu2.files.read import read_file
from wsu2.files.sample import all_setups, count_points
from wsu2.files.settings import Overrides
from wsu2.report import amplitude_data, amplitude_table
from wsu2.report.results import Request, amplitudes
from wsu2.report.terminal import progress


@click.command()
@options.from_file
@options.amplitude_request
@options.report
def amp(file: str, overrides: Overrides, request: Request, form: str, output: str) -> None:
    """Amplitudes, primitives and squared sums at the points of FILE.

    FILE is YAML, JSON or bare momenta (text, CSV or .npy, with --process); - is standard input. Options
    override the file. Helicities are summed unless they are given.

    \b
    Examples:
      wsu2 amp examples/six_w.yaml
      wsu2 points 'W+ W- -> Z Z' --sqrts 500 | wsu2 amp - --helicities +-LL
    """
    with results_to(output, file) as sink, progress("reading", 1) as update:
        samples = read_file(file, overrides)
        update(description="amplitudes", total=count_points(samples))
        results = amplitudes(samples, request, update)
        if form == "table":
            sink.write(amplitude_table.as_table(samples, request, results, sink.width))
        elif form == "json":
            sink.write(amplitude_data.as_json(all_setups(samples), request, results))
        else:
            sink.write(amplitude_data.as_csv(results))
        mention_self_coupling(sample.setup for sample in samples if not sample.self_coupling_chosen)
