"""What p, j and a user's own names stand for."""

import json
import pickle

import pytest
from support import run

import wsu2


class Flat:
    """Equal densities of all quarks."""

    def xfxQ2(self, code, x, scale2):
        return (1 - x) ** 3


def members(text, leg, model=None, **keywords):
    return set(wsu2.Process(text, model, **keywords).reaction.particles[leg].members)


def test_p_and_j_hold_the_b_quark_where_it_is_massless():
    for leg in (0, 3):
        four = members("p p > z j", leg, "sm")
        assert not four & {"b", "b~"}
        assert members("p p > z j", leg, "sm-no_b_mass") == four | {"b", "b~"}
        assert members("p p > z j", leg, wsu2.Model.standard(mb=0)) == four | {"b", "b~"}


@pytest.mark.parametrize(
    ("define", "expected"),
    [
        ({"x": "e+ mu+"}, {"e+", "mu+"}),
        ({"X": ["E+", -15]}, {"e+", "ta+"}),
        (["x = l+ ta+ / e+"], {"mu+", "ta+"}),
        (["l+ = l+ ta+", "x = l+"], {"e+", "mu+", "ta+"}),
        (["x = e+", "x = x, ta+"], {"e+", "ta+"}),
    ],
)
def test_spellings_of_a_definition(define, expected):
    assert members("z > x l-", 1, define=define) == expected
    assert members("e+ e- > 2x l- l-", 3, define=define) == expected


@pytest.mark.parametrize(
    ("define", "words"),
    [
        ("x e+", "is 'NAME = LEGS'"),
        ("x = ", "holds no particle"),
        ("x = e+ / e+", "holds no particle"),
        ("x = e+ y", "'y' is no particle"),
        ("z = e+ e-", "that is the particle Z"),
        ("missing = ve", "a meaning of its own"),
        ("x y = e+", "a name has letters and digits"),
    ],
)
def test_a_bad_definition_is_refused(define, words):
    result = run("xsec", "e+ e- > l+ l-", "--sqrts", "200", "--define", define)
    assert result.exit_code == 2
    assert "--define" in result.stderr
    assert words in " ".join(result.stderr.split())


def test_a_process_keeps_its_definitions():
    process = wsu2.Process("p p > lep lep", "sm-no_b_mass", define={"lep": "e+ e-"})
    assert pickle.loads(pickle.dumps(process)).reaction == process.reaction
    assert eval(repr(process), vars(wsu2)).reaction == process.reaction


def test_a_defined_name_holds_in_the_process_and_in_cuts():
    result = run(
        *("xsec", "ve ve~ > lep lep", "--sqrts", "200", "--seed", "1", "--format", "json"),
        *("--define", "lep = mu+ mu- ta+ ta-", "--define", "heavy = ta+", "--cut", "cos_theta(heavy) > 0"),
    )
    found = {each["process"]: each["cross_section_pb"] for each in json.loads(result.stdout)["subprocesses"]}
    whole = wsu2.Process("ve ve~ > mu+ mu-").cross_section(200, seed=1)
    half = wsu2.Process("ve ve~ > ta+ ta-").cross_section(200, cuts="cos_theta(ta+) > 0", seed=1)
    assert sorted(found.values()) == pytest.approx([half.cross_section_pb, whole.cross_section_pb], rel=0.04)


def test_b_quarks_come_from_protons_and_are_jets():
    process = wsu2.Process("p p > j j QCD=0", "sm-no_b_mass")
    events = process.events(3000, 200, pdf=Flat(), cuts="pt(j) > 200", seed=1, rel_error=0.2)
    assert (abs(events.pdg[:, :2]) == 5).any()
    assert (abs(events.pdg[:, 2:]) == 5).any()
    assert ((events.momenta[:, 2:, 1:3] ** 2).sum(axis=2) > 200**2).all()


def test_a_proton_holds_no_lepton():
    process = wsu2.Process("p p > z z", define={"p": "u u~ e-"})
    with pytest.raises(wsu2.InputError, match="no e-; take it out of p"):
        process.cross_section(3000, pdf=Flat())


def test_a_leg_has_the_same_states_in_all_subprocesses():
    with pytest.raises(wsu2.InputError, match="Z and A, whose helicities differ"):
        wsu2.Process("e+ e- > v v", define={"v": "z a"}).cross_section(500)
