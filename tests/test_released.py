"""Programs and files that were written for a release keep working. Nothing here may ever be taken out.

`released/1.0.0/` holds files that version 1.0.0 wrote or shipped, in format 1. `released/1.1.0/` holds a
program for version 1.1.0, and files that it wrote, in format 2, with the amplitudes that it gave for them.
`released/1.2.0/` holds the same for version 1.2.0, in format 3, and the objects that its program pickled.
`released/1.3.0/` holds the same for version 1.3.0, with the cards that its program reads.
"""

import csv
import inspect
import json
import pickle
import runpy

import diagrams
import numpy as np
import pytest
import toy_densities
from support import COMMANDS, ROOT, as_complex, document, error, reference, run

import wsu2

FILES = ROOT / "tests" / "released" / "1.0.0"
TEXT, SETTINGS = "W+ W- -> W+ W- Z", ("--mh", 125, "--convention", "helas", "--helicities", "+-+LL")
WORK = {"polarizations": None, "precision": "double", "gauge": "feynman", "jobs": None}
ASSEMBLED = WORK | {"assembly": "recursive"}
REQUIRED = inspect.Parameter.empty
# For each function: its positional arguments in order, and its keywords, with their defaults.
SIGNATURES = {
    wsu2.Process: ({"process": REQUIRED, "model": None}, {"colors": None}),
    wsu2.Process.amplitude: ({"momenta": REQUIRED, "helicities": None}, ASSEMBLED),
    wsu2.Process.primitive: ({"momenta": REQUIRED, "helicities": None, "order": None}, WORK),
    wsu2.Process.squared: ({"momenta": REQUIRED, "helicities": None}, ASSEMBLED | {"averaged": False}),
    wsu2.Process.estimate: ({"momenta": REQUIRED, "helicities": None}, ASSEMBLED | {"orders": None}),
    wsu2.Process.random_points: ({"sqrts": None, "count": 1, "seed": None}, {}),
    wsu2.Process.cross_section: (
        {"sqrts": REQUIRED, "helicities": None},
        {"rel_error": 0.01, "gauge": "feynman"} | dict.fromkeys(("seed", "time_limit", "jobs", "scheduler")),
    ),
    wsu2.Estimate: (dict.fromkeys(("values", "digits", "errors", "precisions"), REQUIRED), {}),
    wsu2.CrossSection: (
        dict.fromkeys(("cross_section_pb", "error_pb", "points", "finished", "seed"), REQUIRED),
        {},
    ),
}
PHYSICS = "--helicities --colors --colours --convention --mw --mh --g "
PHYSICS += "--higgs-self-coupling --no-higgs-self-coupling"
FROM_FILE = f"{PHYSICS} --process --primitives --order --precision --jobs"
FLAGS = {
    "amp": f"{FROM_FILE} --gauge --assembly",
    "ward": f"{FROM_FILE} --tolerance --rows",
    "scan": f"{FROM_FILE} --gauge --assembly --sqrts --steps --point --compare-self-coupling --plot",
    "bench": "--max-legs --gauge --assembly --plot",
    "points": f"{PHYSICS} --sqrts --count --seed",
    "xsec": f"{PHYSICS} --sqrts --rel-error --seed --time-limit --scheduler --gauge --jobs",
}
SETUP, VALUE = "process model convention", "point helicities precision digits amplitude squared averaged"
SIX_W = FILES / "six_w.yaml"
JSON_KEYS = [
    (("amp", SIX_W, "--order", "1,2,3,4,5,6"), f"{SETUP} colors gauge", f"{VALUE} primitives"),
    (
        ("ward", SIX_W, "--order", "1,2,3,4,5,6"),
        f"{SETUP} tolerance passed",
        "point helicities order leg divergence goldstone residual precision retried passed",
    ),
    (("scan", SIX_W, "--sqrts", 800, 900, "--steps", 2), f"{SETUP} colors gauge fits", f"{VALUE} sqrts"),
    (
        ("bench", "--max-legs", 4),
        "gauge assembly compile_seconds plan_seconds exponents",
        "legs kind double_seconds quad_seconds ratio",
    ),
    (
        ("xsec", "Z Z -> Z Z", "--sqrts", 500),
        f"{SETUP} helicities sqrts cross_section_pb error_pb points finished seed",
        "",
    ),
]


