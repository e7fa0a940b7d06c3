"""The public names, arguments and shapes. test_released.py holds what earlier releases promised."""

import dataclasses
import inspect
import pickle

import diagrams
import numpy as np
import pytest
from support import COMMANDS, document, run

import wsu2

PROCESS = wsu2.Process("W+ W- -> W+ W- Z")
POINTS = PROCESS.random_points(1000, 4, seed=1)
WORK = "polarizations=None precision='double' gauge='feynman'"


def arguments(function):
    words = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        words.append(name if parameter.default is parameter.empty else f"{name}={parameter.default!r}")
    return " ".join(words)


def test_public_names():
    assert wsu2.__all__ == [
        *("AccuracyWarning", "Benchmark", "CrossSection", "Estimate", "Events", "InputError", "Launched"),
        *("Model", "PartialWaves", "PhaseSpaceFile", "Process", "ProcessSum", "Reweighted", "WardCheck"),
        *("Width", "__version__", "benchmark", "decay_table", "launch", "partial_waves", "read", "reweight"),
        "write_events",
    ]
    fields = {
        wsu2.Estimate: "values digits errors precisions is_squared squared averaged shares total",
        wsu2.CrossSection: "cross_section_pb error_pb points finished seed cuts histograms "
        "subprocesses notes polarization pdf scale variations changes expansion id width_scheme "
        "frame mass_window beams energies isr uncertainties bands is_for_band renormalization_scale "
        "coupling_orders processes",
        wsu2.Events: "momenta helicities cross_section_pb error_pb seed repeated process sqrts cuts "
        "asked_helicities pdg colors resonances scales polarization pdf pdf_id scale notes weights "
        "width_scheme frame mass_window resonance_helicities alpha_s signs weight_size_pb process_number "
        "beams energies isr renormalization_scale weight_groups",
        wsu2.Width: "width_gev error_gev points finished seed cuts branching_ratio decays histograms "
        "subprocesses notes variations changes expansion id width_scheme coupling_orders",
        wsu2.PartialWaves: "states j sqrts matrix eigenvalues unitarity_limit model cos_max "
        "rows bound leading_rows peak coulomb_threshold operators_only unitary_factors",
        wsu2.WardCheck: "rows tolerance",
    }
    for kind, names in fields.items():
        assert [field.name for field in dataclasses.fields(kind)] == names.split()


def test_every_public_name_has_a_docstring():
    for name in set(wsu2.__all__) - {"__version__"}:
        public = getattr(wsu2, name)
        members = (
            [each for key, each in vars(public).items() if key[0] != "_"] if inspect.isclass(public) else []
        )
        functions = [each for each in members if callable(each) or isinstance(each, property | classmethod)]
        assert all(each.__doc__ for each in (public, *functions)), name


def test_arguments():
    assert arguments(wsu2.Process) == "process model=None * colors=None convention=None define=None"
    assert (
        arguments(wsu2.partial_waves)
        == "states sqrts model=None j=0 cos_max=1 * helicities=None charge=None bound=0.5 "
        "operators_only=False"
    )
    assert arguments(wsu2.write_events) == "path events * beams=True weight_group='wsu2'"
    assert arguments(wsu2.read).startswith("path process=None model=None")
    assert arguments(wsu2.decay_table) == "particle model='sm' * vary=None expand=None"
    assert arguments(wsu2.Model).startswith(
        "mW=80.0 mH=114.0 g=0.1 higgs_self_coupling=None * mZ=None kappa_V=1.0 kappa_2V=1.0 kappa_3=None "
        "kappa_4=None name='paper'"
    )
    defaults = {"mZ": None, "kappa_V": 1.0, "kappa_2V": 1.0, "kappa_3": None, "kappa_4": None}
    assert wsu2.Model(**defaults, name="paper") == wsu2.Model()
    methods = {
        name: arguments(m) for name, m in inspect.getmembers(PROCESS, inspect.ismethod) if name[0] != "_"
    }
    rest, where = "jobs=None frame='file'", "gauge='feynman' jobs=None scheduler=None"
    beams = "polarization=None pdf=None scale=None renormalization_scale=None "
    beams += "beams=None energies=None isr=False"
    run = "vary=None expand=None rel_error=0.01 gauge='feynman' seed=None"
    collide = run.replace("rel_error", "uncertainties=False frame='cm' mass_window=None rel_error")
    where = "jobs=None scheduler=None progress=None"
    assert methods == {
        "amplitude": f"momenta helicities=None * {WORK} assembly='recursive' {rest}",
        "primitive": f"momenta helicities=None order=None * {WORK} {rest}",
        "squared": f"momenta helicities=None * averaged=False {WORK} assembly='recursive' {rest}",
        "estimate": f"momenta helicities=None * orders=None {WORK} assembly='recursive' {rest}",
        "scan": "momenta sqrts helicities=None * orders=None precision='auto' gauge='feynman' "
        "assembly='recursive' jobs=None estimate=False",
        "ward": "momenta helicities=None * orders=None polarizations=None tolerance=1e-10 precision='auto' "
        + rest,
        "benchmark": "helicities=None * gauge='feynman' assembly='recursive'",
        "points_at": "sqrts cos_theta",
        "random_points": "sqrts=None count=1 seed=None",
        "cross_section": f"sqrts=None helicities=None * {beams} cuts=() histograms=() {collide} "
        f"time_limit=None {where}",
        "event_stream": f"sqrts=None count=10000 helicities=None * {beams} cuts=() {collide} {where}",
        "events": "sqrts=None count=10000 helicities=None keywords",
        "width": f"helicities=None * cuts=() histograms=() {run} time_limit=None {where}",
    }


