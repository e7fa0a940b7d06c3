"""The kernel and its cache, each time in a fresh interpreter."""

import json
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import error, reference

import wsu2
from wsu2.kernel import backend

CASE = reference("madgraph")[6]
SCRIPT = f"""
import json, wsu2
from wsu2.kernel import compiled
kernel = compiled.kernel("feynman")
value = wsu2.Process({CASE["input"]["process"]!r}).squared([{CASE["input"]["momenta"]}] * 11)[-1]
print(json.dumps([value, kernel and bool(kernel.stats.cache_hits), wsu2.__file__]))
"""


def evaluate(folder, **variables):
    """Whether the value is MadGraph's, and whether the kernel came from a cache."""
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA_", "XDG_"))} | variables
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    value, cached, file = json.loads(done.stdout)
    assert (folder / "wsu2").exists() == Path(file).is_relative_to(folder.resolve())
    return error(value, CASE["squared"]) < 1e-8, cached


def test_the_cache_works_where_nothing_is_writable_and_is_never_stale(tmp_path):
    """Files stand where the cache folders would be, which stops even a user who may write anywhere."""
    package = shutil.copytree(
        Path(wsu2.__file__).parent, tmp_path / "wsu2", ignore=shutil.ignore_patterns("__pycache__")
    )
    (package / "kernel" / "__pycache__").touch()
    (tmp_path / "home").touch()
    (tmp_path / "temporary").mkdir()
    places = {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path / "temporary")}
    assert evaluate(tmp_path, **places) == (True, False)
    assert evaluate(tmp_path, **places) == (True, True)
    rules = package / "rules" / "feynman.py"
    rules.write_text(rules.read_text().replace("0.5 * Y_B", "0.6 * Y_B"))
    assert evaluate(tmp_path, **places) == (False, False)


def test_a_damaged_cache_is_replaced(tmp_path):
    (tmp_path / "toy.py").write_text(
        "from wsu2.kernel.cache import compile_with_cache\n"
        "def twice(x): return 2 * x\n"
        "kernel = compile_with_cache(twice, 'int64(int64)')\n"
        "print(kernel(21), bool(kernel.stats.cache_hits))\n"
    )

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.run(
            [sys.executable, "toy.py"], cwd=tmp_path, env=environment, capture_output=True, text=True
        ).stdout

    assert run() == "42 False\n"
    for file in (tmp_path / "cache").rglob("*.nb?"):
        file.write_bytes(file.read_bytes()[:30])
    assert [run(), run(), run()][::2] == ["42 False\n", "42 True\n"]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names x86 processors")
@pytest.mark.parametrize("processor", ["haswell", "nehalem"], ids=["without AVX-512", "without FMA"])
def test_older_processors(processor, tmp_path):
    variables = {"NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    assert evaluate(tmp_path, **variables) == (True, False)


def test_without_the_compiler(tmp_path):
    assert evaluate(tmp_path, NUMBA_DISABLE_JIT="1") == (True, None)


def test_a_large_job_gets_the_compiled_kernel():
    assert backend.Backend().kernel("feynman", 10**7).signatures
