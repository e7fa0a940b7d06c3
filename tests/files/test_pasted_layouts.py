"""Momenta as programs print them and as people type them come back as they were written."""

import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from files.writing import CODES, NAMES, PAPER, PROCESS, assert_holds, grid, lines, point, read
from support import as_complex, document, error, results

import wsu2

P, Q = point(1), point(2)
BOOSTED = point(3, rapidity=0.4)
COMPONENTS = ["E", "px", "py", "pz"]
RULE = " " + "-" * 77 + "\n"


def saved(array, **options):
    stream = io.StringIO()
    np.savetxt(stream, array, **options)
    return stream.getvalue()


def broken(text, width):
    return "\\\n".join(text[at : at + width] for at in range(0, len(text), width))


def with_powers(form, text):
    return re.sub(r"e([+-]\d+)", lambda match: form % int(match[1]), text)


def frame(p):
    return pd.DataFrame(p, columns=COMPONENTS)


E16 = "{E:.16e}, {x:.16e}, {y:.16e}, {z:.16e}"
LAYOUTS = {
    "NumPy's print": lambda p: str(p),
    "NumPy's repr": lambda p: repr(p),
    "NumPy's wrapped rows": lambda p: np.array2string(p, precision=16, max_line_width=50),
    "NumPy's flat array": lambda p: repr(p.ravel()),
    "NumPy's long double": lambda p: repr(p.astype(np.longdouble)),
    "NumPy's scalars": lambda p: "\n".join(str(list(row)) for row in p),
    "NumPy's savetxt": lambda p: saved(p, header="E px py pz"),
    "a list of arrays": lambda p: repr(list(p)),
    "a notebook's cell": lambda p: f"In [3]: p\nOut[3]:\n{p!r}",
    "Python's tuples": lambda p: "p = " + repr(tuple(map(tuple, p.tolist()))),
    "mpmath's numbers": lambda p: lines("[mpf('{E}'), mpf('{x}'), mpf('{y}'), mpf('{z}')]", p),
    "Julia's matrix": lambda p: "5\u00d74 Matrix{Float64}:\n" + grid(p),
    "Matlab's matrix": lambda p: "p = [" + lines("{E} {x} {y} {z}", p, between=";\n") + "];",
    "pandas's print": lambda p: str(frame(p)),
    "pandas's print without names": lambda p: str(pd.DataFrame(p)),
    "pandas's CSV": lambda p: frame(p).to_csv(),
    "pandas's records": lambda p: frame(p)[["pz", "py", "px", "E"]].to_json(orient="records"),
    "Markdown": lambda p: (
        "| leg | E | px | py | pz |\n|---|---|---|---|---|\n" + lines("| {n} | {E} | {x} | {y} | {z} |", p)
    ),
    "LaTeX": lambda p: (
        "\\begin{tabular}{l|rrrr}\n\\toprule\n & $E$ & $p_x$ & $p_y$ & $p_z$ \\\\ \\midrule\n"
        + lines("$k_{{{n}}}$ & ${E}$ & ${x}$ & ${y}$ & ${z}$ \\\\", p)
        + "\n\\bottomrule\n\\end{tabular}"
    ),
    "LaTeX's powers": lambda p: with_powers(r" \times 10^{%d}", lines(E16.replace(",", " &") + r" \\", p)),
    "LaTeX's minus in text": lambda p: lines(r"{E} & {x} & {y} & {z} \\", p).replace("-", "$-$"),
    "comments in C++": lambda p: (
        f"/* old:\n{grid(BOOSTED)}*/\n" + lines("/* leg */ {{{E}, {x}, {y}, {z}}},", p)
    ),
    "comments in Mathematica": lambda p: f"{grid(p)}(*\n{grid(BOOSTED)}*)",
    "cells without a name": lambda p: "E py px pz\n" + lines("{n} {E} {y} {x} {z} {m}", p),
    "LaTeX's equations": lambda p: lines(r"p_{n} &= ({E},\, {x},\, {y},\, {z}) \\", p),
    "LaTeX's equations with an index": lambda p: lines(
        r"p_{n}^\mu &=& \left({E}, {x}, {y}, {z}\right)~\mathrm{{GeV}} \\", p
    ),
    "Mathematica": lambda p: "Out[7]= {" + lines("{{{E}`, {x}`, {y}`, {z}`}}", p, between=", ") + "}",
    "Mathematica's powers": lambda p: with_powers("`20.*^%d", lines("{{" + E16 + "}},", p)),
    "Mathematica's broken lines": lambda p: broken(
        "{" + lines("{{{E}`30., {x}`30., {y}`30., {z}`30.}}", p, between=", ") + "}", 61
    ),
    "Mathematica's rules": lambda p: "{" + lines("p[{n}] -> {{{E}, {x}, {y}, {z}}}", p, between=",\n") + "}",
    "Fortran's initializer": lambda p: lines("p(:,{n}) = (/ {E}_dp, {x}_dp, {y}_dp, {z}_dp /)", p),
    "Fortran's continued lines": lambda p: lines("p(0:3,{n}) = [{E}d0, {x}d0, &\n   {y}d0, {z}d0]", p),
    "Fortran's elements": lambda p: lines("p(0,{n})={E}\np(1,{n})={x}\np(2,{n})={y}\np(3,{n})={z}", p),
    "Fortran's list output": lambda p: lines("  {E}  {x}  {y}\n  {z}", p),
    "C++": lambda p: "const double p[5][4] = {\n" + lines("  {{{E}, {x}, {y}, {z}}}, // leg", p) + "\n};",
    "C++ on one line": lambda p: "auto p = {" + lines("{{{E}L,{x}L,{y}L,{z}L}}", p, between=",") + "};",
    "C++ constructors": lambda p: lines("Vec4D p{n}({E}, {x}, {y}, {z});", p),
    "MadGraph": lambda p: (
        " mdl_MW =    80.000000000000000\n     GC_5   0.00000E+00   0.42671E+00\n"
        + f" Phase space point:\n\n{RULE} n   E   px   py   pz   m\n"
        + lines(" {n} {E:.15E} {x:.15E} {y:.15E} {z:.15E} {m:.7E}", p)
        + f"\n{RULE} Matrix element =    2.5761296851143930E-009  GeV^          -2\n{RULE}"
    ),
    "MadGraph's C++": lambda p: "Momenta:\n" + lines("  {n} {E} {x} {y} {z}", p) + "\n Matrix element = 1e-7",
    "Recola": lambda p: lines("  p{n} = ({E:.9f},{x:.9f},{y:.9f},{z:.9f}) GeV    m{n} = {m:.7f} GeV", p),
    "Whizard": lambda p: lines(" Particle {n} [o] f({code})\n E = {E}\n P = {x} {y} {z}\n T = 6.4E+03", p),
    "Sherpa's input": lambda p: "MOMENTA:\n" + lines("- [{code}, {E}, {x}, {y}, {z}]", p),
    "Sherpa's print": lambda p: lines("p[{n}]=({E},{x},{y},{z})", p),
    "labelled components": lambda p: lines("px={x} py={y} pz={z} E={E}", p),
    "rows of a Les Houches event": lambda p: (
        " 5 1 +1.0e+00 9.1e+01 7.5e-03 1.2e-01\n"
        + lines("{code} 1 0 0 0 0 {x:+.15e} {y:+.15e} {z:+.15e} {E:.15e} {m:.4e} 0.0e+00 9.0e+00", p)
    ),
    "a title": lambda p: "Momenta:\n" + grid(p),
    "a title with numbers": lambda p: "Point 1 at sqrt(s) = 1000 GeV:\n" + grid(p),
    "a sum below": lambda p: lines("{n} {E} {x} {y} {z}", p) + "\nsum 0.0 0.0 0.0 0.0",
    "a weight last": lambda p: grid([[*p.ravel(), 0.25]]),
}