def test_flags():
    model = "--model --mw --mz --mh --g --gf --alpha --kappa-v --kappa-2v --kappa-3 --kappa-4 "
    model += "--kappa-lambda --higgs-self-coupling --no-higgs-self-coupling "
    model += "--widths --width-w --width-z --width-h --set "
    model += "--mt --mb --mc --mtau --mmu --me --width-t --kappa-t --kappa-b --kappa-tau "
    model += "--ckm-lambda --ckm-a --ckm-rho --ckm-eta --alpha-s"
    physics = f"{model} --helicities --colors --colours --convention --define"
    from_file = f"{physics} --process --frame --primitives --order --precision --jobs --format"
    collision = f"{physics} --sqrts --cut --rel-error --seed --scheduler --gauge --jobs "
    collision += "--polarization --pdf --scale --vary --expand --frame --mass-window"
    collision += " --beams --energies --isr --uncertainties --renormalization-scale"
    expected = {
        "amp": f"{from_file} --gauge --assembly",
        "ward": f"{from_file} --tolerance --rows",
        "scan": f"{from_file} --gauge --assembly --sqrts --steps --point --compare-self-coupling --plot "
        "--cos-theta --seed",
        "bench": f"{physics} --process --max-legs --gauge --assembly --plot --format",
        "points": f"{physics} --sqrts --count --seed --cos-theta --format",
        "waves": f"{model} --sqrts --steps --j --cos-max --helicities --charge --bound --plot --format "
        "--operators-only",
        "xsec": f"{collision} --time-limit --steps --histogram --plot --format",
        "events": f"{collision} --count --beams --no-beams --weight-group",
        "launch": f"{collision} --count --no-beams --weight-group --time-limit --histogram --plot --format "
        "--run-card --card --customize --dry-run",
        "reweight": f"{model} --vary --expand --prefix --helicities --frame --jobs --weight-group "
        "--orders --format --card",
        "width": f"{physics} --cut --rel-error --seed --scheduler --gauge --jobs --vary --expand "
        "--time-limit --histogram --format",
    }
    for name, command in COMMANDS.items():
        flags = {flag for p in command.params for flag in (*p.opts, *p.secondary_opts) if flag[0] == "-"}
        assert flags == {*expected.pop(name).split(), "--output", "-o"}
    assert not expected


def test_json_keys():
    content = run("points", "W+ W- -> Z A", "--model", "sm", "--sqrts", 500).stdout
    report = document("amp", "-", "--helicities", "all", stdin=content)
    assert " ".join(report) == "process model derived convention frame gauge results width_scheme"
    released = "mW mH g higgs_self_coupling name mZ kappa_V kappa_2V kappa_3 kappa_4"
    assert " ".join(report["model"]).startswith(f"{released} widths width_W width_Z width_H mt mb mc ")
    assert " ".join(report["derived"]) == "sw2 alpha GF v"
    assert (
        " ".join(report["results"][0]) == "point helicities precision digits amplitude squared averaged share"
    )


