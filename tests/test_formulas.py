"""Which Python a compiled formula may use. The compiler sees only what is done to its symbols."""

import ast
from fractions import Fraction
from pathlib import Path

import pytest

import wsu2

PACKAGE = Path(wsu2.__file__).parent
# These prepare or start formulas, and are not traced themselves.
NOT_TRACED = {
    "rules/constants.py",
    "rules/parts.py",
    "rules/transposition.py",
    "kernel/backend.py",
    "kernel/points.py",
}
FILES = [
    *(file for folder in ("rules", "kernel") for file in sorted((PACKAGE / folder).glob("*.py"))),
    PACKAGE / "numerics" / "vectors.py",
    *(PACKAGE / "kinematics" / f"{name}.py" for name in ("polarization", "repair")),
]
FORBIDDEN = (ast.While, ast.Try, ast.With, ast.Import, ast.ImportFrom, ast.Global, ast.Nonlocal)


def faults(source):
    functions = [
        node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef | ast.Lambda)
    ]
    for node in (inner for function in functions for inner in ast.walk(function)):
        if isinstance(node, FORBIDDEN):
            yield type(node).__name__
        if isinstance(node, ast.Name) and node.id in ("math", "np", "mpmath", "float", "max", "min"):
            yield node.id
        # A literal such as 0.1 would hold only 16 digits in a wider type.
        is_float = isinstance(node, ast.Constant) and isinstance(node.value, float)
        if is_float and Fraction(node.value) != Fraction(repr(node.value)):
            yield repr(node.value)


@pytest.mark.parametrize(
    "file", [f for f in FILES if f.relative_to(PACKAGE).as_posix() not in NOT_TRACED], ids=lambda f: f.name
)
def test_formulas_use_only_what_can_be_traced(file):
    assert list(faults(file.read_text())) == []


@pytest.mark.parametrize(
    "body", ["while x: pass", "return math.sqrt(x)", "return 0.1 * x", "return max(x, 0)"]
)
def test_other_python_is_caught(body):
    assert list(faults(f"def formula(x):\n    {body}"))


def test_a_branch_on_a_symbol_is_an_error():
    from wsu2.compiler.lanes import Lanes
    from wsu2.compiler.tracing import Code

    with pytest.raises(TypeError, match="branches with"):
        bool(Lanes(Code(), "<1 x double>", "%x") > 0.0)
