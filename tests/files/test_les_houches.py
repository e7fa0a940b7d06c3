"""Les Houches event files as input."""

import gzip
import re

import numpy as np
import pytest
from files.test_cards import CARD, MW, G
from files.writing import CODES, STANDARD, assert_holds, point, read
from support import error, refusal, results, run

import wsu2
from wsu2 import limits

NAMES = ("W+", "W-", "Z", "A", "H")
MASSES = STANDARD | {"W+": MW, "W-": MW, "Z": 91.0, "H": 126.0}
POINTS = [point(seed, NAMES, MASSES) for seed in range(3)]
HEAD = (
    f'<LesHouchesEvents version="3.0">\n<header>\n<slha>\n{CARD}</slha>\n</header>\n'
    "<init>\n24 -24 5e2 5e2 0 0 0 0 -4 1\n1.5 0.1 1.5 1\n</init>\n"
)
END = "</LesHouchesEvents>\n"


def event(p, order=None, names=NAMES, spins=(1, -1, 0, 1, 0), extra=()):
    rows = [
        f"{CODES[names[leg]]} {-1 if leg < 2 else 1} 0 0 0 0 {x:+.16e} {y:+.16e} {z:+.16e} {E:.16e} "
        f"{MASSES[names[leg]]} 0. {spins[leg]:.4e}"
        for leg in order or range(len(names))
        for E, x, y, z in [p[leg]]
    ]
    rows[2:2] = extra
    return "\n".join(["<event>", f"{len(rows)} 1 1.5 91. 7.5e-3 0.118", *rows, "</event>\n"])


EVENTS = [event(p) for p in POINTS]
CLEAN = HEAD + "".join(EVENTS) + END


def changed(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new)