@pytest.mark.parametrize("precision", ["double", "auto", "quad"])
@pytest.mark.parametrize("count", [0, 1, 4])
def test_shapes(count, precision):
    assert PROCESS.amplitude(POINTS[:count], "+-+LL", precision=precision).shape == (count,)
    assert PROCESS.squared(POINTS[:count], "TLLLL", precision=precision).shape == (count,)
    assert np.ndim(PROCESS.primitive(POINTS[0], "+-+LL", precision=precision)) == 0
    orders = [(1, 2, 3, 4, 5), "1,3,2,4,5"]
    assert PROCESS.estimate(POINTS[:count], "+-+LL", orders=orders, precision=precision).digits.shape == (
        count,
        2,
    )


def test_any_array_layout_works_and_is_left_alone():
    frozen = np.asfortranarray(POINTS)
    frozen.flags.writeable = False
    for momenta in (frozen, POINTS.tolist(), POINTS.astype(">f8"), POINTS.astype(np.longdouble)):
        np.testing.assert_allclose(PROCESS.squared(momenta), PROCESS.squared(POINTS), rtol=1e-12)
    np.testing.assert_array_equal(POINTS, PROCESS.random_points(1000, 4, seed=1))


def test_explicit_polarizations_for_each_point():
    vectors = np.array(
        [[diagrams.polarization(k, h, 80) for k, h in zip(point, "+-L+L", strict=True)] for point in POINTS],
        complex,
    )
    expected = PROCESS.amplitude(POINTS, "+-L+L")
    np.testing.assert_allclose(PROCESS.amplitude(POINTS, polarizations=vectors), expected, rtol=1e-11)
    np.testing.assert_allclose(
        PROCESS.amplitude(POINTS[1], polarizations=2j * vectors[1]), 32j * expected[1], rtol=1e-11
    )


def test_a_process_can_go_to_another_interpreter():
    expected = PROCESS.squared(POINTS)
    np.testing.assert_allclose(pickle.loads(pickle.dumps(PROCESS)).squared(POINTS), expected, rtol=1e-13)


def test_vanishing_colours_give_exactly_zero():
    assert wsu2.Process("W1 W1 -> W1 W2 W3").amplitude(POINTS[0], "+-+LL") != 0
    assert (wsu2.Process("W1 W1 -> W1 W2 W2").amplitude(POINTS, "+-+LL") == 0).all()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: wsu2.Process("W+ W+ -> Z Z"), "conserve charge"),
        (lambda: wsu2.Process("W W W -> W"), "one or two incoming"),
        (lambda: wsu2.Process(None), "is text"),
        (lambda: wsu2.Process("Z Z -> Z Z", {"g": 1}), "wsu2.Model"),
        (lambda: wsu2.Process("Z Z -> Z Z", convention="hela"), "did you mean 'helas'"),
        (lambda: wsu2.Model(mW=-1), "mW must be positive"),
        (lambda: wsu2.Model(g=float("nan")), "not a finite number"),
        (lambda: wsu2.Model(higgs_self_coupling="no"), "True or False"),
        (lambda: PROCESS.amplitude(POINTS), "has no amplitude"),
        (lambda: PROCESS.amplitude(POINTS, "+-L"), "3 helicities for the 5 legs"),
        (lambda: PROCESS.primitive(POINTS, "LLLLL", (0, 1, 2, 3, 4)), "no permutation"),
        (lambda: PROCESS.squared(POINTS[:, :4]), "need the shape"),
        (lambda: PROCESS.squared(POINTS + 1j), "real number"),
        (lambda: PROCESS.squared(POINTS, precision="single"), "precision is"),
        (lambda: PROCESS.squared(POINTS, precision=10**6), "1 to 1000 digits"),
        (lambda: PROCESS.squared(POINTS, gauge="axial"), "gauge cannot be"),
        (lambda: PROCESS.squared(POINTS, jobs=0), "jobs must be"),
        (lambda: PROCESS.random_points(100), "below the threshold"),
        (lambda: PROCESS.random_points(1000, 10**12), "to 40,000,000"),
        (lambda: wsu2.Process("W W -> W W W").squared(POINTS), "colours"),
    ],
)
def test_bad_input_raises_one_type(call, words):
    with pytest.raises(wsu2.InputError, match=words):
        call()
