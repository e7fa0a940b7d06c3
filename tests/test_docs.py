"""The examples in the README, the docs, the example files and --help run, and print what is shown."""

import math
import os
import re
import runpy
import shlex
import shutil
import subprocess

import numpy as np
import pytest
from support import COMMAND, COMMANDS, EXAMPLES, ROOT, run
from toy_densities import write_set

import wsu2
from wsu2 import limits
from wsu2.cli.main import commands

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# Installs and benchmarks are slow, and Pythia is no dependency. Other tests run the studies and a cluster.
NOT_RUN = re.compile(r"venv|pip install|python (benchmarks|examples)/|--scheduler")
NUMBER = re.compile(r"(-?\d+\.\d+)(?:e([+-]\d+))?")
ESTIMATE = re.compile(r"cross section = (\S+) \+- (\S+) pb")


def blocks(page, *languages):
    found = re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page.read_text())
    return [body for language, body in found if language in languages and not NOT_RUN.search(body)]


def each_block(language):
    return [pytest.param(body, id=page.name) for page in PAGES for body in blocks(page, language)]


def one_line_examples():
    texts = [file.read_text() for file in sorted(EXAMPLES.glob("*.yaml"))]
    texts += [command.help for command in (commands, *COMMANDS.values())]
    return sorted({line for text in texts for line in re.findall(r"(?m)^#? {2,}(wsu2 .*)", text)})


@pytest.fixture
def shell(in_tmp, monkeypatch):
    """Runs a line of wsu2 commands joined by pipes, in a folder that holds the examples."""
    shutil.copytree(EXAMPLES, "examples")
    # A small set of parton densities stands in for the one that the pages name.
    (info,) = write_set(in_tmp, "NNPDF23_lo_as_0130_qed").glob("*.info")
    info.write_text(
        info.read_text().replace("SetIndex: 900", "SetIndex: 247000") + "ErrorType: symmhessian\n"
    )
    monkeypatch.setenv("LHAPDF_DATA_PATH", str(in_tmp))

    def run_line(line):
        output = None
        for stage in line.split(" | "):
            program, *arguments = shlex.split(stage, comments=True)
            assert program == "wsu2"
            result = run(*arguments, stdin=output)
            assert result.exit_code == 0, result.stderr
            output = result.stdout_bytes
        return output.decode()

    return run_line


def roughly(line):
    """Where a page shows no result, a rough one tells as well whether its command runs."""
    if re.match("wsu2 (events|launch .*--output)", line):
        return f"{line} --rel-error 0.2 --count 60"
    return f"{line} --rel-error 0.2" if line.startswith("wsu2 xsec") else line


def require_shown(found, shown):
    """Dots stand for any lines. The last digits, and their count, can differ between processors."""
    pattern = r"\s+".join(
        "[\\s\\S]*?" if word == "..." else re.sub(r"\b1[0-5]\b", "1[0-5]", re.escape(word))
        for word in NUMBER.sub("@", shown).split()
    )
    match = re.fullmatch(rf"\s*{pattern.replace('@', f'({NUMBER.pattern})')}\s*", found)
    assert match, found
    for value, (mantissa, exponent) in zip(match.groups()[::3], NUMBER.findall(shown), strict=True):
        last_digit = 10.0 ** (int(exponent or 0) - len(mantissa.partition(".")[2]))
        expected = float(f"{mantissa}e{exponent or 0}")
        assert float(value) == pytest.approx(expected, rel=1e-10, abs=1.5 * last_digit)


def require_same_estimate(found, shown):
    """A seed gives other points on another system, so the layout must agree, and the total within errors."""
    value, error = map(float, ESTIMATE.search(found).groups())
    shown_value, shown_error = map(float, ESTIMATE.search(shown).groups())
    assert abs(value - shown_value) < 5 * math.hypot(error, shown_error)
    require_shown(*(re.sub(rf"{NUMBER.pattern}|#", "", text) for text in (found, shown)))


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "sh", "console")], ids=lambda page: page.name
)
def test_the_commands_of_a_page_in_their_order(page, shell):
    for block in blocks(page, "sh", "console"):
        if block.startswith("$ "):
            command, shown = block.removeprefix("$ ").split("\n", 1)
            require = require_same_estimate if ESTIMATE.search(shown) else require_shown
            require(shell(command), shown)
        else:
            for line in block.splitlines():
                assert shell(roughly(line)) or os.path.getsize(line.split()[-1])


@pytest.mark.slow
@pytest.mark.parametrize("line", one_line_examples())
def test_the_examples_of_files_and_of_help(line, shell):
    assert shell(line) or os.path.getsize(line.split()[-1])


def test_every_command_has_an_example():
    assert all(re.search(rf"(?m)^ +(wsu2 .*\| )?wsu2 {name} ", each.help) for name, each in COMMANDS.items())


def printed_by(script, *arguments):
    output = subprocess.run(
        [COMMAND[0], EXAMPLES / script, *arguments], capture_output=True, text=True, check=True
    ).stdout
    return [line.split() for line in output.splitlines()[1:]]


