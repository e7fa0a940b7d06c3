"""Particles and column names beside the numbers set the order, and are never ignored."""

import json

import numpy as np
import pytest
from files.writing import CODES, NAMES, PROCESS, assert_holds, grid, lines, point, read

import wsu2

P, Q = point(1), point(2)
# With the beams exchanged, the masses and the sums still fit, so only the names can tell.
SWAP = [1, 0, 2, 3, 4]


def listed(form, order, p=P, **options):
    return lines(form, p[order], [NAMES[leg] for leg in order], **options)


def spelled(text, plus, minus):
    return text.replace("W+", plus).replace("W-", minus)


LABELLED = {
    "codes first": lambda order: listed("{code} {E} {x} {y} {z}", order),
    "codes last": lambda order: listed("{E} {x} {y} {z} {code}", order),
    "an index and codes": lambda order: listed("{n} {code} {E} {x} {y} {z} {m}", order),
    "codes as floats": lambda order: listed("{code:.18e} {E} {x} {y} {z}", order),
    "codes under a header": lambda order: "pdg,E,px,py,pz\n" + listed("{code:.2f},{E},{x},{y},{z}", order),
    "codes under another header": lambda order: "kf,E,px,py,pz\n" + listed("{code},{E},{x},{y},{z}", order),
    "names first": lambda order: listed("{name} {E} {x} {y} {z}", order),
    "names last": lambda order: listed("{E} {x} {y} {z} {name}", order),
    "names in comments": lambda order: listed("{E} {x} {y} {z}  # {name}", order),
    "names under a header": lambda order: "name,E,pz,py,px\n" + listed("{name},{E},{z},{y},{x}", order),
    "names under another header": lambda order: (
        "E,pz,py,boson,px\n" + listed("{E},{z},{y},{name},{x}", order)
    ),
    "names before brackets": lambda order: listed("{name} ({E}, {x}, {y}, {z})", order),
    "names as arguments": lambda order: listed("p({name}) = ({E}, {x}, {y}, {z})", order),
    "names as subscripts": lambda order: listed("p_{{{name}}} = ({E}, {x}, {y}, {z})", order),
    "names as variables": lambda order: spelled(listed("p_{name} = [{E}, {x}, {y}, {z}]", order), "wp", "wm"),
    "names in words": lambda order: spelled(listed("{name} {E} {x} {y} {z}", order), "Wplus", "Wminus"),
    "names in LaTeX": lambda order: spelled(
        listed("${name}$ & {E} & {x} & {y} & {z} \\\\", order), "W^+", "W^{-}"
    ),
    "longitudinal names": lambda order: spelled(listed("{name} {E} {x} {y} {z}", order), "W_L^+", "W_L^-"),
    "names on their own lines": lambda order: listed("{name}:\n  {E} {x} {y} {z}", order),
    "labelled codes": lambda order: listed("id={code} E={E} px={x} py={y} pz={z}", order),
    "labelled codes last": lambda order: listed("E={E} px={x} py={y} pz={z} id={code}", order),
    "nested codes": lambda order: (
        "{" + listed("{{{code}, {{{E}, {x}, {y}, {z}}}}}", order, between=", ") + "}"
    ),
    "JSON with codes": lambda order: json.dumps(
        [{"pdg": CODES[NAMES[leg]], "p": P[leg].tolist()} for leg in order]
    ),
    "JSON with names": lambda order: (
        "{" + listed('"{name}": [{E}, {x}, {y}, {z}]', order, between=", ") + "}"
    ),
    "codes in a wide row": lambda order: listed("{code},{E},{x},{y},{z}", order, between=","),
    "names in a wide row": lambda order: listed("{name} {E} {x} {y} {z}", order, between=" "),
    "codes under a wide header": lambda order: (
        listed("id{n},E{n},px{n},py{n},pz{n}", order, between=",")
        + "\n"
        + listed("{code},{E},{x},{y},{z}", order, between=",")
    ),
    "names over a transposed table": lambda order: (
        listed("{name}", order, between=" ") + "\n" + grid(P[order].T)
    ),
    "Whizard": lambda order: listed("Particle {n} [i] f({code})\n E = {E}\n P = {x} {y} {z}", order),
}