@pytest.mark.parametrize("kind", LAYOUTS)
def test_layouts(kind):
    write = LAYOUTS[kind]
    assert_holds(read(write(P)), P, atol=1e-6)
    assert_holds(read(f"{write(P)}\n\n{write(Q)}\n"), P, Q, atol=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps([P.tolist(), Q.tolist()]),
        json.dumps([P.tolist(), Q.tolist()], indent=1),
        json.dumps([P.ravel().tolist(), Q.ravel().tolist()]),
        json.dumps({"process": PROCESS, "momenta": [P.tolist(), Q.tolist()]}),
        json.dumps([{"momenta": P.tolist()}, {"momenta": Q.tolist()}]),
        json.dumps({"momenta": P.tolist()}) + "\n" + json.dumps({"momenta": Q.tolist()}),
        repr(np.array([P, Q])),
        str(pd.concat([frame(P), frame(Q)], keys=[0, 1], names=["event", "leg"])),
    ],
    ids=["JSON", "indented", "flat", "keyed", "mappings", "JSON lines", "NumPy", "pandas"],
)
def test_batches(text):
    assert_holds(read(text), P, Q, atol=1e-6)


def angles(p, last):
    pt = np.hypot(p[:, 1], p[:, 2])
    eta = np.arcsinh(p[:, 3] / np.maximum(pt, 1e-9))
    return np.column_stack([pt, eta, np.arctan2(p[:, 2], p[:, 1]), last])


