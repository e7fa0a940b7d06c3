"""Data flows one way: no import cycle, and physics knows nothing of files or terminals."""

import ast
import graphlib
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import wsu2

PACKAGE = Path(wsu2.__file__).parent
FILES = {".".join(("wsu2", *f.relative_to(PACKAGE).with_suffix("").parts)): f for f in PACKAGE.rglob("*.py")}
# A layer may import only itself and those before it. The loose modules at the top are below them all.
LAYERS = (
    "numerics",
    "compiler",
    "rules",
    "theory",
    "kinematics",
    "plans",
    "kernel",
    "engine",
    "studies",
    "phase_space",
    "beams",
    "integration",
    "decays",
)
LAYERS += ("methods", "process", "files", "__init__", "report", "cli", "__main__")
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
    """A package stands for its __init__, so that `import wsu2` is an import of all that it offers."""
    return set(map(module_of, written_imports(module)))


def module_of(name):
    return f"{name}.__init__" if f"{name}.__init__" in FILES else name


def written_imports(module):
    for node in ast.walk(ast.parse(FILES[module].read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import, which these tests would not follow"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if module_of(name) in FILES else node.module for name in names)


def layer(module):
    name = module.split(".")[1]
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


def test_every_folder_is_a_layer():
    assert {module.split(".")[1] for module in FILES if module.count(".") > 1} <= set(LAYERS)


def test_only_the_top_layers_import_the_package_by_name():
    """Others may name a library, in a plain text."""
    for module, path in FILES.items():
        if layer(module) < LAYERS.index("__init__"):
            assert not re.search(r'(import_module|__import__)\((?!"(?!wsu2)\w)', path.read_text()), module


def test_physics_loads_nothing_of_files_or_terminals():
    program = """
import sys
import wsu2

process = wsu2.Process("e+ e- > z h")
point = process.points_at(250, 0.3)
process.estimate(point, "all")
process.scan(point, [250, 500], estimate=True)
process.ward(point)
process.events(250, 1, seed=1, rel_error=0.1, jobs=1)
wsu2.partial_waves(["Z Z"], 500)
print(*sys.modules)
"""
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    layers = {layer(name) for name in loaded.stdout.split() if name.startswith("wsu2.")}
    assert max(layers) == LAYERS.index("process")


def test_the_package_is_typed():
    assert (PACKAGE / "py.typed").exists()


def test_no_folder_has_more_than_twenty_modules():
    counts = Counter(path.parent.relative_to(PACKAGE) for path in FILES.values() if path.stem != "__init__")
    assert {str(folder) for folder, count in counts.items() if count > 20} == set()