@pytest.mark.parametrize("kind", LABELLED)
def test_particles_order_the_legs(kind):
    assert read(LABELLED[kind](range(5))).notes in ((), read(grid(P.T)).notes)
    for order in (SWAP, [1, 0, 4, 2, 3]):
        found = read(LABELLED[kind](order))
        assert_holds(found, P)
        assert "put in the order" in found.notes[-1]


@pytest.mark.parametrize("kind", LABELLED)
def test_particles_that_contradict_the_process_are_refused(kind):
    """The masses are the same in both processes."""
    with pytest.raises(wsu2.InputError, match=r"particles here are W\+ W- Z Z H"):
        read(LABELLED[kind](range(5)), "W+ W- -> W+ W- H")


@pytest.mark.parametrize("kind", ["codes first", "names last", "names in LaTeX", "Whizard"])
def test_particles_give_the_process(kind):
    found = read(LABELLED[kind](SWAP), None)
    assert str(found.process) == "W- W+ -> Z Z H"
    assert_holds(found, P[SWAP])


def test_particles_give_a_decay():
    found = read("25 200 0 0 0\n24 100 0 0 60\n-24 100 0 0 -60\n", None, mH=200)
    assert str(found.process) == "H -> W+ W-"


def test_each_point_has_its_own_order():
    form = "{code} {E} {x} {y} {z}"
    assert_holds(read(listed(form, range(5)) + "\n" + listed(form, SWAP, Q)), P, Q)


def test_outgoing_legs_may_come_first():
    assert_holds(read(listed("{code} {E} {x} {y} {z}", [4, 2, 3, 0, 1])), P)


def test_the_reverse_process_is_refused():
    names = ("Z", "Z", "W+", "W-")
    with pytest.raises(wsu2.InputError, match=r"Z Z -> W\+ W-"):
        read(lines("{code} {E} {x} {y} {z}", point(1, names), names), "W+ W- -> Z Z")


def test_other_particles_are_refused():
    text = listed("{code} {E} {x} {y} {z}", range(5)).replace("\n25 ", "\n35 ")
    with pytest.raises(wsu2.InputError, match=r"'35' .* no particle of the Standard Model"):
        read(text)


def test_an_index_is_no_particle():
    assert_holds(read(grid(np.column_stack([np.arange(22, 27), P]))), P)


@pytest.mark.parametrize(
    "header",
    [
        "E,pz,py,px",
        "Energy (GeV),P_z (GeV),P_y (GeV),P_x (GeV)",
        "p0,p3,p2,p1",
        "p[0],p[3],p[2],p[1]",
        "t,z,y,x",
        "fE,fZ,fY,fX",
        "Particle.E,Particle.Pz,Particle.Py,Particle.Px",
        "mom_e,mom_z,mom_y,mom_x",
        "energy,momentum_z,momentum_y,momentum_x",
        "# columns: E pz py px",
        "# E pz py px (all in GeV)",
    ],
)
def test_a_header_orders_the_components(header):
    """A mirror image is on shell too."""
    assert_holds(read(f"{header}\n{grid(P[:, [0, 3, 2, 1]], ',')}"), P)


