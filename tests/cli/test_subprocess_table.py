"""A report shows the largest subprocesses, and JSON has them all."""

import re

import pytest
from support import document, run

PAIRS = ("xsec", "e+ e- > f f", "--sqrts", 500, "--rel-error", 0.05, "--seed", 1, "--cut", "pt(f) > 50")
FERMIONS = "f = j b b~ t t~ l+ l- ta+ ta- vl vl~ / g"


def test_the_smallest_subprocesses_share_one_row():
    every = document(*PAIRS, "--define", FERMIONS)["subprocesses"]
    every.sort(key=lambda each: -each["cross_section_pb"])
    table = run(*PAIRS, "--define", FERMIONS).stdout.partition("subprocesses")[2]
    assert len(every) == 12
    assert re.findall(r"e\+ e- -> \S+ \S+", table) == [each["process"] for each in every[:9]]
    rest = float(re.search(r"3 more, in --format json +(\S+)", table)[1])
    assert rest == pytest.approx(sum(each["cross_section_pb"] for each in every[9:]), rel=0.01)
