"""Points made without wsu2, ways to write them down, and the reading of a text as a user's file."""

import tempfile
import warnings
from pathlib import Path

import numpy as np

import wsu2
from wsu2.files.sample import check_all

PROCESS = "W+ W- -> Z Z H"
NAMES = ("W+", "W-", "Z", "Z", "H")
CODES = {"W+": 24, "W-": -24, "Z": 23, "H": 25, "A": 22}
PAPER = {"W+": 80.0, "W-": 80.0, "Z": 80.0, "H": 114.0}
STANDARD = {"W+": 80.41900244575616, "W-": 80.41900244575616, "Z": 91.188, "H": 125.0, "A": 0.0}


def point(seed=0, names=NAMES, masses=PAPER, scale=200, rapidity=0.0):
    """Two beams along z, and outgoing legs with momenta of about `scale`."""
    m = np.array([masses[name] for name in names])
    k = np.random.default_rng(seed).normal(size=(len(m) - 2, 3)) * scale
    k -= k.mean(axis=0)
    energies = np.sqrt(m[2:] ** 2 + (k**2).sum(axis=1))
    sqrts = energies.sum()
    first = (sqrts**2 + m[0] ** 2 - m[1] ** 2) / (2 * sqrts)
    beam = np.sqrt(first**2 - m[0] ** 2)
    p = np.vstack([[first, 0, 0, beam], [sqrts - first, 0, 0, -beam], np.column_stack([energies, k])])
    cosh, sinh = np.cosh(rapidity), np.sinh(rapidity)
    p[:, [0, 3]] = p[:, [0, 3]] @ [[cosh, sinh], [sinh, cosh]]
    return p


def lines(form, momenta, names=NAMES, between="\n"):
    """`form` for each leg, with {E} {x} {y} {z}, {m}, {n} from 1, {name} and {code} filled in."""
    return between.join(
        form.format(E=E, x=x, y=y, z=z, n=n, name=name, code=CODES[name], m=PAPER.get(name, 0.0))
        for n, (name, (E, x, y, z)) in enumerate(zip(names, momenta.tolist(), strict=True), 1)
    )


def grid(array, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in np.asarray(array).tolist())


def read(content, process=PROCESS, **settings):
    """With the checks that come before any amplitude. Their warnings of a small shift are dropped."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        found = wsu2.read(path, process, **settings)
        with warnings.catch_warnings(action="ignore"):
            check_all(found.samples)
        return found


def assert_holds(found, *points, atol=1e-9):
    np.testing.assert_allclose(found.momenta, np.array(points), rtol=0, atol=atol)
