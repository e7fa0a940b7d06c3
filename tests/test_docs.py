"""The examples in the README, the docs, the example files and --help run, and print what is shown."""

import os
import re
import shlex
import shutil
import subprocess

import pytest
from support import COMMAND, EXAMPLES, ROOT, run

from wsu2 import limits
from wsu2.cli.main import commands

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Installs and benchmarks are slow, and test_cluster.py starts a cluster of its own.
NOT_RUN = re.compile(r"venv|pip install|python benchmarks/|^dask |--scheduler|\.ci/run|^source ")
NUMBER = r"-?\d+\.\d+e[+-]\d+"


def blocks(*languages):
    return [
        pytest.param(body, id=f"{page.name} {body.splitlines()[0][:40]}")
        for page in PAGES
        for language, body in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page.read_text())
        if language in languages
    ]


def one_line_examples():
    texts = [file.read_text() for file in sorted(EXAMPLES.iterdir())]
    texts += [command.help for command in (commands, *commands.commands.values())]
    return sorted({line for text in texts for line in re.findall(r"(?m)^#? {2,}(wsu2 .*)", text)})


@pytest.fixture
def shell(in_tmp):
    """Runs a line of wsu2 commands joined by pipes, in a folder that holds the examples."""
    shutil.copytree(EXAMPLES, "examples")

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


@pytest.mark.parametrize(
    "block", [each for each in blocks("sh") if not NOT_RUN.search(each.values[0])] + one_line_examples()
)
def test_commands(block, shell):
    for line in block.splitlines():
        assert shell(line) or len(os.listdir()) > 1


@pytest.mark.parametrize("block", blocks("console"))
def test_shown_output(block, shell):
    """The last digit, and the count of digits, can differ between processors."""
    command, shown = block.removeprefix("$ ").split("\n", 1)
    found = shell(command)
    words = [re.sub(rf"{NUMBER}|\b1[0-5]\b", "#", text).split() for text in (found, shown)]
    assert words[0] == words[1]
    numbers = [list(map(float, re.findall(NUMBER, text))) for text in (found, shown)]
    assert numbers[0] == pytest.approx(numbers[1], rel=1e-10, abs=0)


@pytest.mark.parametrize("block", blocks("python"))
def test_python(block, shell):
    shell("wsu2 amp examples/six_w.yaml --format csv --output results.csv")
    subprocess.run([COMMAND[0], "-W", "error::UserWarning", "-c", block], check=True)


@pytest.mark.parametrize("block", blocks("yaml"))
def test_files(block):
    result = run("amp", "-", stdin=block)
    assert (result.exit_code, result.stderr) == (0, "")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\(([^):#]+)(?:#[^)]*)?\)", page.read_text()):
        assert (page.parent / target).exists()


def test_the_limits_page_names_each_limit_with_its_value():
    page = (ROOT / "docs" / "limits.md").read_text()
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