@pytest.mark.parametrize("function", SIGNATURES, ids=lambda function: function.__name__)
def test_arguments(function):
    found = {name: each for name, each in inspect.signature(function).parameters.items() if name != "self"}
    positional, keywords = SIGNATURES[function]
    assert [name for name, each in found.items() if each.kind != each.KEYWORD_ONLY][: len(positional)] == [
        *positional
    ]
    # An argument that was required may gain a default, since every call gives it.
    defaults = {name: value for name, value in (positional | keywords).items() if value is not REQUIRED}
    assert {name: found[name].default for name in defaults} == defaults
    assert all(each.default is not REQUIRED for name, each in found.items() if name not in positional)


@pytest.mark.parametrize("name", FLAGS)
def test_flags(name):
    found = {flag for each in COMMANDS[name].params for flag in (*each.opts, *each.secondary_opts)}
    assert found >= {*FLAGS[name].split(), "--format", "--output", "-o"}


@pytest.mark.parametrize(("arguments", "top", "each"), JSON_KEYS, ids=[each[0][0] for each in JSON_KEYS])
def test_json_keys(arguments, top, each):
    report = document(*arguments)
    assert report.keys() >= set(top.split())
    assert report.get("results", [{}])[0].keys() >= set(each.split())


def test_nested_json_keys():
    report = document("scan", SIX_W, "--sqrts", 800, 900, "--steps", 2, "--order", "1,2,3,4,5,6")
    assert list(report["model"].items())[:4] == [
        ("mW", 80),
        ("mH", 114),
        ("g", report["model"]["g"]),
        ("higgs_self_coupling", False),
    ]
    assert report["results"][0]["primitives"][0].keys() == {"order", "amplitude", "digits", "precision"}
    fit = next(fit for fit in report["fits"] if "order" in fit)
    assert fit.keys() >= {"helicities", "higgs_self_coupling", "order", "power", "sqrts", "unitarity_power"}


def test_csv_columns_keep_their_places():
    header = next(csv.reader(run("amp", SIX_W, "--format", "csv").stdout.splitlines()))
    old = "point process colors helicities order precision digits amplitude_re amplitude_im squared averaged"
    assert header[:12] == [*old.split(), "bound"]


@pytest.mark.parametrize("form", ["yaml", "json", "csv", "npy"])
def test_files_of_points_give_their_amplitudes(form):
    bare = ("--process", TEXT, *SETTINGS) if form in ("csv", "npy") else ()
    report, momenta = document("amp", FILES / f"points.{form}", *bare), np.load(FILES / "points.npy")
    assert (report["convention"], report["model"]["mH"], len(report["results"])) == (
        "helas",
        125,
        len(momenta),
    )
    for result, point in zip(report["results"], momenta, strict=True):
        expected = diagrams.amplitude(TEXT, point, "-++LL", mH=125)  # in the paper's labels and phases
        assert error(result["squared"], abs(expected) ** 2) < 1e-10


@pytest.mark.parametrize("name", ["six_w", "six_w_polarizations"])
def test_the_shipped_examples_give_the_papers_value(name):
    result = document("amp", FILES / f"{name}.yaml")["results"][0]
    assert error(as_complex(result["amplitude"]), as_complex(reference("paper")[2]["amplitude"])) < 1e-9


def test_a_seed_gives_the_points_that_it_gave():
    before = np.load(FILES / "points.npy")
    np.testing.assert_allclose(
        wsu2.Process(TEXT).random_points(1000, len(before), 1), before, rtol=0, atol=1e-11
    )
    written = json.loads(run("points", TEXT, "--sqrts", 1000, "--seed", 1, "--format", "json").stdout)
    np.testing.assert_allclose(
        written.get("momenta") or written["points"][0]["momenta"], before[0], rtol=0, atol=1e-11
    )