FILES = {
    "plain": CLEAN,
    "gzip": gzip.compress(CLEAN.encode()),
    "two gzip members": gzip.compress(CLEAN[:900].encode()) + gzip.compress(CLEAN[900:].encode()),
    "Windows": changed("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "a declaration": '<?xml version="1.0"?>\n' + CLEAN,
    "D exponents": re.sub(r"(?<=\d)e(?=[+-])", "D", CLEAN),
    "attributes": changed("<event>", '<event id="7" npLO=" -1 ">'),
    "tags beside the data": changed("\n</event>\n<event>\n", " </event><event>"),
    "comment lines": changed("</event>", "# pdf 1 2 0.1 0.2\n</event>").replace("<event>\n", "<event>\n#a\n"),
    "an event in a comment": changed("</init>\n", f"</init>\n<!--\n{EVENTS[1]}-->\n"),
    "data in a comment": changed("<header>", "<header><!-- <![CDATA[ -->"),
    "a comment and an event in data": changed("<header>", "<header><![CDATA[ <!-- \n<event> ]]>"),
    "a card in data": changed(CARD, f"<![CDATA[\n{CARD}]]>"),
    "weights": changed("</event>", "<rwgt>\n<wgt id='1'> 1.5e+00 </wgt>\n</rwgt>\n</event>"),
    "unknown tags": changed("</event>", "<mgrwt>\n<rscale> 0 91.0</rscale>\n</mgrwt>\n</event>\n<note/>"),
    "groups": changed("<event>", "<eventgroup>\n<event>").replace("</event>", "</event>\n</eventgroup>"),
    "no XML": changed("<header>", "<header>\n pt < 5 & Schr\xf6dinger <unclosed").encode("latin-1"),
    "resonances": HEAD
    + "".join(event(p, extra=["23 2 1 2 0 0 1. 2. 3. 400. 300. 0. 9."]) for p in POINTS)
    + END,
    "changing order": HEAD + "".join(map(event, POINTS, (None, [1, 0, 4, 2, 3], [3, 1, 4, 0, 2]))) + END,
    "trailing text": CLEAN + "#Random number generator exit values: 1 2 3\n1 2 3 4\n",
    "joined files": HEAD + EVENTS[0] + END + HEAD + "".join(EVENTS[1:]) + END,
}


@pytest.mark.parametrize("kind", FILES)
def test_the_process_the_model_and_the_points(kind):
    found = read(FILES[kind], None)
    assert_holds(found, *POINTS, atol=0)
    model = found.process.model
    assert (str(found.process), found.process.convention) == ("W+ W- -> Z A H", "helas")
    assert [float(x) for x in (model.mW, model.mZ, model.mH, model.g)] == pytest.approx([MW, 91, 126, G])
    assert found.helicities == ("sum",)


def test_options_override_the_card_and_order_the_legs():
    found = read(CLEAN, "W- W+ -> H Z A", kappa_V=2)
    assert_holds(found, *(p[[1, 0, 4, 2, 3]] for p in POINTS))
    assert (found.process.model.kappa_V, found.process.model.mH) == (2, 126)


def test_no_card_is_told():
    found = read(event(point(0, NAMES, STANDARD)), None)
    assert found.process.model.mZ == 91.188
    assert "no <slha> card" in found.notes[0]


@pytest.mark.parametrize(("convention", "labels"), [("helas", "+-L+0 -LU-0"), ("paper", "-+L+0 +LU-0")])
def test_each_events_own_helicities(convention, labels):
    second = event(POINTS[1], [1, 0, 4, 2, 3], spins=(-1, 0, 9, -1, 9))
    text = HEAD + EVENTS[0] + second + EVENTS[2] + END
    found = read(text, None, helicities="event", convention=convention)
    by_event = {int(number): each.helicities[0] for each in found.samples for number in each.numbers}
    assert [by_event[number] for number in (1, 2, 3)] == (labels.split() * 2)[:3]
    assert_holds(found, *POINTS)


OTHER = ("W+", "W-", "Z", "Z")
MIXED = HEAD + EVENTS[0] + event(point(5, OTHER, MASSES), names=OTHER) + EVENTS[1] + END


def test_mixed_processes_keep_their_events_and_their_order():
    found = read(MIXED, None)
    assert [sample.numbers.tolist() for sample in found.samples] == [[1, 3], [2]]
    np.testing.assert_array_equal(found.samples[1].momenta, [point(5, OTHER, MASSES)])
    assert "2 processes" in found.notes[-1]
    with pytest.raises(wsu2.InputError, match="differ in their process"):
        _ = found.momenta
    with pytest.raises(wsu2.InputError, match=r"event 2: .*W\+ W- Z Z"):
        read(MIXED, "W+ W- -> Z A H")
    assert [each["point"] for each in results(MIXED, "--helicities", "event")] == [1, 2, 3]


def test_the_command_gives_what_the_same_point_gives_in_a_keyed_file():
    p = point(5, OTHER, MASSES)
    model = {"name": "sm", "mW": MW, "mZ": 91, "mH": 126, "g": G}
    keyed = {"process": "W+ W- -> Z Z", "model": model, "helicities": "+-L+", "momenta": p.tolist()}
    (found,) = results(HEAD + event(p, names=OTHER) + END, "--helicities", "event")
    assert error(found["squared"], results(keyed)[0]["squared"]) < 1e-10


def test_a_file_that_is_cut_anywhere_says_so():
    for end in range(CLEAN.index("\n") + 1, len(CLEAN) - 2, 23):
        with pytest.raises((wsu2.InputError, wsu2.AccuracyWarning), match="cut off"):
            read(CLEAN[:end], None)


def test_whole_events_before_a_cut_are_used():
    with pytest.warns(wsu2.AccuracyWarning, match="may be cut off"):
        assert_holds(read(CLEAN.removesuffix(END), None), *POINTS)


def second(old, new):
    assert old in EVENTS[1]
    return changed(EVENTS[1], EVENTS[1].replace(old, new, 1))


BAD = {
    "gzip data is cut off": gzip.compress(CLEAN.encode())[:-40],
    "holds no event": HEAD + END,
    "<event> is not closed before": second("</event>", ""),
    "</event> closes no event": second("<event>", "<evnt>"),
    "ends inside a comment": second("<event>", "<!-- <event>"),
    "event 2: .*number of particles": second("5 1 1.5", "6 1 1.5"),
    "event 2: .*12 of the 13 fields": second(" 0. ", " "),
    "event 2: .*'111' is none of the Standard Model": second("\n25 ", "\n111 "),
    "event 2: .*is not a number": second("e+02 ", "e+0x "),
    r"event 2: .*e\+02.5' is not a number": second("e+02 ", "e+02.5 "),
    "event 2: .*at most 2000 characters": second("e+02 ", "0" * 2000 + "e+02 "),
    r"event 2: line \d+: leg \d .*off shell": second("e+02 ", "e+03 "),
    "second card differs": CLEAN + CLEAN.replace("1.260000e", "1.270000e"),
    "<slha> card: .*'Block dim6'": changed("</slha>", "Block dim6\n 1 3.0 # CWWWL2\n</slha>"),
    "<slha> card: .*lacks mH": re.sub(r".*# MH\n", "", CLEAN),
}


@pytest.mark.parametrize("words", BAD)
def test_bad_files(words):
    assert re.search(words, refusal("amp", "-", stdin=BAD[words]))


def test_a_spin_that_is_no_helicity():
    text = HEAD + event(POINTS[0], spins=(1, 0.5, 0, 1, 0)) + END
    assert "no helicity" in refusal("amp", "-", "--helicities", "event", stdin=text)


def test_the_limit_is_on_the_unpacked_size(monkeypatch):
    packed = gzip.compress((HEAD + EVENTS[0] + (" " * 1023 + "\n") * 2100 + END).encode())
    assert run("amp", "-", stdin=packed).exit_code == 0
    monkeypatch.setattr(limits, "TEXT_BYTES", 2 << 20)
    assert "over the limit of 2 MiB" in refusal("amp", "-", stdin=packed)


@pytest.mark.parametrize("comma", [",", ", ", " , "])
def test_commas_between_the_numbers(comma):
    assert_holds(read(HEAD + "".join(EVENTS).replace(" ", comma) + END, None), *POINTS, atol=0)


@pytest.mark.parametrize(("old", "new"), [(" 0. ", " 0,0 "), (" 0. ", ",,")])
def test_other_commas_shift_no_column(old, new):
    assert "do not separate 13 numbers" in refusal("amp", "-", stdin=second(old, new))


@pytest.mark.parametrize(
    ("header", "is_polarized"),
    [
        ("<wsu2>\nhelicities: LLUU0, in the helas convention\n</wsu2>", True),
        ("<wsu2>\nhelicities: sum, in the helas convention\n</wsu2>", False),
        ("<MG5ProcCard>\n<![CDATA[\ngenerate w+{0} w- > z a h\n]]>\n</MG5ProcCard>", True),
        ("add process w+ w- > \\\nz{T} a h", True),
        ("generate w+ w- > z a h # not z{0}\n {} = pt_min_pdg", False),
        (" -100.0 = polbeam2 ! beam polarization", True),
        (" 0.0 = polbeam1 ! beam polarization", False),
    ],
)
def test_a_sum_over_a_polarized_sample_gets_a_note(header, is_polarized):
    text = changed("<header>", f"<header>\n{header}")
    assert any("is polarized" in note for note in read(text, None).notes) == is_polarized
    assert not any("is polarized" in note for note in read(text, None, helicities="event").notes)
