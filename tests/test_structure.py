"""Data flows one way: no import cycle, and physics knows nothing of files or terminals."""

import ast
import graphlib
from pathlib import Path

import wsu2

PACKAGE = Path(wsu2.__file__).parent
FILES = {".".join(("wsu2", *f.relative_to(PACKAGE).with_suffix("").parts)): f for f in PACKAGE.rglob("*.py")}
# A layer may import only itself and those before it. The loose modules at the top are below them all.
LAYERS = (
    "numerics",
    "compiler",
    "theory",
    "kinematics",
    "rules",
    "plans",
    "kernel",
    "engine",
    "studies",
    "phase_space",
    "beams",
    "integration",
)
LAYERS += ("guessing", "methods", "process", "files", "__init__", "report", "cli", "__main__")
LIBRARY_HOMES = {
    "boost_histogram": "integration",
    "click": "cli",
    "distributed": "integration",
    "llvmlite": "compiler",
    "matplotlib": "report",
    "rich": "report",
    "yaml": "files",
}


def imports(module):
    return set(written_imports(module))


def written_imports(module):
    for node in ast.walk(ast.parse(FILES[module].read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in FILES else node.module for name in names)


def layer(module):
    name = "guessing" if module.startswith("wsu2.files.guessing") else module.split(".")[1]
    return LAYERS.index(name) if name in LAYERS else -1


def test_no_import_cycle():
    graph = {module: imports(module) & FILES.keys() for module in FILES}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(FILES) > 50


def test_layers():
    for module in FILES:
        for imported in imports(module):
            assert imported not in FILES or layer(imported) <= layer(module), (module, imported)
            assert LIBRARY_HOMES.get(imported.split(".")[0]) in (None, module.split(".")[1]), (
                module,
                imported,
            )


def test_the_package_is_typed():
    assert (PACKAGE / "py.typed").exists()
