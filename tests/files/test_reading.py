"""Each ordinary way to write a file gives the clean file's result."""

import gzip
import io
import json

import diagrams
import numpy as np
import pytest
from support import as_complex, document, error, mp, reference, results, run

PROCESS = "W+ W- -> W+ W-"
MOMENTA = [[100, 0, 0, 60], [100, 0, 0, -60], [100, 28.8, -21.6, 48], [100, -28.8, 21.6, -48]]
ROWS = "".join(f"  - {row}\n" for row in MOMENTA)
CLEAN = f"process: {PROCESS}\nhelicities: +-LL\nmomenta:\n{ROWS}"
BARE = ("--process", PROCESS, "--helicities", "+-LL")


def expected(helicities="+-LL"):
    return diagrams.amplitude(PROCESS, np.array(MOMENTA, float), helicities)


def check(content, *options, helicities=("+-LL",)):
    """In both precisions, since mpmath goes back to the text."""
    for precision in ("double", "quad"):
        result = run("amp", "-", *options, "--precision", precision, "--format", "json", stdin=content)
        assert (result.exit_code, result.stderr) == (0, "")
        found = json.loads(result.stdout)["results"]
        assert [each["helicities"] for each in found] == list(helicities)
        for each in found:
            assert error(complex(*each["amplitude"]), expected(each["helicities"])) < 1e-12


def changed(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(
            ("100", new)
            for new in (
                "1e2",
                "10E1",
                "1.0D+02",
                ".1d3",
                "1.*^2",
                '"100"',
                "'1e+2'",
                "100.",
                "+100",
                "0100",
                "100.`16.",
            )
        ),
        *(
            ("-21.6", new)
            for new in ("-.216E+02", "\u221221.6", "\u201321.6", "-2.16*^1", "-2160*^-2", "-21.6_dp")
        ),
        *(
            (PROCESS, new)
            for new in ("w+ w- > w+ w-", "W+ W\u2212 \u2192 W+ W\u2212", "W+ W-->W+ W-", "'W+ W- -> W+ W-'")
        ),
        *(
            ("+-LL", new)
            for new in (
                "[+, -, L, L]",
                "[+1, -1, 0, 0]",
                "+-00",
                "+ - l l",
                "[[+, -, L, L]]",
                '["+-LL"]',
                "+\u2212LL",
                "\n  - +\n  - -\n  - L\n  - L",
            )
        ),
        *(("helicities", new) for new in ("Helicities", "HELICITIES", "helicity")),
        ("[100, 0, 0, 60]", "100 0 0 60"),
        ("[100, 0, 0, 60]", '"100, 0, 0, 60"'),
        ("[100, 0, 0, 60]", "{100, 0, 0, 60}"),
        ("[100, 0, 0, 60]", "100; 0,0; 0,0; 60,0"),
        ("momenta", "Model: {M_W: 8e1, mh: 114, G: .1}\nmomenta"),
        ("momenta", "colours: [0, 0, 0, 0]\nmomenta"),
        (CLEAN, f"```yaml\n{CLEAN}```\n"),
        ("\n", "\r\n"),
        ("\n", "\n\n"),
        ("\n", "  # a comment\n"),
        ("  - ", "\t- "),
        (", ", ",\u00a0"),
    ],
)
def test_spellings(old, new):
    check(changed(old, new).encode())


@pytest.mark.parametrize(
    ("given", "meant"), [("0000", "LLLL"), ("[-, -, +, +]", "--++"), ("- - + +", "--++"), ("-+00", "-+LL")]
)
def test_helicities_that_yaml_would_misread(given, meant):
    check(changed("+-LL", given), helicities=[meant])


@pytest.mark.parametrize(
    ("word", "meant"), [("on", True), ("Yes", True), ("TRUE", True), ("off", False), ("no", False)]
)
def test_the_switch(word, meant):
    report = document("amp", "-", stdin=f"model: {{higgs_self_coupling: {word}}}\n{CLEAN}")
    assert report["model"]["higgs_self_coupling"] is meant


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "latin-1"])
def test_encodings(encoding):
    check(f"# Schr\u00f6dinger, 5 \u00b5b\n{CLEAN}".encode(encoding))


