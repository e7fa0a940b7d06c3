"""Whether the errors of cross sections are honest.

python benchmarks/pulls.py colliders|gluons|bosons|variations|smooth|radiation [JOURNAL]

A pull is a run's distance from the true value over its own error. The true value comes from an independent
run with a far smaller error; that of a variation comes from a direct run in the varied model. Each result
is added to the file JOURNAL, from which a later call goes on. Remove it when the code changes.
A normal distribution has 4.6% of its pulls beyond 2, 0.27% beyond 3 and 0.006% beyond 4.
Protons need the set NNPDF23_lo_as_0130_qed in LHAPDF_DATA_PATH.
"""

import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from measure import charged, table

import wsu2

SMALLER_ERROR = 15  # of the true value
TAILS = (2, 3, 4)
JETS = ("pt(j) > 30", "abs(eta(j)) < 4.5", "dR(j,j) > 0.4")


class Case(NamedTuple):
    process: str
    sqrts: float
    rel_error: float
    seeds: int = 200
    cuts: tuple[str, ...] = ()
    model: wsu2.Model = wsu2.Model.standard()
    vary: tuple[dict[str, float], ...] = ()
    isr: bool = False

    def run(self, model: wsu2.Model, **keywords: Any) -> wsu2.CrossSection:
        if self.process.startswith("p p"):
            keywords |= {"pdf": "NNPDF23_lo_as_0130_qed", "scale": 91.188}
        return wsu2.Process(self.process, model).cross_section(
            self.sqrts, cuts=self.cuts, isr=self.isr, **keywords
        )


CASES = {
    "colliders": [
        Case("mu+ mu- > vm vm~ w+ w-", 3000, 0.02),
        Case("mu+ mu- > vm vm~ w+ w-", 30_000, 0.02),
        Case("e+ e- > mu- vm~ u d~", 200, 0.02),
        Case("e+ e- > mu+ mu- u d~ ta- vt~", 250, 0.02, cuts=("m(mu+,mu-) > 60", "m(u,d~,ta-,vt~) < 130")),
        Case("p p > w+ w+ j j", 13_600, 0.02, cuts=("pt(j) > 20", "abs(eta(j)) < 5", "m(j,j) > 300")),
    ],
    "gluons": [
        Case("p p > w+ j j QED=1", 13_600, 0.02, cuts=JETS),
        Case("p p > t t~ j", 13_600, 0.02, cuts=JETS[:2]),
    ],
    "bosons": [
        Case(charged(4), 10_000, 0.01, seeds=400, model=wsu2.Model()),
        Case(charged(4), 1000, 0.01, seeds=400, cuts=("pt(all) > 50",)),
        Case(charged(5), 10_000, 0.02, seeds=400, model=wsu2.Model()),
        Case(charged(5), 400, 0.05, model=wsu2.Model(mH=159.999)),
        Case("W+ W- -> W+ W- A", 1000, 0.02, cuts=("pt(A) > 20", "abs(eta(A)) < 2.5")),
        Case(charged(7), 10_000, 0.05, model=wsu2.Model()),
    ],
    "smooth": [
        Case("e+ e- > mu+ mu-", 91.188, 0.01, seeds=1000),
        Case("e+ e- > mu+ mu-", 500, 0.01, seeds=1000),
        Case("e+ e- > z h", 250, 0.01, seeds=1000),
        Case("e+ e- > z h", 250, 5e-5, seeds=400),
    ],
    "radiation": [
        Case("e+ e- > mu+ mu-", 91.188, 0.01, cuts=("m(mu+,mu-) > 60",), isr=True),
        Case("e+ e- > mu+ mu-", 250, 0.01, cuts=("m(mu+,mu-) > 60",), isr=True),
    ],
    "variations": [
        Case("mu+ mu- > vm vm~ h h", 10_000, 0.02, vary=({"kappa_2V": 0}, {"kappa_2V": 1.2})),
        Case("mu+ mu- > vm vm~ z z", 3000, 0.02, vary=({"fT0": 1}, {"fT0": 20})),
    ],
}


class Journal:
    """Cross sections and their errors, by the name of their run."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._known = dict(map(json.loads, path.read_text().splitlines())) if path.exists() else {}

    def results(self, case: Case, model: wsu2.Model, **keywords: Any) -> list[list[float]]:
        """The value and the error in that model, and then in each variation."""
        name = repr((case.process, case.sqrts, case.cuts, case.isr, model, keywords))
        if name not in self._known:
            result = case.run(model, **keywords)
            self._known[name] = [
                [each.cross_section_pb, each.error_pb] for each in (result, *result.variations)
            ]
            with self._path.open("a") as file:
                print(json.dumps([name, self._known[name]]), file=file)
        return self._known[name]


def pulls(case: Case, journal: Journal) -> Iterator[tuple[object, ...]]:
    runs = np.array(
        [
            journal.results(case, case.model, rel_error=case.rel_error, seed=seed, vary=case.vary)
            for seed in range(case.seeds)
        ]
    )
    for column, changes in enumerate([{}, *case.vary]):
        values, errors = runs[:, column].T
        model = wsu2.Model.standard(**changes) if changes else case.model
        rel_error = float(np.median(errors / values)) / SMALLER_ERROR
        true_value = journal.results(case, model, rel_error=rel_error, seed=case.seeds + column)[0][0]
        found = (values - true_value) / errors
        about = [model.name, *(f"{key} = {value}" for key, value in changes.items()), *case.cuts]
        yield (
            case.process,
            ", ".join(about),
            f"{case.sqrts:,}",
            f"{true_value:.5g}",
            case.seeds,
            f"{found.mean():+.2f}",
            f"{found.std(ddof=1):.2f}",
            *(int((abs(found) > tail).sum()) for tail in TAILS),
        )


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or sys.argv[1] not in CASES:
        raise SystemExit(__doc__)
    journal = Journal(Path(sys.argv[2] if len(sys.argv) == 3 else os.devnull))
    titles = ("process", "model and cuts", "sqrt(s) / GeV", "pb", "seeds", "mean pull", "width")
    titles += tuple(f"beyond {tail}" for tail in TAILS)
    table(titles, (row for case in CASES[sys.argv[1]] for row in pulls(case, journal)))
