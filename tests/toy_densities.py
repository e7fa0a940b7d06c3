"""A small set in LHAPDF's format, whose densities are known in closed form."""

import numpy as np

SIZES = {-4: 0.1, -3: 0.2, -2: 0.3, -1: 0.4, 21: 9.0, 1: 0.8, 2: 1.5, 3: 0.25, 4: 0.05}


def xf(code, x, scale):
    """A cubic in log x and a line in log Q, which cubic splines give back exactly."""
    shape = np.log(x) ** 2 / 30 if code in (1, 2) else -(np.log(x) ** 3) / 200
    return SIZES[code] * shape * (1 + 0.1 * np.log(scale))


def write_set(parent, name="toy"):
    """It has two ranges of scales, from 2 to 1000 GeV, and its member 1 is twice its member 0."""
    folder = parent / name
    folder.mkdir()
    (folder / f"{name}.info").write_text("Format: lhagrid1\nParticle: 2212\nSetIndex: 900\nNumMembers: 2\n")
    xs = np.geomspace(1e-5, 1, 8)
    for member in (0, 1):
        lines = ["Format: lhagrid1", "---"]
        for scales in (np.geomspace(2, 80, 4), np.geomspace(80, 1000, 4)):
            rows = [[(1 + member) * xf(code, x, scale) for code in SIZES] for x in xs for scale in scales]
            lines += [" ".join(map(str, row)) for row in (xs, scales, SIZES, *rows)]
            lines.append("---")
        (folder / f"{name}_{member:04d}.dat").write_text("\n".join(lines) + "\n")
    return folder