def test_json_gzip_and_files(tmp_path):
    content = json.dumps({"process": PROCESS, "helicities": "+-LL", "momenta": MOMENTA}, indent="\t")
    check(content)
    check(gzip.compress(content.encode()))
    (tmp_path / "a.yaml.gz").write_bytes(gzip.compress(CLEAN.encode()))
    assert (
        error(as_complex(document("amp", tmp_path / "a.yaml.gz")["results"][0]["amplitude"]), expected())
        < 1e-12
    )


def test_several_documents_and_points_keep_their_order():
    check(
        f"---\n{CLEAN}---\n{changed('+-LL', 'LLLL')}---\nmomenta:\n{ROWS}...\n",
        helicities=["+-LL", "LLLL", "LLLL"],
    )
    points = [
        {"momenta": MOMENTA},
        {"momenta": MOMENTA, "helicities": ["++LL", "LLLL"]},
        {"momenta": MOMENTA},
    ]
    content = json.dumps({"process": PROCESS, "helicities": "+-LL", "points": points})
    check(content, helicities=["+-LL", "++LL", "LLLL", "+-LL"])
    check(content, "--helicities", "--LL", helicities=["--LL"] * 3)
    assert [each["point"] for each in results(content)] == [1, 2, 2, 3]


def test_documents_can_differ_in_process_and_model():
    content = f"{CLEAN}---\nmodel: {{g: 0.2}}\n{CLEAN}---\n{changed(PROCESS, 'Z Z -> Z Z')}"
    first, second, third = results(content)
    assert error(second["squared"], 16 * first["squared"]) < 1e-13
    assert (second["model"]["g"], third["process"], third["point"]) == (mp.mpf("0.2"), "Z Z -> Z Z", 3)
    assert run("amp", "-", stdin=content).stdout.count("process ") == 3


def test_aliases():
    check(
        f"process: {PROCESS}\npoints:\n- &a {{momenta: {MOMENTA}, helicities: +-LL}}\n- <<: "
        "*a\n  helicities: LLLL\n",
        helicities=["+-LL", "LLLL"],
    )


def test_forty_digits_are_kept():
    case = reference("mixed")[0]
    rows = "".join(f"  - [{', '.join(row)}]\n" for row in case["input"]["momenta"])
    content = (
        f"process: {case['input']['process']}\nhelicities: {case['input']['helicities']}\nmomenta:\n{rows}"
    )
    bare = ("--process", case["input"]["process"], "--helicities", case["input"]["helicities"])
    for (result,) in (
        results(content, "--precision", 40),
        results(rows.replace("  - ", ""), "--precision", 40, *bare),
    ):
        assert error(as_complex(result["amplitude"]), as_complex(case["amplitude"])) < 1e-29


@pytest.mark.parametrize("key", ["polarizations", "Polarisations"])
@pytest.mark.parametrize(
    "form",
    [
        "{0:.17g}{1:+.17g}i",
        "{0:.17g}{1:+.17g}j",
        "{0:.17f} + {1:.17f}*I",
        "[{0!r}, {1!r}]",
        '"({0!r},{1!r})"',
    ],
)
def test_complex_components(key, form):
    vectors = [
        diagrams.polarization(np.array(k, float), h, 80).astype(complex).tolist()
        for k, h in zip(MOMENTA, "+-+L", strict=True)
    ]
    rows = "".join(
        f"  - [{', '.join(form.format(z.real, z.imag).replace('+ -', '- ') for z in vector)}]\n"
        for vector in vectors
    )
    (result,) = results(changed("helicities: +-LL\n", f"{key}:\n{rows}"))
    assert error(as_complex(result["amplitude"]), expected("+-+L")) < 1e-12


def table(separator=" ", form="{}", before="", after=""):
    return "".join(
        before.format(leg + 1) + separator.join(map(form.format, row)) + after + "\n"
        for leg, row in enumerate(MOMENTA)
    )