def test_the_program_in_the_manual_of_version_1_0():
    model = wsu2.Model(80.4, 125, 0.65, True)
    process = wsu2.Process(TEXT, model, convention="helas")
    momenta = process.random_points(sqrts=1000, count=10, seed=1)
    assert (model.mW, model.mH, model.g, model.higgs_self_coupling) == (80.4, 125, 0.65, True)
    assert (wsu2.Model().higgs_self_coupling, wsu2.Process(TEXT).convention) == (False, "paper")
    expected = diagrams.amplitude(TEXT, momenta[0], "-++LL", True, g=0.65, mW=80.4, mH=125)
    assert error(abs(process.amplitude(momenta, "+-+LL")[0]), abs(expected)) < 1e-10
    assert process.primitive(momenta, "+-+LL", order=(1, 3, 2, 4, 5)).shape == (10,)
    assert process.squared(momenta, "LLUUU", averaged=True).dtype == float
    estimate = process.estimate(momenta, "+++++")
    assert (
        error(estimate.values[0], process.amplitude(momenta[0], "+++++", precision=50))
        < 10.0 ** -estimate.digits[0]
    )
    result = process.cross_section(sqrts=3000, rel_error=0.01, seed=1)
    assert result.finished and 0 < result.error_pb <= 0.01 * result.cross_section_pb
    assert issubclass(wsu2.InputError, ValueError) and issubclass(wsu2.AccuracyWarning, UserWarning)


FILES_1_1 = FILES.parent / "1.1.0"
MODEL_1_1 = wsu2.Model.standard(mH=126, kappa_V=0.9, kappa_2V=1.25)
PARAMETERS_1_1 = ("mW", "mZ", "mH", "g", "kappa_V", "kappa_2V", "kappa_3", "kappa_4")
MODEL_FLAGS = "--model --mw --mz --mh --g --gf --alpha --kappa-v --kappa-2v --kappa-3 --kappa-4"
RUN_FLAGS = "--sqrts --cut --rel-error --seed --scheduler --gauge --jobs"
FLAGS_1_1 = {
    "amp": "--frame",
    "ward": "--frame",
    "points": "--cos-theta",
    "scan": "--frame --cos-theta --seed",
    "waves": "--sqrts --steps --j --cos-max --plot --format",
    "xsec": f"{RUN_FLAGS} --steps --histogram --plot",
    "events": f"{RUN_FLAGS} {PHYSICS} --count --beams --no-beams",
}


@pytest.mark.parametrize("name", FLAGS_1_1)
def test_flags_of_version_1_1(name):
    found = {flag for each in COMMANDS[name].params for flag in (*each.opts, *each.secondary_opts)}
    assert found >= {*FLAGS_1_1[name].split(), *MODEL_FLAGS.split(), "--output", "-o"}


@pytest.mark.parametrize("name", ["events.lhe", "points.yaml", "points.json"])
def test_files_of_version_1_1_give_the_amplitudes_that_they_gave(name):
    path = FILES_1_1 / name
    before = json.loads((FILES_1_1 / f"{path.stem}_amp.json").read_text())
    report = document("amp", path, *(("--helicities", "event") if path.suffix == ".lhe" else ()))
    assert report.keys() >= before.keys()
    for key in PARAMETERS_1_1:
        assert float(report["model"][key]) == before["model"][key]
    for result, old in zip(report["results"], before["results"], strict=True):
        assert result.keys() >= old.keys()
        assert result["helicities"] == old["helicities"]
        assert error(as_complex(result["amplitude"]), as_complex(old["amplitude"])) < 1e-10


def test_the_card_of_version_1_1_gives_its_model():
    model = wsu2.Model.from_card(FILES_1_1 / "param_card.dat")
    for key in PARAMETERS_1_1:
        assert error(str(getattr(model, key)), str(getattr(MODEL_1_1, key))) < 1e-15


def test_the_program_for_version_1_1(in_tmp):
    names = runpy.run_path(str(FILES_1_1 / "program.py"))
    total = names["total"]
    # The <init> block of events.lhe has 3.020 +- 0.013 pb.
    assert abs(total.cross_section_pb - 3.020) < 4 * np.hypot(total.error_pb, 0.013)
    assert error(total.histograms["pt(H)"].values(flow=True).sum(), total.cross_section_pb) < 1e-12
    assert len(names["again"]) == len(names["squares"]) == 5
    assert names["again"].process.model == MODEL_1_1
    assert isinstance(names["waves"], wsu2.PartialWaves)


