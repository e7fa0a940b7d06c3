"""A small set in LHAPDF's format, whose densities are known in closed form."""

import numpy as np

SIZES = {-4: 0.1, -3: 0.2, -2: 0.3, -1: 0.4, 21: 9.0, 1: 0.8, 2: 1.5, 3: 0.25, 4: 0.05}
INFO = """Format: lhagrid1
Particle: 2212
SetIndex: 900
NumMembers: 2
AlphaS_Type: ipol
AlphaS_Qs: [2, 90, 1000]
AlphaS_Vals: [0.3, 0.12, 0.09]
"""


def xf(code, x, scale):
    """A line in log Q, so that interpolation is exact at the knots in x, which are ten to a decade."""
    shape = np.log(x) ** 2 / 30 if code in (1, 2) else -(np.log(x) ** 3) / 200
    return SIZES[code] * shape * (1 + 0.1 * np.log(scale))


def write_set(parent, name="toy"):
    """It has two ranges of scales, from 2 to 1000 GeV, and its member 1 is twice its member 0."""
    folder = parent / name
    folder.mkdir()
    (folder / f"{name}.info").write_text(INFO)
    xs = np.geomspace(1e-5, 1, 51)
    for member in (0, 1):
        lines = ["Format: lhagrid1", "---"]
        for scales in (np.geomspace(2, 80, 4), np.geomspace(80, 1000, 4)):
            columns = [(1 + member) * xf(code, xs[:, np.newaxis], scales).ravel() for code in SIZES]
            rows = np.transpose(columns).tolist()
            lines += [" ".join(map(str, row)) for row in (xs, scales, SIZES, *rows)]
            lines.append("---")
        (folder / f"{name}_{member:04d}.dat").write_text("\n".join(lines) + "\n")
    return folder


ROUGH_X = (1e-5, 3e-4, 0.002, 0.05, 0.2, 0.6, 0.95)
ROUGH_SCALES = ((1.5, 2.0, 4.5), (4.5, 7.0, 30.0, 60.0, 170.0), (170.0, 2000.0))
ROUGH_FLAVORS = (-5, -2, 1, 2, 5, 21, 22)
ROUGH_INFO = f"""SetDesc: rough
Format: lhagrid1
NumMembers: 1
Particle: 2212
Flavors: {list(ROUGH_FLAVORS)}
AlphaS_Type: ipol
AlphaS_OrderQCD: 2
AlphaS_Qs: [1.5, 2.0, 4.5, 4.5, 9.0, 30.0, 170.0, 170.0, 600.0, 2000.0]
AlphaS_Vals: [0.35, 0.3, 0.22, 0.221, 0.18, 0.14, 0.108, 0.1081, 0.093, 0.082]
"""


def write_rough_set(parent, more_info=""):
    """Uneven knots, subgrids of three, five and two scales, and values of both signs that no spline fits."""
    folder = parent / "rough"
    folder.mkdir()
    (folder / "rough.info").write_text(ROUGH_INFO + more_info)
    lines = ["PdfType: central", "Format: lhagrid1", "---"]
    for at, scales in enumerate(ROUGH_SCALES):
        lines += [" ".join(map(str, row)) for row in (ROUGH_X, scales, ROUGH_FLAVORS)]
        for row in range(len(ROUGH_X) * len(scales)):
            values = [((row**2 + 5 * at + 7 * code) % 23 - 6) / 8 for code in ROUGH_FLAVORS]
            lines.append(" ".join(f"{value:.4e}" for value in values))
        lines.append("---")
    (folder / "rough_0000.dat").write_text("\n".join(lines) + "\n")
    return folder