FLAT = np.ravel(MOMENTA).tolist()
LINE = " " + "-" * 77 + "\n"
BARE_TEXTS = {
    "PS.input": table(form="{:25.16E}"),
    "Fortran": table(form="{:.15E}").replace("E", "D"),
    "MadGraph's table": f" Phase space point:\n\n{LINE}"
    + " n        E             px             py              pz               m \n"
    + table(form="{:14.7E}", before=" {} ", after="  0.8000000E+02")
    + LINE
    + " Matrix element =    1.9143196920404104E-004  GeV^           0\n",
    "title and comments": "Run 7 at 200 GeV\n# E px py pz\n\n" + table(after="  # a leg"),
    "csv": "E,px,py,pz\n" + table(","),
    "quoted csv": '"E","px","py","pz"\r\n' + table(",", '"{}"'),
    "tabs": table("\t"),
    "decimal commas": "E;px;py;pz\n" + table(";").replace(".", ","),
    "a header with the energy last": "px,py,pz,E\n" + "".join(f"{x},{y},{z},{E}\n" for E, x, y, z in MOMENTA),
    "other names": "E kz kx ky\n" + "".join(f"{E} {z} {x} {y}\n" for E, x, y, z in MOMENTA),
    "numbered components": "p3,p0,p1,p2\n" + "".join(f"{z},{E},{x},{y}\n" for E, x, y, z in MOMENTA),
    "particle codes": "".join(map(str.__add__, ("24 ", "-24 ") * 2, table().splitlines(keepends=True))),
    "Mathematica": "{" + table(", ", before="{{", after="}},").replace("}}", "}") + "}",
    "one point a row": ",".join(map(str, FLAT)),
    "one point a row with a header and an index": ","
    + ",".join(f"{c}{n}" for n in "1234" for c in ("E", "px", "py", "pz"))
    + "\n0,"
    + ",".join(map(str, FLAT)),
    "one point a row with decimal commas": ";".join(map(str, FLAT)).replace(".", ","),
}


@pytest.mark.parametrize("kind", BARE_TEXTS)
def test_bare_momenta(kind):
    check(BARE_TEXTS[kind], *BARE)
    check(BARE_TEXTS[kind] + "\n" + BARE_TEXTS[kind], *BARE, helicities=["+-LL"] * 2)


@pytest.mark.parametrize("shape", [(4, 4), (1, 4, 4), (1, 16)])
@pytest.mark.parametrize("layout", [np.asarray, np.asfortranarray, lambda array: array.astype(">f8")])
def test_arrays(shape, layout, tmp_path):
    stream = io.BytesIO()
    np.save(stream, layout(np.reshape(MOMENTA, shape)))
    check(stream.getvalue(), *BARE)
    (tmp_path / "a.npy").write_bytes(stream.getvalue())
    assert (
        error(as_complex(document("amp", tmp_path / "a.npy", *BARE)["results"][0]["amplitude"]), expected())
        < 1e-12
    )


@pytest.mark.parametrize("seed", range(5))
def test_eight_decimals_with_the_last_leg_at_rest(seed):
    k = np.random.default_rng(seed).normal(size=3) * 200
    energy = np.hypot(80, np.linalg.norm(k))
    beam = np.sqrt((energy + 40) ** 2 - 80**2)
    momenta = np.array(
        [[energy + 40, 0, 0, beam], [energy + 40, 0, 0, -beam], [energy, *k], [energy, *-k], [80, 0, 0, 0]]
    )
    text = "".join(" ".join(f"{x:.8f}" for x in row) + "\n" for row in momenta)
    result = run(
        "amp", "-", "--process", "W+ W- -> W+ W- Z", "--helicities", "+-LL+", "--format", "json", stdin=text
    )
    assert result.stderr == ""
    found = complex(*json.loads(result.stdout)["results"][0]["amplitude"])
    assert error(found, diagrams.amplitude("W+ W- -> W+ W- Z", momenta, "+-LL+")) < 1e-8


def test_options_override_the_file():
    report = document(
        "amp", "-", "--g", "0.2", "--mh", "125", "--helicities", "LLLL", stdin=f"model: {{g: 0.3}}\n{CLEAN}"
    )
    exact = diagrams.amplitude(PROCESS, np.array(MOMENTA, float), "LLLL", g=0.2, mH=125)
    assert error(as_complex(report["results"][0]["amplitude"]), exact) < 1e-12