@pytest.mark.parametrize("name", ["events.lhe", "events.slha"])
def test_a_program_of_version_1_1_replaces_a_file_that_it_has_read(name, in_tmp):
    (in_tmp / name).write_bytes((ROOT / "tests" / "released" / "1.1.0" / "events.lhe").read_bytes())
    before = wsu2.read(name)
    wsu2.write_events(name, wsu2.Process("Z Z -> Z Z", "sm").events(500, len(before) + 1, seed=1))
    assert len(wsu2.read(name)) == len(before) + 1


@pytest.mark.parametrize(("energies", "last"), [((500,), "sqrts"), ((500, 600, "--steps", 2), "results")])
def test_the_keys_of_a_cross_section_keep_their_places(energies, last):
    keys = ["process", "model", "convention", "frame", "helicities", "cuts", "physical_beam_helicities", last]
    assert list(document("xsec", "W+ W- -> H H", "--sqrts", *energies))[: len(keys)] == keys


FILES_1_2 = FILES.parent / "1.2.0"
MODEL_1_2 = wsu2.Model.standard(mH=126, widths="complex", width_Z=2.5, cHW=0.5)
MODEL_FLAGS_1_2 = f"{MODEL_FLAGS} --kappa-lambda --widths --width-w --width-z --width-h --set"
RUN_FLAGS_1_2 = "--polarization --pdf --scale --vary --expand"
FLAGS_1_2 = {
    **dict.fromkeys(("amp", "ward", "points", "scan"), ""),
    "bench": f"--process {PHYSICS}",
    "waves": "--helicities --charge --operators-only --bound",
    "xsec": RUN_FLAGS_1_2,
    "events": RUN_FLAGS_1_2,
    "reweight": "--vary --expand --prefix --helicities --frame --jobs",
}


@pytest.mark.parametrize("name", FLAGS_1_2)
def test_flags_of_version_1_2(name):
    found = {flag for each in COMMANDS[name].params for flag in (*each.opts, *each.secondary_opts)}
    assert found >= {*FLAGS_1_2[name].split(), *MODEL_FLAGS_1_2.split(), "--output", "-o"}


def test_csv_columns_of_version_1_2_keep_their_places():
    header = next(csv.reader(run("amp", FILES_1_2 / "points.yaml", "--format", "csv").stdout.splitlines()))
    old = "share convention frame mW mH g higgs_self_coupling name mZ kappa_V kappa_2V kappa_3 kappa_4 "
    old += "widths width_W width_Z width_H width_scheme"
    assert header[12:30] == old.split()
    assert "cW" in header


@pytest.mark.parametrize("name", ["points.yaml", "points.json", "protons.lhe", "reweighted.lhe"])
def test_files_of_version_1_2_give_the_values_that_they_gave(name):
    before = json.loads((FILES_1_2 / f"{name.replace('.', '_')}_amp.json").read_text())
    report = json.loads(run("amp", FILES_1_2 / name, "--format", "json").stdout)
    assert report.keys() >= before.keys()
    assert report["model"].items() >= before["model"].items()
    for result, old in zip(report["results"], before["results"], strict=True):
        assert result.keys() >= old.keys()
        assert result["helicities"] == old["helicities"]
        if "amplitude" in old:  # the square that version 1.2.0 printed beside it lacks the colour factor
            assert error(as_complex(result["amplitude"]), as_complex(old["amplitude"])) < 1e-10
        else:
            assert error(result["averaged"], old["averaged"]) < 1e-10


@pytest.fixture
def pickled():
    return pickle.loads((FILES_1_2 / "objects.pickle").read_bytes())


