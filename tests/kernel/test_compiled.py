"""Which code evaluates, and that it is right on any processor. Most cases need a fresh interpreter."""

import itertools
import json
import os
import platform
import subprocess
import sys
from collections import defaultdict

import numpy as np
import pytest
from support import error, reference

import wsu2
from wsu2.compiler import cache
from wsu2.compiler import llvm as compiler
from wsu2.engine import kept
from wsu2.kernel import backend
from wsu2.plans import assembly

CASE = reference("madgraph")[6]
# At this energy the unitary gauge cancels more than ten digits, so both halves of a double-double count.
HARD = wsu2.Process("W+ W- -> Z Z")
HARD_POINT = HARD.points_at(1e5, 0.3).tolist()
EVALUATE = f"""
import json, sys, wsu2
from wsu2.kernel import backend
backend.kernel = lambda plans, floats, vertices: getattr(backend, sys.argv[floats])(floats)
given = {CASE["input"]!r}
process = wsu2.Process(given["process"], wsu2.Model(**given["model"]))
doubles = process.squared([given["momenta"]] * 9, gauge="unitary")
hard = wsu2.Process("{HARD}")
longer = hard.squared([{HARD_POINT}] * 9, "LLLL", gauge="unitary", precision="double-double")
compiler = sys.modules.get("wsu2.compiler.llvm")
print(json.dumps([doubles.tolist(), longer.tolist(), compiler and compiler.vector_unit()]))
"""
FORK = """
import os, signal, threading, time
from wsu2.kernel import backend
started = threading.Event()

def slow(target, x):
    started.set()
    time.sleep(0.5)
    return x * 2

threading.Thread(target=backend.machine_code, args=[backend.Program("slow", slow, 0, 1)]).start()
started.wait()
if not os.fork():
    signal.alarm(30)
    os._exit(backend.machine_code(backend.Program("child", lambda target, x: x * 3, 0, 1))(7))
status = os.waitstatus_to_exitcode(os.wait()[1])
report = lambda: print([status, backend.machine_code(backend.Program("slow", slow, 0, 1))(7)])
other = threading.Thread(target=report, daemon=True)
other.start()
other.join(30)
"""
x86 = pytest.mark.skipif(platform.machine() != "x86_64", reason="names x86 processors")


def fresh(script, *arguments, **variables):
    """What the script prints, as JSON."""
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA_", "WSU2_"))} | variables
    command = [sys.executable, "-c", script, *arguments]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def evaluated(ways, before="", **variables):
    """Checks float64 and double-double, each in its way. Gives the vector unit, if one was used."""
    doubles, longer, unit = fresh(before + EVALUATE, *ways, **variables)
    exact = HARD.squared(HARD_POINT, "LLLL", precision=50)
    assert max(error(each, CASE["squared"]) for each in doubles) < 1e-8
    assert max(error(each, exact) for each in longer) < 1e-14
    return unit


@pytest.mark.slow
@x86
@pytest.mark.parametrize(
    ("variable", "name", "ways", "unit"),
    [
        ("NUMBA_CPU_NAME", "generic", ("quick", "quick"), [2, False]),
        ("WSU2_CPU_NAME", "nehalem", ("optimized", "optimized"), [2, False]),
        ("WSU2_CPU_NAME", "haswell", ("optimized", "quick"), [4, True]),
    ],
)
def test_older_processors(variable, name, ways, unit, tmp_path):
    if name == "haswell" and not {"+avx2", "+fma"} <= set(compiler.processor().features.split(",")):
        pytest.skip("this processor cannot run that code")
    assert evaluated(ways, WSU2_CACHE_DIR=str(tmp_path), **{variable: name}) == unit


def test_the_lanes_of_avx512_on_any_processor(tmp_path):
    """LLVM splits vectors that are wider than the registers."""
    wide = "from wsu2.compiler import llvm as c; fma = c.vector_unit()[1]; c.vector_unit = lambda: (8, fma)"
    assert evaluated(("optimized", "quick"), wide, WSU2_CACHE_DIR=str(tmp_path))[0] == 8


