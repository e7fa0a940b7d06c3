"""What this machine cannot run is replaced, with a note."""

import platform
import subprocess
import sys

import pytest

from wsu2.compiler import llvm as compiler

WITHOUT_EXECUTABLE_MEMORY = """
import ctypes, sys
PR_SET_MDWE = 65
if ctypes.CDLL(None).prctl(PR_SET_MDWE, 1, 0, 0, 0):
    sys.exit(77)
import wsu2
from wsu2.kernel import backend
backend.kernel = lambda plans, floats, vertices: backend.optimized(floats)
process = wsu2.Process("W+ W- -> Z Z")
print(process.squared(process.points_at(500, 0.3)) > 0 and not backend._linked)
"""


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names x86 processors")
@pytest.mark.parametrize(
    ("variable", "value"), [("NUMBA_CPU_NAME", "skylake-avx512"), ("WSU2_CPU_FEATURES", "+avx2,+avx512f")]
)
def test_a_processor_with_more_than_this_one_is_not_compiled_for(monkeypatch, variable, value):
    features = "+64bit,+avx2,+fma,-avx512f"
    monkeypatch.setattr(compiler, "_host_features", lambda: features)
    monkeypatch.setenv(variable, value)
    with pytest.warns(RuntimeWarning, match="may not run on this processor"):
        assert compiler.processor.__wrapped__().features == features


@pytest.mark.skipif(sys.platform != "linux", reason="needs prctl")
def test_without_executable_memory_python_does_the_work():
    done = subprocess.run([sys.executable, "-c", WITHOUT_EXECUTABLE_MEMORY], capture_output=True, text=True)
    if done.returncode == 77:
        pytest.skip("this Linux cannot deny executable memory")
    assert done.stdout == "True\n"
    assert "denies executable memory" in done.stderr