def test_a_pickled_process_of_version_1_2_is_the_same_process(pickled):
    process = wsu2.Process("e+ e- > mu+ mu- h", MODEL_1_2)
    assert (pickled["model"], hash(pickled["model"])) == (MODEL_1_2, hash(MODEL_1_2))
    assert repr(pickled["model"]) == repr(MODEL_1_2)
    old = pickled["process"]
    assert (old, hash(old), repr(old)) == (process, hash(process), repr(process))
    assert (old.model, old.convention, str(old.reaction)) == (MODEL_1_2, "helas", "e+ e- -> mu+ mu- H")
    assert pickled["paper"] == wsu2.Process("W W -> W W", colors=[1, 1, 2, 2]) != old
    # No other test asks for this gauge of this process, so the old object has to build its own plan.
    found = old.squared(pickled["momenta"], averaged=True, gauge="unitary")
    np.testing.assert_allclose(found, pickled["squares"], rtol=1e-10)
    assert pickle.loads(pickle.dumps(old)) == process


def test_pickled_results_of_version_1_2_keep_their_numbers(pickled, in_tmp):
    for each in pickled.values():
        assert repr(pickle.loads(pickle.dumps(each))) == repr(each)
    amplitudes = pickled["process"].amplitude(pickled["momenta"], "+-+-0")
    np.testing.assert_allclose(pickled["estimate"].values, amplitudes, rtol=1e-10)
    assert error(pickled["quad"].values, amplitudes[0]) < 1e-10
    assert pickled["ward"].passed
    assert [row.leg for row in pickled["ward"].rows] == [3]
    assert pickled["waves"].unitarity_limit == pytest.approx(1557.073)
    total = pickled["total"]
    assert total.cross_section_pb == pytest.approx(0.3557415)
    assert total.variations[0].cross_section_pb == pytest.approx(0.7456535)
    assert total.expansion["cHB"].cross_section_pb == pytest.approx(-0.06753808)
    assert total.histograms["pt(h)"].values(flow=True).sum() == pytest.approx(0.3557415)
    assert pickled["reweighted"].weights["cHW=1"].ratio == pytest.approx(1.588772)
    file = pickled["file"]
    assert file.process.squared(file.samples[0].points).shape == (3,)
    wsu2.write_events("again.lhe", pickled["events"])
    outgoing = pickled["events"].momenta[:, 2:]  # the reader puts the partons in the order of their process
    np.testing.assert_allclose(wsu2.read("again.lhe").momenta[:, 2:], outgoing, atol=1e-6)


@pytest.mark.slow
def test_the_program_for_version_1_2(pickled, in_tmp):
    toy_densities.write_set(in_tmp)
    objects = runpy.run_path(str(FILES_1_2 / "program.py"))["objects"]
    np.testing.assert_allclose(objects["momenta"], pickled["momenta"], rtol=0, atol=1e-11)
    np.testing.assert_allclose(objects["squares"], pickled["squares"], rtol=1e-10)
    np.testing.assert_allclose(objects["waves"].eigenvalues, pickled["waves"].eigenvalues, rtol=1e-6)
    for name in ("total", "events"):
        new, old = objects[name], pickled[name]
        assert abs(new.cross_section_pb - old.cross_section_pb) < 4 * np.hypot(new.error_pb, old.error_pb)
    assert objects["events"].weights.keys() == {"width_Z=3"}
    assert objects["reweighted"].weights.keys() == {"cHW=1"}


FILES_1_3 = FILES.parent / "1.3.0"
MODEL_FLAGS_1_3 = f"{MODEL_FLAGS_1_2} --mt --mb --mc --mtau --mmu --me --width-t --alpha-s --kappa-t "
MODEL_FLAGS_1_3 += "--kappa-b --kappa-tau --ckm-lambda --ckm-a --ckm-rho --ckm-eta"
RUN_FLAGS_1_3 = f"{RUN_FLAGS} {RUN_FLAGS_1_2} --define --frame --mass-window --beams --energies --isr "
RUN_FLAGS_1_3 += "--renormalization-scale --uncertainties"
FLAGS_1_3 = {
    **dict.fromkeys(("amp", "ward", "points", "scan", "bench"), "--define"),
    "waves": "",
    "xsec": RUN_FLAGS_1_3,
    "events": f"{RUN_FLAGS_1_3} --weight-group",
    "launch": f"{RUN_FLAGS_1_3} --run-card --card --customize --dry-run --count --histogram --plot --format",
    "reweight": "--card --orders --weight-group --format",
    "width": "--define --cut --histogram --rel-error --seed --vary --expand --time-limit --format",
}