@pytest.mark.slow
def test_the_vector_boson_approximation_holds_far_above_the_mass_of_the_w(tmp_path):
    rows = printed_by("vector_boson_approximation.py", tmp_path / "plot.png")
    hard = [float(ratio) for mass, _, ratio in rows if float(mass) > 1000]
    assert hard == pytest.approx([1] * 4, abs=0.2) and float(rows[0][2]) > 2
    assert (tmp_path / "plot.png").stat().st_size


def test_the_study_of_kappa_2v():
    """At high energy the largest eigenvalue is sqrt3 |kappa_2V - 1| s / (32 pi v^2)."""
    found = {float(kappa): limit for kappa, limit in printed_by("kappa_2v_bound.py")}
    assert found.pop(1) == "none" and len(found) > 4
    for kappa, limit in found.items():
        assert float(limit) == pytest.approx(
            246.2 * (16 * math.pi / 3**0.5 / abs(kappa - 1)) ** 0.5, rel=0.05
        )


@pytest.mark.slow
def test_the_study_of_polarizations():
    """The fractions at 1 TeV, by quadrature over all helicity amplitudes."""
    (row,) = (row for row in printed_by("polarization_fractions.py") if row[0] == "1000")
    process, (nodes, weights) = wsu2.Process("W+ W+ -> W+ W+", "sm"), np.polynomial.legendre.leggauss(200)
    squares = weights @ process.squared(
        process.points_at(1000, math.tanh(2.5) * nodes), "all", precision="auto"
    )
    parts = np.bincount([2 - each[2:].count("L") for each in process.configurations], squares)
    assert list(map(float, row[2:])) == pytest.approx(parts / parts.sum(), abs=0.002)


@pytest.mark.slow
def test_the_study_of_same_sign_w(shell):
    """The polarizations add up to the whole, but for a small interference. Only QCD feels alpha_s."""
    output = subprocess.run(
        [COMMAND[0], EXAMPLES / "same_sign_w.py", "0.05"], capture_output=True, text=True, check=True
    ).stdout
    values, errors, bands = np.array(re.findall(r"(\S+) \+- (\S+) fb, scale -(\d+)%", output), float).T
    assert abs(values[1:4].sum() - values[0]) < 4 * np.linalg.norm(errors[:4]) + 0.03 * values[0]
    assert bands[4] > bands[0]
    assert os.path.getsize("same_sign_w.png")


@pytest.mark.slow
@pytest.mark.parametrize("block", each_block("python"))
def test_python(block, shell):
    subprocess.run([COMMAND[0], "-W", "error::UserWarning", "-c", block], check=True)


@pytest.mark.parametrize("block", each_block("yaml"))
def test_files(block):
    result = run("amp", "-", "--format", "json", stdin=block)
    assert (result.exit_code, result.stderr) == (0, "")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^):#]*)(?:#([^)]*))?\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text().lower())
            assert anchor in (re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings)


def test_the_readme_lists_every_page():
    listed = re.findall(r"\]\((docs/\S+\.md)\)", PAGES[0].read_text().partition("## The manual")[2])
    assert sorted(ROOT / each for each in listed) == sorted((ROOT / "docs").glob("*/*.md"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_github_leaves_the_formulas_whole(page):
    """It reads a line as Markdown first, which takes escapes and emphasis out of a formula in it."""
    prose = re.sub(r"(?ms)^```.*?^```|`[^`]*`", "", page.read_text())
    for line in prose.splitlines():
        assert line.count("$") % 2 == 0, line
        for before, formula, after in re.findall(r"(.?)\$(.+?)\$(?=(.?))", line):
            assert before in ("", " ", "(") and not after.isalnum(), line
            assert not re.search(r"\\\W|[*<>]|\W_", formula), formula
            assert "|" not in formula or not line.startswith("|"), formula


def test_the_generated_reference_has_every_option_and_public_name():
    extend_page = runpy.run_path(str(ROOT / "docs" / "generate.py"))["extend_page"]
    sections = re.split(r"(?m)^## ", extend_page("reference/commands", ""))
    for name, command in COMMANDS.items():
        (own,) = (each for each in sections if each.startswith(f"{name}\n"))
        options = (each for each in command.params if each.param_type_name == "option" and not each.hidden)
        assert all(each.opts[0] in own + sections[-1] for each in options)
    names = re.findall(r"(?m)^## (.*)", extend_page("reference/api", ""))
    assert {*names, "__version__"} == {*wsu2.__all__, "__version__"}


def test_the_limits_page_names_each_limit_with_its_value():
    page = (ROOT / "docs" / "reference" / "limits.md").read_text()
    for name, value in vars(limits).items():
        if name.isupper():
            text = (
                f"{value >> 20:,} MiB"
                if name.endswith("BYTES")
                else f"{value:,}"
                if type(value) is int
                else f"{value:g}"
            )
            (row,) = (line for line in page.splitlines() if f"`{name}`" in line)
            assert text.replace("e+0", "e").replace("e+", "e") in row


def test_the_citation_has_this_version():
    assert f"version: {wsu2.__version__}\n" in (ROOT / "CITATION.cff").read_text()