@x86
@pytest.mark.parametrize("name", ["skylake-avx512", "znver4"])
def test_avx512_is_recognized(name):
    script = (
        "import json; from wsu2.compiler import llvm as compiler\n"
        "compiler._host_features = lambda: '+avx512f'\n"
        "print(json.dumps(compiler.vector_unit()))"
    )
    assert fresh(script, WSU2_CPU_NAME=name) == [8, True]


@pytest.mark.parametrize("variable", ["WSU2_DISABLE_JIT", "NUMBA_DISABLE_JIT"])
def test_without_the_compiler(variable):
    assert evaluated(("optimized", "quick"), **{variable: "1"}) is None


@x86
def test_a_processor_that_llvm_does_not_know_ends_nothing(tmp_path):
    script = (
        "from wsu2.kernel import backend\n"
        "print(backend.machine_code(backend.Program('a', lambda _, x: x * 2, 0, 1))(21))"
    )
    assert fresh(script, WSU2_CPU_NAME="nonsense", WSU2_CACHE_DIR=str(tmp_path)) == 42


def test_malformed_features_are_refused(monkeypatch):
    monkeypatch.setenv("WSU2_CPU_FEATURES", "+avx2,fma")
    with pytest.raises(wsu2.InputError, match="WSU2_CPU_FEATURES is a list"):
        compiler.processor.__wrapped__()


def test_llvm_is_not_started_without_memory(monkeypatch):
    monkeypatch.setattr(compiler, "_COMPILER_BYTES", 1 << 60)
    monkeypatch.setattr(cache, "read", lambda names, about: {})
    with pytest.raises(MemoryError):
        compiler.load([compiler.Program("a", None, 0, 1)], optimized=True)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_fork_during_compilation_hangs_neither_side(tmp_path):
    assert fresh(FORK, WSU2_CACHE_DIR=str(tmp_path)) == [21, 14]


@pytest.fixture
def ways(monkeypatch):
    """The way of each evaluation, as in a new interpreter with an empty cache.

    One kernel stands in for both compiled ways, so that nothing has to be compiled anew.
    """
    taken, load, interpret = [], compiler.load, backend.points.interpret_rows

    def noted(way, function):
        return lambda *arguments: taken.append(way) or function(*arguments)

    def load_anew(programs, optimized, compiling):
        if not compiling:
            return {}
        way = "optimized" if optimized else "quick"
        functions = load(programs, True)
        return {
            name: noted(way, each) if name.startswith("frame") else each for name, each in functions.items()
        }

    monkeypatch.setattr(compiler, "load", load_anew)
    monkeypatch.setattr(backend.points, "interpret_rows", noted("interpreted", interpret))
    for name, empty in (("_loaded", {}), ("_linked", {}), ("_spent", defaultdict(float))):
        monkeypatch.setattr(backend, name, empty)
    return taken


def test_float64_is_not_interpreted_if_its_check_will_be_compiled(ways):
    process = wsu2.Process("W W -> W W W W W W W", colors=[1, 1, 1, 2, 2, 2, 3, 3, 3])
    process.amplitude(process.random_points(2000, seed=1), "L" * 9, precision="auto")
    assert ways == ["quick", "quick"]


def test_a_scan_over_a_parameter_gets_the_kernel_and_shares_its_plan(ways, monkeypatch):
    built, build = [], assembly.build
    monkeypatch.setattr(kept, "_plans", kept.Kept())
    monkeypatch.setattr(assembly, "build", lambda recipe: built.append(recipe) or build(recipe))
    points, couplings = wsu2.Process("W+ W- -> W+ W- Z").random_points(900, 2, 1), np.linspace(0.1, 1, 400)
    values = [wsu2.Process("W+ W- -> W+ W- Z", wsu2.Model(g=g)).squared(points, "+-LL+") for g in couplings]
    assert [way for way, _ in itertools.groupby(ways)] == ["interpreted", "quick", "optimized"]
    assert ways.count("interpreted") < 25
    assert len(built) == 1
    assert np.allclose(values, np.outer((couplings / 0.1) ** 6, values[0]), rtol=1e-10, atol=0)


def test_a_large_job_gets_the_optimized_kernel_at_once(ways):
    process = wsu2.Process("W+ W- -> W+ W- Z Z")
    process.squared(process.random_points(900, 20_000, 1), jobs=1)
    assert set(ways) == {"optimized"}
