"""Time pyamplicol 1.0.1 on the paper's model with self-couplings, or on the Standard Model.

peer.py runs this in the peer's Python.

    python pyamplicol_side.py FOLDER PROCESS POINTS.npy HELICITIES su2|sm MODE

MODE is compiled, eager or recurrence. Generated code stays in FOLDER.
"""

import importlib.util
import json
import re
import shutil
import subprocess
import sys
import time
import timeit
from pathlib import Path

import numpy as np

LORENTZ = {
    "SSS": "1",
    "SSSS": "1",
    "VVS": "Metric(1,2)",
    "VVSS": "Metric(1,2)",
    "VVV": "Metric(1,2)*(P(3,1)-P(3,2)) + Metric(2,3)*(P(1,2)-P(1,3)) + Metric(1,3)*(P(2,3)-P(2,1))",
    "VVVV": "Metric(1,3)*Metric(2,4) + Metric(1,4)*Metric(2,3) - 2*Metric(1,2)*Metric(3,4)",
}
VERTICES = {  # the coupling over i
    "Wm Wp Z": "gw",
    "Wm Wm Wp Wp": "-gw**2",
    "Wm Wp Z Z": "gw**2",
    "Wm Wp H": "gw*MW",
    "Z Z H": "gw*MW",
    "Wm Wp H H": "gw**2/2.",
    "Z Z H H": "gw**2/2.",
    "H H H": "-3*MH**2/vev",
    "H H H H": "-3*MH**2/vev**2",
}
INPUTS = [
    ("gw", 0.1, "SU2INPUTS", 1),
    ("aS", 0.118, "SMINPUTS", 3),
    ("MZ", 80.0, "MASS", 23),
    ("MW", 80.0, "MASS", 24),
    ("MH", 114.0, "MASS", 25),
    ("WZ", 0.0, "DECAY", 23),
    ("WW", 0.0, "DECAY", 24),
    ("WH", 0.0, "DECAY", 25),
]


def write_model(folder: Path) -> None:
    """A UFO of the nine vertices, on the UFO base classes that pyamplicol installs."""
    folder.mkdir(parents=True, exist_ok=True)
    package = Path(importlib.util.find_spec("pyamplicol").origin).parent
    for name in ("object_library.py", "function_library.py"):
        shutil.copy(package / "assets/models/ufo/sm" / name, folder)
    parts = ["particles", "couplings", "lorentz", "parameters", "vertices"]
    files = {name: ["from .object_library import *"] for name in [*parts, "coupling_orders"]}
    files["__init__"] = [f"from . import {name}" for name in [*files, "function_library", "object_library"]]
    files["__init__"] += [f"all_{name} = {name}.all_{name}" for name in parts]
    files["__init__"] += [
        "all_orders = coupling_orders.all_orders",
        "all_functions = function_library.all_functions",
        "gauge = [0]",
        "__author__ = __version__ = __email__ = ''",
    ]
    files["coupling_orders"] += [
        f"{o} = CouplingOrder(name='{o}', expansion_order=99, hierarchy={i})"
        for i, o in ((1, "QCD"), (2, "QED"))
    ]
    files["parameters"] += [
        f"{n} = Parameter(name='{n}', nature='external', type='real', value={v}, texname='{n}', "
        f"lhablock='{block}', lhacode=[{code}])"
        for n, v, block, code in INPUTS
    ]
    files["parameters"] += [
        f"{n} = Parameter(name='{n}', nature='internal', type='real', value='{v}', texname='{n}')"
        for n, v in (("ZERO", "0.0"), ("vev", "2*MW/gw"))
    ]
    files["particles"].append("from . import parameters as Param")
    for key, pdg, name, anti, spin, charge in (
        ("Z", 23, "Z", "Z", 3, 0),
        ("Wp", 24, "W+", "W-", 3, 1),
        ("H", 25, "H", "H", 1, 0),
    ):
        files["particles"].append(
            f"{key} = Particle(pdg_code={pdg}, name='{name}', antiname='{anti}', spin={spin}, color=1, "
            f"mass=Param.M{key[0]}, width=Param.W{key[0]}, texname='{name}', antitexname='{anti}', "
            f"charge={charge}, "
            "GhostNumber=0, LeptonNumber=0, Y=0)"
        )
    files["particles"].append("Wm = Wp.anti()")
    files["lorentz"] += [
        f"{k}1 = Lorentz(name='{k}1', spins={[3 if x == 'V' else 1 for x in k]}, structure='{s}')"
        for k, s in LORENTZ.items()
    ]
    files["vertices"].append("from . import particles as P, couplings as C, lorentz as L")
    for i, (legs, value) in enumerate(VERTICES.items(), 1):
        legs = legs.split()
        shape = "".join("S" if leg == "H" else "V" for leg in legs)
        files["couplings"].append(
            f"GC_{i} = Coupling(name='GC_{i}', value='complex(0,1)*({value})', "
            f"order={{'QED': {len(legs) - 2}}})"
        )
        files["vertices"].append(
            f"V_{i} = Vertex(name='V_{i}', particles=[{', '.join('P.' + leg for leg in legs)}], "
            f"color=['1'], lorentz=[L.{shape}1], couplings={{(0, 0): C.GC_{i}}})"
        )
    for name, lines in files.items():
        (folder / f"{name}.py").write_text("\n".join(lines) + "\n")


