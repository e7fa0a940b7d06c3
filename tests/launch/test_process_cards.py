"""Process cards and scripts: each line is used, known not to matter, or refused with its place."""

import os
from pathlib import Path

import pytest
from launch.card_files import LEPTONS, ZH, dry_run, given, refused
from support import run

TOY = ("--pdf", "toy")


def test_a_script_as_madgraph_records_it():
    words, notes = dry_run(
        "#*****\nset group_subprocesses Auto\nset gauge unitary\r\nimport model sm\n"
        "define LEP = e+ mu+ \\\n ta+ # all three\n"
        "generate e+ e- > w+ w-, w+ > lep vl @ 3; add process e+ e- > z h --optimize\n"
        "output folder -nojpeg\nlaunch folder\nshower=OFF\n0\nset ebeam 125\nset MH 120\nset iseed 5\ndone\n"
    )
    assert words[:3] == ["xsec", "e+ e- > w+ w-, w+ > lep vl @ 3", "e+ e- > z h"]
    assert given(words, "--model") == ["sm-default"]
    assert given(words, "--define") == ["lep = e+ mu+ ta+"]
    assert [given(words, flag) for flag in ("--sqrts", "--set", "--seed")] == [["250"], ["mH=120"], ["5"]]
    assert not notes


@pytest.mark.parametrize(
    ("written", "model", "changes"),
    [
        ("loop_sm-no_b_mass", "sm-no_b_mass", set()),
        ("sm-ckm_no_b_mass", "sm-ckm_no_b_mass", set()),
        ("sm-lepton_masses_no_b_mass", "sm-default", {"mb=0", "me=0.000511", "mmu=0.10566"}),
    ],
)
def test_restrictions(written, model, changes):
    words, _ = dry_run(f"import model {written}\n{ZH}")
    assert given(words, "--model") == [model]
    assert set(given(words, "--set")) == changes


def test_the_unrestricted_model_has_every_mass():
    words, _ = dry_run(f"import model sm-full\n{ZH}")
    assert {"mc=1.27", "mmu=0.10566", "ckm_lambda=0.2253"} < set(given(words, "--set"))


def test_a_model_adds_the_massless_b_only_to_names_that_it_finds():
    four = "define p = g u c d s u~ c~ d~ s~\n"
    model = "import model sm-no_b_mass\n"
    assert not given(dry_run(f"{four}{model}generate p p > z z", None, *TOY)[0], "--define")
    assert given(dry_run(f"{model}{four}generate p p > z z", None, *TOY)[0], "--define") == [
        "p = g u c d s u~ c~ d~ s~"
    ]


def test_a_name_that_changes_between_two_processes_keeps_both_meanings():
    words, _ = dry_run("define v = z\ngenerate e+ e- > v h\ndefine v = w+ w-\nadd process e+ e- > v v\n")
    assert words[1:3] == ["e+ e- > v h", "e+ e- > v_1 v_1"]
    assert given(words, "--define") == ["v = Z", "v_1 = W+ W-"]


def test_without_orders_it_takes_the_gluons_that_madgraph_takes():
    words, _ = dry_run("generate e+ e- > u u~ d d~\nlaunch\nset mmjj 20")
    assert words[1] == "e+ e- > u u~ d d~ WEIGHTED=least"


def test_a_boson_may_decay_into_all():
    (definition,) = given(dry_run("generate e+ e- > z h, z > all all")[0], "--define")
    assert {"ve", "ta+", "b~"} < set(definition.split())


def test_a_name_for_particles_of_different_helicities_takes_several_processes():
    words, _ = dry_run("define v = z a h\ngenerate e+ e- > v v / w+ QED<=2 @4")
    names = dict(each.split(" = ") for each in given(words, "--define"))
    processes = words[1 : words.index("--model")]
    assert all(each.endswith(" / w+ QED<=2 @4") for each in processes)
    finals = ["".join(names[word] for word in each.split()[3:5]) for each in processes]
    assert finals == ["ZZ", "ZA", "ZH", "AA"]


def test_l_in_braces_is_left_handed():
    words, notes = dry_run("generate e+ e- > z{L} h")
    assert words[1] == "e+ e- > z{-} h"
    assert "{0} is longitudinal" in notes


def test_a_decay_gives_a_width():
    assert dry_run("generate h > b b~")[0][:2] == ["width", "h > b b~"]


def test_what_is_left_aside_is_said():
    Path("x_madspin_card.dat").write_text("decay z > e+ e-\n")
    Path("x_proc_card.dat").write_text(f"generate e+ e- > z z\n{ZH}launch\nshower=Pythia8\n")
    notes = run("launch", "x_proc_card.dat", "--dry-run").stderr
    assert "line 1 is not used, since line 2 starts anew" in notes
    assert "line 4: no shower is run" in notes
    assert "x_madspin_card.dat lies beside the card, and is not read" in notes


def test_a_card_runs_nothing_and_writes_nowhere():
    assert "proc.dat: line 2: '!touch made' is a shell command" in refused(f"{ZH}!touch made\n")
    dry_run(f"{ZH}output made\nhistory also_made\nlaunch made\n")
    assert sorted(os.listdir()) == ["proc.dat", "toy"]


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("import model sm\n", "has no 'generate' line"),
        ("generate e+ e- > z h [QCD]", "line 1: loops are not supported"),
        (f"import model heft\n{ZH}", "line 1: the model 'heft' has vertices that stand for loops"),
        (f"import model SM_LS_LM_LT_UFO\n{ZH}", "line 1: the model 'SM_LS_LM_LT_UFO' is known only by"),
        (f"{ZH}add proces e+ e- > z z", "line 2: only 'add process' is read"),
        (f"{ZH}genrate e+ e- > z z", "line 2: 'genrate e+ e- > z z' is no command"),
        (f"define lep = e+ x\n{ZH}", "line 1: 'x' is no particle"),
        ("generate e+ e- > z all", "line 1: 'all' is read only in a decay"),
        (f"{ZH}set ebeam 100", "line 2: 'set ebeam 100' edits a card, so it belongs after 'launch'"),
        (f"{ZH}launch\nset ebeamm 100", "line 3: 'ebeamm' is no parameter"),
        (f"{ZH}launch\nmadspin=ON", "line 3: MadSpin is not run"),
        (f"{ZH}launch\nlaunch", "line 3: a second launch"),
        (f"{ZH}exit\nlaunch", "line 3: MadGraph stops at line 2"),
        (f"{ZH}launch\nset ebeam 100", "line 1: "),
        ("generate e+ e- > j j\nadd process e+ e- > j j j", "line 2: MadGraph would match"),
    ],
)
def test_refusals(script, words):
    message = refused(script)
    assert message.startswith("error: proc.dat: ")
    assert words in message


def test_swapped_cards_are_told_apart():
    assert "this looks like a run card" in refused(LEPTONS, ZH)


def test_without_parton_cuts_a_dry_run_warns_of_the_divergence():
    _, remarks = dry_run("generate e+ e- > e+ e-\nlaunch\nset no_parton_cut")
    assert "their run will be refused, since the cross section of e+ e- -> e+ e- diverges" in remarks