@pytest.mark.parametrize("name", FLAGS_1_3)
def test_flags_of_version_1_3(name):
    found = {flag for each in COMMANDS[name].params for flag in (*each.opts, *each.secondary_opts)}
    assert found >= {*FLAGS_1_3[name].split(), *MODEL_FLAGS_1_3.split(), "--output", "-o"}


def test_json_keys_of_version_1_3():
    report = document("xsec", "e+ e- > z h", "e+ e- > z z", "--sqrts", 250, "--isr", "--rel-error", 0.1)
    assert report.keys() >= {"beams", "energies", "isr", "uncertainties", "renormalization_scale"}
    assert report["processes"][0].keys() >= {"process", "cross_section_pb", "error_pb", "share", "histograms"}
    table = document("width", "z")
    assert table.keys() >= {"width_gev", "error_gev"}
    assert table["decays"][0].keys() >= {"process", "width_gev", "error_gev", "branching_ratio"}


@pytest.mark.parametrize("name", ["points.yaml", "chain.json", "jets.lhe", "reweighted.lhe"])
def test_files_of_version_1_3_give_the_values_that_they_gave(name):
    before = json.loads((FILES_1_3 / f"{name.replace('.', '_')}_amp.json").read_text())
    report = json.loads(run("amp", FILES_1_3 / name, "--format", "json").stdout)
    assert report.keys() >= before.keys()
    for result, old in zip(report["results"], before["results"], strict=True):
        assert result.keys() >= old.keys()
        assert (report | result)["model"].items() >= (before | old)["model"].items()
        found, expected = ([each, *each.get("coupling_orders", ())] for each in (result, old))
        assert [each["averaged"] for each in found] == pytest.approx(
            [each["averaged"] for each in expected], rel=1e-9, abs=0
        )


@pytest.fixture
def pickled_1_3():
    return pickle.loads((FILES_1_3 / "objects.pickle").read_bytes())


def test_pickles_of_version_1_3_keep_their_numbers(pickled_1_3, in_tmp):
    old = pickled_1_3
    for each in old.values():
        assert repr(pickle.loads(pickle.dumps(each))) == repr(each)
    assert old["process"] == wsu2.Process("g g > t t~ h", old["model"])
    assert old["jets"] == wsu2.Process(["p p > z j @1", "p p > t t~ @2"])
    np.testing.assert_allclose(
        old["process"].squared(old["momenta"], averaged=True), old["squares"], rtol=1e-10
    )
    assert old["higgs"].histograms["cos_theta_star(mu+)"].values().sum() == pytest.approx(0.002152248)
    assert sum(each.cross_section_pb for each in old["total"].processes.values()) == pytest.approx(2.0595)
    assert sum(each.width_gev for each in old["table"].decays.values()) == pytest.approx(2.441755)
    wsu2.write_events("again.lhe", old["mixed"])
    assert len(wsu2.read("again.lhe")) == 4


@pytest.mark.slow
def test_the_program_for_version_1_3(pickled_1_3, in_tmp):
    toy_densities.write_set(in_tmp)
    objects = runpy.run_path(str(FILES_1_3 / "program.py"))["objects"]
    for name in ("model", "process", "chain", "jets"):
        assert objects[name] == pickled_1_3[name]
    np.testing.assert_allclose(objects["squares"], pickled_1_3["squares"], rtol=1e-10)
    for name in ("higgs", "total", "launched"):
        new, old = objects[name], pickled_1_3[name]
        assert abs(new.cross_section_pb - old.cross_section_pb) < 4 * np.hypot(new.error_pb, old.error_pb)
    for name in ("width", "table"):
        assert objects[name].width_gev == pytest.approx(pickled_1_3[name].width_gev, rel=1e-9)
    assert objects["reweighted"].weights.keys() == {"wide"}
