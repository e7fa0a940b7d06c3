"""Each limit on reading takes what is just within it, and refuses what is over it."""

import gzip
import io
import struct

import numpy as np
import pytest
from files.test_cards import CARD
from files.writing import PROCESS, assert_holds, grid, lines, point, read

import wsu2
from wsu2 import limits
from wsu2.files.points.settings import from_options
from wsu2.files.read import read_source
from wsu2.files.source import Source

P = point(1)
ROW = "- [{E}, {x}, {y}, {z}]"
KEYED = f"process: {PROCESS}\nmomenta:\n{lines(ROW, P)}\n"
MIB = 1 << 20


@pytest.mark.parametrize("text", [KEYED, grid(P), lines("({E}, {x}, {y}, {z})", P)])
def test_the_length_of_a_number(text):
    def with_zero(length):
        return text.replace(" 0.0", " 0." + "0" * (length - 2), 1)

    assert_holds(read(with_zero(limits.NUMBER_LENGTH)), P)
    with pytest.raises(wsu2.InputError, match=r"line \d: .*at most 2000 characters"):
        read(with_zero(limits.NUMBER_LENGTH + 1))


def padded(text, size):
    return (text + ("#" + " " * 1022 + "\n") * (size // 1024))[:size].encode()


@pytest.mark.parametrize("pack", [bytes, gzip.compress], ids=["plain", "gzip"])
@pytest.mark.parametrize(
    ("limit", "text"), [("TEXT_BYTES", grid(P)), ("YAML_BYTES", KEYED)], ids=["text", "YAML"]
)
def test_the_size_of_a_file(limit, text, pack, monkeypatch):
    monkeypatch.setattr(limits, limit, MIB)
    process = PROCESS if limit == "TEXT_BYTES" else None
    assert_holds(read(pack(padded(text, MIB)), process), P)
    with pytest.raises(wsu2.InputError, match="over the limit of 1 MiB"):
        read(pack(padded(text, MIB + 1)), process)


class Counted(io.BytesIO):
    taken = 0

    def read(self, size=-1):
        block = super().read(size)
        self.taken += len(block)
        return block


class Pipe(Counted):
    def seekable(self):
        return False


@pytest.mark.parametrize(("kind", "most"), [(Counted, MIB), (Pipe, 3 * MIB)])
def test_a_large_file_is_refused_before_it_is_read(kind, most, monkeypatch):
    monkeypatch.setattr(limits, "YAML_BYTES", 2 * MIB)
    file = kind(padded(KEYED, 8 * MIB))
    with pytest.raises(wsu2.InputError, match="over the limit"):
        read_source(Source(file), "file", "", from_options())
    assert file.taken <= most


def test_the_size_of_a_card(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CARD_BYTES", MIB)
    card = tmp_path / "card.dat"
    card.write_bytes(padded(CARD, MIB))
    assert wsu2.Model.from_card(card).mH == 126
    card.write_bytes(padded(CARD, MIB + 1))
    with pytest.raises(wsu2.InputError, match="over the limit of 1 MiB"):
        wsu2.Model.from_card(card)


def nested(inside, depth):
    return "[" * depth + inside + "]" * depth


@pytest.mark.parametrize(
    "write",
    [
        lambda depth: f"process: {nested('x', depth - 1)}",
        lambda depth: f"frame: &a {nested('x', 10)}\nprocess: {nested('*a', depth - 11)}",
    ],
    ids=["brackets", "aliases"],
)
def test_nesting(write):
    with pytest.raises(wsu2.InputError, match="no 'momenta'"):
        read(write(limits.NESTING), None)
    with pytest.raises(wsu2.InputError, match="nested at most 20 deep"):
        read(write(limits.NESTING + 1), None)


def repeated(count):
    return f"process: {PROCESS}\npoints:\n- &p {P.tolist()}\n" + "- *p\n" * count


def test_aliases(monkeypatch):
    """A point is 26 values, and the keys above it are 5."""
    monkeypatch.setattr(limits, "ALIAS_VALUES", 260)
    most = (260 + limits.ALIAS_GROWTH * 31) // 26
    assert_holds(read(repeated(most), None), *[P] * (most + 1))
    with pytest.raises(wsu2.InputError, match="aliases up to here"):
        read(repeated(most + 1), None)


def test_aliases_of_a_long_scalar():
    with pytest.raises(wsu2.InputError, match="aliases up to here"):
        read(f"process: &a {'x' * 100_000}\nmomenta: [{'*a, ' * 400}]", None)


def npy(header, version=b"\x01\x00"):
    return b"\x93NUMPY" + version + struct.pack("<H", len(header)) + header.encode() + P.tobytes()


HEADER = "{'descr': '<f8', 'fortran_order': False, 'shape': (1, 5, 4)}"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (npy(HEADER.replace("(1,", f"({10**15},")), "cut off"),
        (npy(HEADER.replace("(1,", "(-1,")), "shape"),
        (npy(HEADER.replace("(1,", "(True,")), "shape"),
        (npy(HEADER.replace("(1, 5, 4)", "()")), "shape"),
        (npy(HEADER.replace("<f8", "<f9")), "header"),
        (npy(HEADER[:-2]), "header"),
        (npy("(" * 5000), "header"),
        (npy(HEADER, b"\x02\x00"), "header"),
        (npy(HEADER) * 2, "several arrays"),
    ],
    ids=range(9),
)
def test_a_damaged_array(content, words):
    with pytest.raises(wsu2.InputError, match=words):
        read(content)


def test_only_an_unpacked_array_has_no_limit(monkeypatch):
    monkeypatch.setattr(limits, "TEXT_BYTES", 100)
    assert_holds(read(npy(HEADER)), P)
    with pytest.raises(wsu2.InputError, match="over the limit"):
        read(gzip.compress(npy(HEADER)))


@pytest.mark.parametrize("factor", [limits.LARGEST_GEV, 1e300])
def test_the_size_of_a_component(factor):
    with pytest.raises(wsu2.InputError, match=r"above the limit of 1e\+60 GeV"):
        read(grid(np.multiply(P, factor)))
