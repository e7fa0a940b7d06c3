"""Fermions in keyed files, in pasted momenta and in Les Houches files."""

import json

import numpy as np
import pytest
from files.lhe_text import CARD, MODEL, event, lhe, points, text_of
from support import boosted

import wsu2

FUSION = (-13, 13, 14, -14, 24, -24)
QUARKS = (2, 4, 24, 24, 1, 3)
ONLY_QUARKS = (2, -1, 4, -3)
LEPTONS = (-11, 11, -13, 13)


@pytest.fixture
def read(tmp_path):
    def read_text(text, *arguments, **options):
        (tmp_path / "file").write_text(text)
        return wsu2.read(tmp_path / "file", *arguments, **options)

    return read_text


def names(codes):
    return wsu2.Process(text_of(codes), "sm").reaction.names


def numbers(momentum, form="{!r}"):
    return " ".join(map(form.format, momentum.tolist()))


def labelled(momentum):
    return " ".join(
        f"{name}={x!r}" for name, x in zip(("E", "px", "py", "pz"), momentum.tolist(), strict=True)
    )


LAYOUTS = {
    "names": lambda legs: "\n".join(f"{name} {numbers(k)}" for name, _, k in legs),
    "codes": lambda legs: "\n".join(f"{at} {code} {numbers(k)}" for at, (_, code, k) in enumerate(legs, 1)),
    "header": lambda legs: "id E px py pz\n" + "\n".join(f"{code} {numbers(k)}" for _, code, k in legs),
    "labels": lambda legs: "\n".join(f"id={code} {labelled(k)}" for _, code, k in legs),
    "comments": lambda legs: "\n".join(f"{numbers(k)} # {name}" for name, _, k in legs),
    "one row": lambda legs: "1 " + " ".join(f"{code} {numbers(k)}" for _, code, k in legs),
    "wide header": lambda legs: (
        ",".join(f"{axis}_{name}" for name, _, _ in legs for axis in ("E", "px", "py", "pz"))
        + "\n"
        + " ".join(numbers(k) for _, _, k in legs)
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("codes", [FUSION, QUARKS, ONLY_QUARKS, LEPTONS])
def test_particles_put_pasted_legs_in_order(read, codes, layout):
    point = points(codes)[0]
    legs = list(zip(names(codes), codes, point, strict=True))
    content = read(LAYOUTS[layout]([*legs[:-2], legs[-1], legs[-2]]), text_of(codes))
    np.testing.assert_array_equal(content.momenta[0], point)
    assert content.process.model.name == "sm"
    if layout != "one row":  # nothing tells its number of legs
        assert read(LAYOUTS[layout](legs)).process.reaction.names == names(codes)


def test_an_index_and_a_status_are_no_quarks(read):
    codes = (1, 4, 2, 3)
    point = points(codes)[0]
    rows = (f"{leg + 1} {-1 if leg < 2 else 1} {numbers(k)}" for leg, k in enumerate(point))
    np.testing.assert_array_equal(read("\n".join(rows), text_of(codes)).momenta[0], point)


def test_massless_momenta_of_few_digits_are_in_gev(read):
    point = points(LEPTONS)[0]
    content = read("\n".join(numbers(k, "{:.3f}") for k in point), text_of(LEPTONS))
    np.testing.assert_allclose(content.momenta[0], point, atol=1e-3)


def keyed(process="e+ e- > mu+ mu-", **more):
    return json.dumps({"process": process, "momenta": points(LEPTONS)[0].tolist(), **more})


def test_the_model_of_a_keyed_file(read):
    keys = {"widths": "none", "width_Z": 3, "fT0": 0.5, "mZ": 92}
    assert read(keyed(model=keys)).process.model == wsu2.Model.standard(**keys)
    assert read(keyed(model=keys).replace('"', "")).process.model.widths == "none"
    assert read(keyed("A A -> A A")).process.model == wsu2.Model.standard()
    assert read(keyed("A A -> A A", model={"mZ": 90})).process.model == wsu2.Model(mZ=90)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"model": "paper"}, "is a fermion"),
        ({"polarizations": [[0, 1, 0, 0]] * 4}, "line 1: .* take helicities"),
        ({"process": "p p > l+ l-"}, "stands for several"),
    ],
)
def test_refusals_of_a_keyed_file(read, more, words):
    with pytest.raises(wsu2.InputError, match=words):
        read(keyed(**more))


def test_subprocesses_resonances_and_helicities(read):
    other = (-1, 2, 24, 24, 1, -2)
    point = np.array(boosted(points(QUARKS)[0], 1.0), float)
    swapped = [1, 0, 2, 3, 5, 4]
    content = read(
        lhe(
            event(QUARKS, point, (-1, -1, 0, 1, -1, -1)),
            event(other, point, (1, -1, 1, 0, -1, 1), resonance=23),
            event([QUARKS[leg] for leg in swapped], point[swapped], (-1, -1, 0, 1, -1, -1)),
        ),
        helicities="event",
    )
    assert [(each.helicities, each.numbers.tolist(), each.frame) for each in content.samples] == [
        (("--L+--",), [1, 3], "cm"),
        (("+-+L-+",), [2], "cm"),
    ]
    np.testing.assert_array_equal(content.momenta, [point] * 3)
    assert content.samples[0].process.model == wsu2.Model.standard(**MODEL)


def test_the_frame_of_the_run_card(read):
    text = lhe(event(QUARKS, points(QUARKS)[0], (-1, -1, 0, 0, -1, -1)), header=" 3, 4 = me_frame ! the W\n")
    content = read(text, helicities="event")
    np.testing.assert_allclose(content.momenta[0, 2:4, 1:].sum(axis=0), 0, atol=1e-9)
    assert content.frame == "file"
    assert "me_frame" in content.notes[0]


def test_massive_leptons_get_a_note_and_lacking_widths_too(read):
    point = points(LEPTONS)[0]
    text = lhe(event(LEPTONS, point, masses=(0, 0, 0.106, 0.106)), card=CARD.replace("DECAY 23", "#"))
    notes = " ".join(read(text).notes)
    assert "gives mu+, mu- a mass" in notes
    assert "width_Z = 2.441404" in notes