def copy_standard_model(folder: Path) -> None:
    """The stock model that pyamplicol installs, with its widths set to zero."""
    installed = Path(importlib.util.find_spec("pyamplicol").origin).parent / "assets/models/ufo/sm"
    card = shutil.copytree(installed, folder, dirs_exist_ok=True) / "restrict_default.dat"
    card.write_text(re.sub(r"(?im)^(decay\s+\d+)\s+\S+", r"\1 0.0", card.read_text()))


def pyamplicol(*arguments: object) -> None:
    command = [Path(sys.executable).with_name("pyamplicol"), *map(str, arguments), "--progress", "off"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def generate(work: Path, process: str, helicities: str, name: str, execution: str) -> Path:
    model, prepared = work / name, work / f"{name}.pyamplicol-model"
    target = work / f"{name}_{process}_{helicities}_{execution}".translate(str.maketrans("+->", "pm_", " "))
    if not prepared.exists():
        (copy_standard_model if name == "sm" else write_model)(model)
        pyamplicol("model", "compile", model, prepared, "--backend", "jit")
    mode = ["--model", prepared, "--execution-mode", execution]
    if set(process.replace("~", "").split()) & set("gudscbt"):
        mode += ["--color-accuracy", "full"]
    if helicities:
        chosen = ", ".join(f'"{leg}"={"-0+".index(h) - 1}' for leg, h in enumerate(helicities, 1))
        mode = [
            "--model",
            model,
            "--execution-mode",
            "compiled",
            "--jit-optimization-level",
            3,
            "--no-jit-compress",
            "--set",
            f"process.selected_source_helicities={{{chosen}}}",
        ]
    if not target.exists():
        pyamplicol("generate", process, target, *mode, "--workers", 1, "--cores", 1, "--no-emit-api-bundle")
    return target


def main(work: str, process: str, points_file: str, helicities: str, name: str, execution: str) -> None:
    target = generate(Path(work), process, helicities, name, execution)
    from pyamplicol import Runtime  # after generating, since it allows one instance at a time

    runtime, points = Runtime.load(str(target)), np.load(points_file)
    times = timeit.repeat(lambda: runtime.evaluate(points), timer=time.process_time, number=1, repeat=5)
    averaged = [value.real for value in runtime.evaluate(points)]
    print(json.dumps({"seconds": min(times) / len(points), "averaged": averaged}))


if __name__ == "__main__":
    main(*sys.argv[1:])
