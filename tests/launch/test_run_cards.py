"""Run cards: their spellings, their beams and scales, and what they cannot ask for."""

import pytest
from launch.card_files import LEPTONS, ZH, dry_run, given, refused

ZZ = "generate p p > z z\n"
TOY = "'lhapdf' = pdlabel\n900 = lhaid\n"
OUTPUT = ("--output", "events.lhe")


def after(words, flag, count=1):
    return " ".join(words[words.index(flag) + 1 :][:count])


def test_values_in_many_spellings():
    words, _ = dry_run(
        ZZ,
        "# 5 = nevents\n******\n 1d3\t= NEVENTS ! a = b\n 7.0 = iseed\n 7k = ebeam1\n"
        "14000/2 = ebeam2 # each\n .TRUE. = fixed_fac_scale\n 1D2 = dsqrt_q2fact1\n 100 = dsqrt_q2fact2\n"
        f"F = use_syst\n .false. = gridpack\n$DEFAULT_PDF_MEMBERS = reweight_PDF\n{TOY}",
        *OUTPUT,
    )
    expected = {"--count": "1000", "--seed": "7", "--sqrts": "14000", "--scale": "100", "--pdf": "900"}
    assert {flag: after(words, flag) for flag in expected} == expected
    assert "--uncertainties" not in words


def test_options_override_placeholders():
    card = "lhapdf = pdlabel\n$DEFAULT_PDF_SETS = lhaid\nDUMMYSEED = iseed\n"
    assert "line 2: lhaid is the placeholder '$DEFAULT_PDF_SETS'" in refused(ZZ, card)
    assert "line 3: iseed: 'DUMMYSEED' is no number" in refused(ZZ, card, "--pdf=toy")
    words, notes = dry_run(ZZ, card, "--pdf=toy", "--seed=3", "--sqrts=8000")
    assert [after(words, flag) for flag in ("--pdf", "--seed", "--sqrts")] == ["toy", "3", "8000"]
    assert after(words, "--scale") == "ht/2"
    assert "the scale is ht/2 in place of MadGraph's" in notes
    assert "--uncertainties" in words


@pytest.mark.parametrize(
    ("process", "card", "flag", "expected"),
    [
        ("e+ e- > z h", f"{LEPTONS}30 = polbeam1\n-80 = polbeam2", "--polarization", "0.3 -0.8"),
        ("e- p > ve h j", f"{TOY}0 = lpp1\n60 = ebeam1\n7000 = ebeam2", "--energies", "60 7000"),
        ("w+ w- > h h", "-4 = lpp1\n4 = lpp2\neva = pdlabel\n500 = dsqrt_shat", "--beams", "mu+ mu-"),
        ("p p > z z", f"{TOY}-1 = lpp2", "--beams", "p p~"),
        ("p p > z z", f"{TOY}4 = dynamical_scale_choice\n0.5 = scalefact", "--scale", "0.5 * shat"),
        ("p p > t t~", f"{TOY}T = fixed_ren_scale\n173 = scale", "--renormalization-scale", "173"),
        ("e+ e- > z h, z > e+ e-", f"{LEPTONS}5 = bwcutoff", "--mass-window", "5"),
        ("e+ e- > z{0} z{0} h", f"{LEPTONS}[4, 3] = me_frame", "--frame", "3,4"),
    ],
)
def test_keys_become_options(process, card, flag, expected):
    words, _ = dry_run(f"generate {process}", card)
    assert after(words, flag, 1 if flag == "--scale" else len(expected.split())) == expected


def test_radiation():
    assert "--isr" in dry_run(f"{ZH}launch\nset lpp1 -3\nset lpp2 +3\nset pdlabel isronlyll")[0]


def test_set_lines_edit_the_run_card():
    words, _ = dry_run(f"{ZH}launch\nset run_card ebeam1 = 300\nset ebeam2 300", LEPTONS)
    assert given(words, "--sqrts") == ["600"]


def test_a_line_from_a_card_with_loops_is_noted():
    assert "run.dat: line 5: mll_sf is for runs with loops" in dry_run(ZH, f"{LEPTONS}30 = mll_sf")[1]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("1 = ickkw", "jets are not matched"),
        ("ptj_bias = bias_module", "take no bias"),
        ("['my.f'] = custom_fcts", "nothing in a card is run"),
        ("0.01 = req_acc_FO", "a run with loops"),
        ("20 = ptjj", "did you mean 'ptj'?"),
        ("ptj = 20", "has the value first"),
        ("20 ptj", "is no setting"),
        ("2O = ptj", "is no number"),
        ("20,5 = ptj", "is no number"),
        ("__import__('os') = ptj", "is no number"),
        ("yes = cut_decays", "neither True nor False"),
        ("1.5 = iseed", "no whole number"),
        ("{11: 20} = pt_min_pdg", "cannot stand here"),
        ("20 = ptj1min", "no subprocess has such a leg"),
        ("1 = lpp1", "a proton holds no e+"),
    ],
)
def test_refusals(line, words):
    message = refused(ZH, f"{LEPTONS}{line}\n")
    assert message.startswith("error: run.dat: line 5: ")
    assert words in message