MASSES = [PAPER[name] for name in NAMES]
ALL_INCOMING = np.array([[1], [1], [-1], [-1], [-1]])
UNUSUAL = {
    "energy last": lambda p: grid(np.roll(p, -1, axis=1)),
    "in MeV": lambda p: grid(p * 1000),
    "in TeV": lambda p: grid(p / 1000),
    "energy last and in MeV": lambda p: grid(np.roll(p, -1, axis=1) * 1000),
    "read in MeV": lambda p: "E [MeV],px [MeV],py [MeV],pz [MeV]\n" + grid(p * 1000, ","),
    "transposed": lambda p: grid(p.T),
    "all incoming": lambda p: f"{RULE} 5 -> 0  Phase space point:\n{RULE}" + grid(p * ALL_INCOMING),
    "all outgoing": lambda p: grid(-p * ALL_INCOMING),
    "as pt, eta, phi, m": lambda p: "pt,eta,phi,mass\n" + grid(angles(p, MASSES), ","),
    "pt, eta, phi, m": lambda p: grid(angles(p, MASSES)),
    "as pt, eta, phi, E": lambda p: "pT eta phi E\n" + grid(angles(p, p[:, 0])),
}


@pytest.mark.parametrize("p", [P, BOOSTED], ids=["at rest", "boosted"])
@pytest.mark.parametrize("note", UNUSUAL)
def test_an_unusual_reading_is_taken_and_told(note, p):
    found = read(UNUSUAL[note](p))
    assert_holds(found, p, atol=1e-7)
    assert note in found.notes[0]


def test_the_usual_reading_has_no_note():
    assert read(grid(P)).notes == ()


@pytest.mark.parametrize("order", [["px", "py", "pz", "E"], ["E", "pz", "py", "px"]])
@pytest.mark.parametrize("write", [pd.DataFrame.to_csv, pd.DataFrame.to_string])
def test_a_transposed_table_goes_by_the_names_of_its_rows(order, write):
    assert_holds(read(write(frame(P)[order].T)), P, atol=1e-6)


def test_a_resonance_among_les_houches_rows_is_left_out():
    rows = lines("{code} 1 1 2 0 0 {x} {y} {z} {E} {m} 0. 9.", P).split("\n")
    rows.insert(2, f"{CODES['H']} 2 1 2 0 0 1.5 2.5 3.5 400.5 300.5 0. 9.")
    assert_holds(read("\n".join(rows)), P)


@pytest.mark.parametrize("precision", ["double", "double-double", "quad", "40"])
def test_fortrans_zeros_reach_every_precision(precision):
    plain = "100 0 0 60\n100 0 0 -60\n100 36 0 48\n100 -36 0 -48\n"
    fortran = re.sub(r"\b0\b", "-.000E+00", plain).replace("100", ".100E+03")
    fortran = fortran.replace("36", ".3600000000000000000000001E+02")  # so that the text is kept
    options = "--process", "W+ W- -> Z Z", "--helicities", "+-LL", "--precision", precision
    (found,), (expected,) = results(fortran, *options), results(plain, *options)
    assert error(as_complex(found["amplitude"]), as_complex(expected["amplitude"])) < 1e-13


@pytest.mark.parametrize("start", ["T ", "T: ", "t ", "Sum "])
def test_a_row_of_totals_is_no_top_quark(start):
    assert_holds(read(f"{grid(P)}\n{start}1000.0 0.0 0.0 0.0\n"), P, atol=1e-6)


@pytest.mark.parametrize("colon", ["", ":"])
def test_a_top_quark_is_no_row_of_totals(colon):
    momenta = wsu2.Process("g g > t t~").random_points(1000, seed=1)[0].tolist()
    rows = [
        f"{name}{colon} {' '.join(map(repr, momenta[leg]))}"
        for name, leg in (("g", 0), ("g", 1), ("t~", 3), ("t", 2))
    ]
    text = "\n".join([*rows, f"T{colon} 1e-17 0.0 0.0 0.0"])
    found = document("amp", "-", "--process", "g g > t t~", stdin=text)["results"]
    assert float(found[0]["squared"]) == pytest.approx(wsu2.Process("g g > t t~").squared(momenta))
