"""|M|^2 as a polynomial in the kappas, against direct evaluations in other models."""

import math

import numpy as np
import pytest

import wsu2
from wsu2.theory.expansion import stages_of
from wsu2.theory.variations import parse_expansion

RUN = {"rel_error": 0.1, "seed": 1, "jobs": 1}


@pytest.fixture(autouse=True)
def no_search_for_the_unitarity_limit(monkeypatch):
    """It takes far longer than these runs, and gives only a note."""
    monkeypatch.setattr("wsu2.integration.request.unitarity_of", lambda *_: None)


def summed(terms, values):
    """The polynomial at these values of its keys."""
    return sum(
        value * math.prod(values[key] for key in term.split("*") if key != "1")
        for term, value in terms.items()
    )


@pytest.mark.parametrize(
    ("text", "keys", "terms"),
    [
        ("e+ e- > z h", "kappa_V", "1 V*V"),
        ("e+ e- > z h, h > b b~", "kappa_V kappa_b", "1 V*V*b*b"),
        ("w+ w- > z z", "kappa_V kappa_4", "1 V*V V*V*V*V"),
        ("w+ w- > h h", "kappa_V kappa_2V kappa_3", "1 2V*2V V*V*2V V*2V*3 V*V*V*V V*V*V*3 V*V*3*3"),
        ("e+ e- > t t~ h", "kappa_t", "1 t t*t"),
        ("h h > h h", "kappa_lambda kappa_4", "1 4*4 3*3*4 3*3*3*3"),
    ],
)
def test_the_diagrams_fix_the_terms(text, keys, terms):
    process = wsu2.Process(text, "sm")
    expansion = parse_expansion(process.model, keys).including(process.model, [stages_of(process.reaction)])
    assert " ".join(expansion.terms).replace("kappa_", "") == terms


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "model", "values"),
    [
        ("w+ w- > h h", {}, {"kappa_V": 0.7, "kappa_2V": 2.2, "kappa_3": -3}),
        ("w+ w- > h h h", {}, {"kappa_V": 1.1, "kappa_2V": 0, "kappa_3": 4, "kappa_4": -9}),
        ("w+ w- > z z", {"fM0": 2}, {"fT0": 3, "kappa_V": 1.3, "cHbox": 2}),
        ("e+ e- > t t~ h", {"kappa_V": 0.5}, {"kappa_t": -2}),
        ("e+ e- > l+ l- h", {"mmu": 0.1}, {"kappa_mu": 3000, "kappa_V": 0.2}),
        ("e+ e- > z h, h > b b~", {}, {"kappa_V": 0.7, "kappa_b": -0.8}),
    ],
)
def test_the_terms_add_up_to_any_model(text, model, values):
    process = wsu2.Process(text, wsu2.Model.standard(**model))
    cuts = ["m(l+,l-) > 20"] if "l+" in text else []
    result = process.cross_section(800, expand=list(values), vary=[values], cuts=cuts, **RUN)
    terms = {term: each.cross_section_pb for term, each in result.expansion.items()}
    assert summed(terms, values) == pytest.approx(result.variations[0].cross_section_pb, rel=1e-8)
    central = {key: getattr(process.model, key) for key in values}
    assert summed(terms, central) == pytest.approx(result.cross_section_pb, rel=1e-8)


@pytest.mark.slow
def test_a_square_that_the_helicities_forbid_is_exactly_zero():
    """Two W with the total spin 2 cannot make one Higgs."""
    result = wsu2.Process("w+{+} w-{-} > h h", "sm").cross_section(800, expand="kappa_3", **RUN)
    assert result.expansion["kappa_3*kappa_3"].cross_section_pb == result.expansion["kappa_3"].error_pb == 0
    assert result.expansion["1"].cross_section_pb == pytest.approx(result.cross_section_pb)


@pytest.mark.slow
def test_widths_that_are_auto_stay_as_they_are():
    model = wsu2.Model.standard(width_H="auto")
    text = "e+ e- > z h, h > b b~"
    result = wsu2.Process(text, model).cross_section(300, expand="kappa_b", **RUN)
    assert result.expansion["kappa_b*kappa_b"].cross_section_pb == pytest.approx(result.cross_section_pb)
    assert any("width_H" in note for note in result.notes)


@pytest.mark.slow
def test_the_table_of_a_particle():
    values = {"kappa_b": 0.5, "kappa_V": 1.5}
    table = wsu2.decay_table("h", "sm-default", expand=list(values), vary=[values])
    assert list(table.expansion["kappa_b*kappa_b"].decays) == ["H -> b b~"]
    terms = {term: each.width_gev for term, each in table.expansion.items()}
    assert summed(terms, values) == pytest.approx(table.variations[0].width_gev, rel=1e-8)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::wsu2.AccuracyWarning")
def test_events_and_their_reweighting(tmp_path):
    """Only the subprocess with taus has their Yukawa coupling, and a file may start with muons."""
    values = {"kappa_tau": 30, "kappa_V": 0.5}
    process = wsu2.Process("e+ e- > f+ f- h", "sm-default", define={"f+": "mu+ ta+", "f-": "mu- ta-"})
    events = process.events(300, 30, expand=list(values), vary=[{"direct": values}], **RUN)
    terms = {term: each for term, each in events.weights.items() if term != "direct"}
    np.testing.assert_allclose(summed(terms, values), events.weights["direct"], rtol=1e-8)
    for seed in (1, 2):
        wsu2.write_events(tmp_path / "in.lhe", process.events(300, 30, **RUN | {"seed": seed}))
        found = wsu2.reweight(
            tmp_path / "in.lhe", tmp_path / "out.lhe", expand=list(values), vary=[{"direct": values}]
        )
        ratios = {name: each.ratio for name, each in found.weights.items()}
        direct = ratios.pop("direct")
        assert list(ratios) == list(terms)
        assert summed(ratios, values) == pytest.approx(direct, rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("keys", ["fT0", "fT0,kappa_V"])
def test_an_interference_that_the_orders_keep_without_its_squares(keys):
    process = wsu2.Process("w+ w- > z z NP^2==1", "sm")
    terms = {
        term: each.cross_section_pb
        for term, each in process.cross_section(1000, expand=keys, **RUN).expansion.items()
    }
    direct = process.cross_section(1000, vary="fT0=1", **RUN).variations[0]
    assert summed(terms, {"fT0": 1, "kappa_V": 1}) == pytest.approx(direct.cross_section_pb, rel=0.01)
    assert terms["1"] == 0 < direct.cross_section_pb
