"""Bad input ends with exit 2 and one message that names the place and the cause."""

import gzip
import io
import re

import numpy as np
import pytest
from files.test_reading import BARE, CLEAN, MOMENTA, PROCESS, ROWS, changed, table
from support import EXAMPLES, refusal

from wsu2 import limits

POINT = np.array(MOMENTA)


def with_momenta(momenta):
    return changed(ROWS, "".join(f"  - {row}\n" for row in momenta.tolist()))


def heavier(mass):
    return np.column_stack([np.full(4, np.hypot(mass, 60)), POINT[:, 1:]])


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


FILES = {
    "line 2: 'helicties' is no key.*did you mean 'helicities'": changed("helicities", "helicties"),
    "line 1: 'widht_W' is no key of the model.*'width_W'": "model: {widht_W: 80}\n" + CLEAN,
    "line 1: 'mW' .* belongs under 'model'": "mW: 80\n" + CLEAN,
    "line 8: the key 'helicities' repeats that of line 2": CLEAN + "helicities: LLLL\n",
    "line 8: the key 'Helicity' repeats": CLEAN + "Helicity: LLLL\n",
    "empty": "",
    "only comments": "# nothing\n",
    "line 7: .*cut off": CLEAN[:-6],
    "line 3: there are 3 momenta for the 4 legs": CLEAN[: CLEAN.rindex("  -")],
    "line 3: 'momenta' has no value": CLEAN[: CLEAN.index("  -")],
    "no 'momenta'": CLEAN[: CLEAN.index("momenta")],
    "gzip data is cut off": gzip.compress(CLEAN.encode())[:-12],
    "process is missing": CLEAN[CLEAN.index("helicities") :],
    "line 1: .*conserve charge": changed(PROCESS, "W+ W+ -> W+ W-"),
    "line 1: 'A' is no particle": changed(PROCESS, "W+ W- -> A A") + "model: paper\n",
    "line 2: there are 5 helicities for the 4 legs": changed("+-LL", "+-LLL"),
    "line 2: 'R' is no helicity": changed("+-LL", "+-LR"),
    "line 2: leg 3 is a Higgs": changed(PROCESS, "W+ W- -> H H"),
    "line 8: there are 3 colors for the 4 legs": changed(PROCESS, "W W -> W W") + "colors: [1, 1, 2]",
    "line 8: the color of leg 4": changed(PROCESS, "W W -> W W") + "colors: [1, 1, 2, 4]",
    "either helicities or polarizations": CLEAN + "polarizations: [[0, 1, 0, 0]]",
    r"line 6: the momentum of leg 3 \(W\+\): 'nan' is not a finite": changed("-21.6", "nan"),
    r"line 6: .*'-.inf' is not a finite": changed("-21.6", "-.inf"),
    "line 6: .*'21.6x' is not a number": changed("-21.6", "21.6x"),
    "line 6: .*decimal points, not commas": changed("-21.6", "-21,6"),
    "line 1: mW must be positive": "model: {mW: 0}\n" + CLEAN,
    "line 1: mH must be positive": "model: {mH: -114}\n" + CLEAN,
    "line 1: higgs_self_coupling is true or false": "model: {higgs_self_coupling: maybe}\n" + CLEAN,
    "point 1: line 3: .*below the threshold of 228 GeV": changed(PROCESS, "W+ W- -> H H").replace(
        "+-LL", "+-00"
    ),
    "point 1: .*leg 3 .* is off shell": changed("28.8, -21.6", "38.8, -21.6"),
    "point 1: .*not conserved": changed("28.8, -21.6", "28.8, 21.6"),
    "energy seems to be written last": with_momenta(np.roll(POINT, -1, axis=1)),
    "all-outgoing": with_momenta(POINT * [[-1], [-1], [1], [1]]),
    "fit mW = 80.419": with_momenta(heavier(80.419)),
    "fit mH = 125": with_momenta(heavier(125)).replace(PROCESS, "H H -> H H").replace("+-LL", "sum"),
    "in MeV": with_momenta(POINT * 1000),
    "in TeV": with_momenta(POINT / 1000),
    "point 2: line 11: .*off shell": CLEAN + "---\n" + changed("60]", "70]"),
    "nested at most 20 deep": "process: " + "[" * 100_000,
    "aliases up to here": "a: &a0 [1, 1]\n"
    + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}, *a{i}, *a{i}, *a{i}]\n" for i in range(16)),
    "at most 2000 characters": changed("28.8,", "28.8" + "0" * 3000 + ","),
    "at most 48 legs": changed(PROCESS, "W W ->" + " W" * 50),
    "control character": changed("+-LL", "\x1b[31m"),
    "for bare momenta.*--process": table(),
    "workbook": b"PK\x03\x04rest",
}
BARE_FILES = {
    "line 3: the last point has 3 of the 4 momenta": table().rsplit("\n", 2)[0],
    "line 3: this row has 3 numbers": table().replace("28.8 -21.6", "28.8"),
    "line 3: '2B.8' is not a number": table().replace(" 28.8", " 2B.8"),
    "point 1: .*nan": table().replace(" 28.8", " nan"),
    "line 1: '#DIV/0!' is not a number": "#DIV/0!," + ",".join(map(str, POINT.flat[1:])),
    "no momenta were found": "a title\n",
    "the shape \\(2, 5, 4\\)": npy(np.ones((2, 5, 4))),
    "holds object": npy(np.array([None])),
    "holds complex128": npy(POINT + 0j),
    "cut off": npy(POINT)[:-8],
    "header .* damaged": npy(POINT)[:40],
}


@pytest.mark.parametrize("words", [*FILES, *BARE_FILES])
def test_bad_files(words, in_tmp):
    content = FILES.get(words, BARE_FILES.get(words))
    (in_tmp / "bad.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    message = refusal("amp", "bad.txt", *(BARE if words in BARE_FILES else ()))
    assert message.startswith("error: bad.txt: ")
    assert re.search(words, message), message


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--order", "1,2,2,4"), "--order: .*no permutation"),
        (("--helicities", "+-"), "--helicities: there are 2 helicities"),
        (("--mw", "-80"), "--mw: mW must be positive"),
        (("--g", "inf"), "--g: .*not a finite"),
        (("--precision", "1001"), "1 to 1000 digits"),
        (("--jobs", "0"), "jobs must be"),
    ],
)
def test_bad_options(options, words):
    assert re.search(words, refusal("amp", "-", *options, stdin=CLEAN))


def test_sizes_over_a_limit(monkeypatch, in_tmp):
    with open("huge.csv", "wb") as file:
        file.truncate(limits.TEXT_BYTES + 1)
    assert "over the limit of 1,024 MiB" in refusal("amp", "huge.csv", *BARE)
    monkeypatch.setattr(limits, "TEXT_BYTES", 1 << 20)
    assert "over the limit" in refusal("amp", "-", stdin=gzip.compress(b" " * (1 << 21)))


def test_paths_that_cannot_be_read():
    assert "absent.yaml: cannot be read" in refusal("amp", "absent.yaml")
    assert "cannot be read" in refusal("ward", EXAMPLES)


def test_the_users_text_is_never_markup_or_an_escape():
    message = refusal("amp", "-", stdin=CLEAN + '"[/red]\\e[2J": 1\n')
    assert "[/red]\\x1b[2J" in message
