"""The operators of public models' cards, and of the cards that wsu2 writes."""

import pytest
from files.lhe_text import CARD

import wsu2
from wsu2.files.cards.own_block import own_block
from wsu2.files.cards.param_card import read_card
from wsu2.files.points.settings import chosen_by

CUTOFF = "Block SMEFTcutoff\n 1 2.0e3 # LambdaSMEFT\n"


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "card.dat").write_text(text)
        return tmp_path / "card.dat"

    return save


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ("Block anoinputs\n 3 1e-12 # FS2\n 10 0 # FM6\n 12 -5.0e-13 # FT0\n", {"fS2": 1, "fT0": -0.5}),
        ("Block anoinputs\n 3 1e-12 # FM0\n 12 2e-12 # FT1\n", {"fM0": 1, "fT1": 2}),
        ("Block aqgc\n 10 3e-12 # FM7\n 11 0 # FM8\n 13 1e-11 # FT0\n", {"fM7": 3, "fT0": 10}),
        (
            f"Block SMEFT\n 2 1 # cW\n 4 -2 # cHbox\n 5 0 # cHDD\nBlock SMEFTcpv\n 4 4 # cHWtil\n{CUTOFF}",
            {"cW": 0.25, "cHbox": -0.5, "cHWtil": 1},
        ),
    ],
)
def test_names_and_units(saved, blocks, expected):
    assert wsu2.Model.from_card(saved(CARD + blocks)).operators == expected
    assert read_card(saved(CARD + blocks)).notes == ()


@pytest.mark.parametrize(
    ("blocks", "words"),
    [
        (f"Block SMEFT\n 5 1 # cHDD\n{CUTOFF}", "cHDD"),
        ("Block anoinputs\n 10 1e-12 # FM6\n", "FM6"),
        ("Block anoinputs\n 12 1e-12\n", "has no name"),
        ("Block SMEFT\n 2 1 # cW\n", "SMEFTcutoff"),
        ("Block SMEFT\n 2 1 # cW\nBlock SMEFTcutoff\n 1 1\n", "1000 for 1 TeV"),
        (f"Block SMEFT\n 2 1 # cW\n{CUTOFF}Block SMEFTcutoff\n 1 1e3\n", "Lambda differs"),
        ("Block other\n 2 1 # cW\n", "no such coupling"),
    ],
)
def test_refusals(saved, blocks, words):
    with pytest.raises(wsu2.InputError, match=words):
        wsu2.Model.from_card(saved(CARD + blocks))


def test_slips_of_units(saved):
    assert "slip of units" in read_card(saved(CARD + "Block aqgc\n 13 0.5 # FT0\n")).notes[0]
    _, notes = chosen_by({"process": "Z Z -> Z Z", "name": "sm", "fT0": "5e-13"})
    assert "give 0.5" in notes[0]
    _, notes = chosen_by({"process": "Z Z -> Z Z", "name": "sm", "cW": "2e-6", "cHW": "0.001"})
    assert len(notes) == 1
    assert "for 2e-06 GeV^-2, give 2" in notes[0]


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ("anoinputs\n 15 1e-12 # FT3", "no vertices"),
        ("anoinputs\n 8 1e-12 # FM5", "half of that"),
        ("anoinputs\n 3 0 # FS2\n 9 1e-12 # FM5", None),
        ("aqgc\n 16 1e-12 # FT3", None),
    ],
)
def test_notes_where_ebolis_models_differ(saved, entries, words):
    notes = read_card(saved(f"{CARD}Block {entries}\n")).notes
    assert [words in note for note in notes] == ([True] if words else [])


def test_an_own_card_keeps_widths_and_operators(saved):
    model = wsu2.Model.standard(widths="resonant", width_W=1.5, fT9="0.1234567890123456789", cH=-2)
    card = "\n".join(own_block(model)) + "\n"
    assert wsu2.Model.from_card(saved(card + "DECAY 25 0\nDECAY 24 1.5\n")) == model
    with pytest.raises(wsu2.InputError, match="make them agree"):
        wsu2.Model.from_card(saved(card + "DECAY 24 2.5\n"))