@pytest.mark.parametrize(
    ("form", "stems"),
    [
        ("{c}{leg}", "12345"),
        ("p{leg}_{c}", "01234"),
        ("{leg}_{c}", ("wp", "wm", "z1", "z2", "h")),
        ("{c}({leg})", ("W+", "W-", "Z_1", "Z_2", "H")),
        ("{leg}.{c}", ("in1", "in2", "out1", "out2", "out3")),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_a_wide_header_orders_legs_and_components(form, stems, seed):
    names = np.array([form.format(leg=leg, c=c) for leg in stems for c in ("E", "px", "py", "pz")])
    order = np.random.default_rng(seed).permutation(20)
    assert_holds(read(grid([names[order]], ",") + grid([P.ravel()[order], Q.ravel()[order]], ",")), P, Q)


@pytest.mark.parametrize("form", ["{}_{}", "${}^{{({})}}$"])
def test_a_legs_number_after_an_axis_is_no_component(form):
    names = [form.format(component, leg + 1) for leg in SWAP for component in ("E", "p_x", "p_y", "p_z")]
    assert_holds(read(grid([names], ",") + grid([P[SWAP].ravel()], ",")), P)


@pytest.mark.parametrize(
    "text",
    [
        f"E px py pz\n{grid(P)}E py px pz\n{grid(Q[:, [0, 2, 1, 3]])}",
        f"{grid(P)}\nE py px pz\n{grid(Q[:, [0, 2, 1, 3]])}",
        lines("E={E} px={x} py={y} pz={z}", P) + "\n\n" + lines("E={E} py={y} px={x} pz={z}", Q),
    ],
)
def test_columns_that_change_their_order_are_refused(text):
    with pytest.raises(wsu2.InputError, match=r"line 7: .*other columns"):
        read(text)


@pytest.mark.parametrize(
    "header",
    [
        "E,p {},p {},p z",
        "Energy,Momentum {},Momentum {},Momentum z",
        "jetE,jetP{},jetP{},jetPz",
        "ene,p{},p{},pz",
        "E,p{},p{},pz" + "\n# a remark" * 30,
    ],
)
def test_a_header_that_is_not_understood_is_refused_unless_its_order_is_the_usual_one(header):
    assert_holds(read(f"{header.format('x', 'y')}\n{grid(P, ',')}"), P)
    with pytest.raises(wsu2.InputError, match=r"line 1: .*another order"):
        read(f"{header.format('y', 'x')}\n{grid(P[:, [0, 2, 1, 3]], ',')}")


HINTED = {
    "a title": lambda order: "Process: {} {} -> Z Z H\n".format(*np.take(NAMES, order)) + grid(P[order]),
    "sentences": lambda order: listed("{E} {x} {y} {z} # leg {n} is the {name}", order),
    "codes in comments": lambda order: listed("{E} {x} {y} {z} # {code}", order),
    "variables": lambda order: spelled(listed("p{name} = {{{E}, {x}, {y}, {z}}}", order), "Wp", "Wm"),
    "two lines of header": lambda order: (
        listed("{name},{name},{name},{name}", order, between=",")
        + f"\n{'E,px,py,pz,' * 5}\n{grid([P[order].ravel()], ',')}"
    ),
    "indented JSON": lambda order: json.dumps(
        [{"p": P[leg].tolist(), "pdg": CODES[NAMES[leg]]} for leg in order], indent=1
    ),
    "a list of codes": lambda order: json.dumps(
        {"ids": [CODES[NAMES[leg]] for leg in order], "p": P[order].tolist()}
    ),
    "an index": lambda order: "".join(f"{leg + 1} {grid([P[leg]])}" for leg in order),
    "numbered variables": lambda order: "".join(f"p(:,{leg + 1}) = {P[leg].tolist()}\n" for leg in order),
}


@pytest.mark.parametrize("kind", HINTED)
def test_a_hint_of_another_order_is_refused(kind):
    assert_holds(read(HINTED[kind](list(range(5)))), P)
    with pytest.raises(wsu2.InputError, match=r"names the W legs as W- W\+|numbered 2, 1, 3"):
        read(HINTED[kind](SWAP))


KEYED_ROWS = [
    "  - {{id: {code}, E: {E}, pz: {z}, py: {y}, px: {x}}}",
    "  - {name} {E} {x} {y} {z}",
    "  - {name} pz={z} py={y} px={x} E={E}",
]


@pytest.mark.parametrize("form", KEYED_ROWS)
@pytest.mark.parametrize("start", ["momenta:\n", "momenta: |\n"])
def test_names_in_a_keyed_file_must_agree_with_its_process(form, start):
    head, form = f"process: {PROCESS}\n{start}", form.replace("  - ", "  ") if "|" in start else form
    assert_holds(read(head + listed(form, range(5)), None), P)
    with pytest.raises(wsu2.InputError, match=r"leg 1 \(W\+\).*W-"):
        read(head + listed(form, SWAP), None)
