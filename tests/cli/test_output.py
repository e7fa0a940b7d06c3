import csv
import os
import re
import signal
import subprocess
import sys
import time

import pytest
from files.test_reading import CLEAN
from support import COMMAND, COMMANDS, EXAMPLES, as_complex, document, mp, refusal, run, run_apart

import wsu2
from wsu2.report.numbers import bound_text, good_digits

SIX_W = EXAMPLES / "six_w.yaml"
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.mark.parametrize(
    ("part", "size", "digits", "text"),
    [
        (1.23456e-8, 1.23456e-8, 3, "1.23e-08"),
        (-9.9996, 9.9996, 4, "-1.000e+01"),
        (0.012345, 1.0, 4, "1.2e-02"),
        (1e-20, 1.0, 14, "0"),
        (mp.mpf("1e-400") / 3, mp.mpf("1e-400") / 3, 40, "3." + "3" * 39 + "e-401"),
    ],
)
def test_parts_are_rounded_at_the_last_good_place(part, size, digits, text):
    assert good_digits(part, size, digits) == text


def test_bounds_are_rounded_up():
    assert (bound_text(1.01e-20), bound_text(9.2e5)) == ("2e-20", "1e+06")


def test_csv_equals_json_and_keeps_helicities_as_text():
    options = ("amp", SIX_W, "--precision", "quad", "--order", "1,3,2,4,5,6")
    rows = list(csv.DictReader(run(*options, "--format", "csv").stdout.splitlines()))
    assert [(row["helicities"], row["order"]) for row in rows] == [
        (helicities, order) for helicities in ("LLLLLL", "'+-+LLL") for order in ("", "1 3 2 4 5 6")
    ]
    values = [each for result in document(*options)["results"] for each in (result, *result["primitives"])]
    for row, value in zip(rows, values, strict=True):
        assert as_complex((row["amplitude_re"], row["amplitude_im"])) == as_complex(value["amplitude"])


@pytest.mark.parametrize("precision", ["auto", "quad", "60"])
@pytest.mark.parametrize(
    "arguments",
    [
        ("amp", SIX_W, "--order", "1,2,3,4,5,6"),
        ("amp", EXAMPLES / "ww_to_zz.yaml"),
        ("amp", EXAMPLES / "nine_w_generic.yaml", "--helicities", "+-+-+LLLL"),
        ("ward", EXAMPLES / "five_w.yaml", "--rows", "--order", "1,2,3,4,5"),
        ("scan", EXAMPLES / "ww_to_zz.yaml", "--sqrts", 200, 1e5, "--steps", 3),
    ],
)
def test_tables_are_ascii_within_80_columns(arguments, precision):
    text = run(*arguments, "--precision", precision).stdout
    assert text.isascii()
    too_long = [line for line in text.splitlines() if len(line) > 80]
    assert not too_long
    if precision == "60" and arguments[0] != "ward":
        assert re.search(r"\.[0-9]{54}", text)


def test_the_table_states_the_model_the_units_and_what_was_left_out():
    text = " ".join(run("amp", EXAMPLES / "nine_w_generic.yaml").stdout.split())
    for words in (
        "mW = 80 GeV",
        "self-couplings off",
        "convention paper",
        "GeV^-5",
        "--primitives gives all",
    ):
        assert words in text
    assert "/ 9 (incoming helicities) / 2 (identical" in run("amp", EXAMPLES / "ww_to_zz.yaml").stdout
    assert "exactly 0: it vanishes by SU(2)" in run("amp", SIX_W, "--colors", "111233").stdout


def test_output_is_whole_or_absent(in_tmp):
    (in_tmp / "out").write_text("before")
    pole = CLEAN + "---\nmodel: {mH: 200}\n" + CLEAN
    assert "pole" in refusal("amp", "-", "--output", "out", stdin=pole)
    assert (os.listdir(), (in_tmp / "out").read_text()) == (["out"], "before")
    assert run("amp", SIX_W, "--output", "out").stdout == ""
    assert (os.listdir(), (in_tmp / "out").read_text()) == (["out"], run("amp", SIX_W).stdout)
    assert "cannot be written" in refusal("amp", SIX_W, "--output", "absent/out")


@posix
def test_the_input_is_never_written_over(in_tmp):
    (in_tmp / "in.yaml").write_text(CLEAN)
    os.symlink("in.yaml", "soft")
    os.link("in.yaml", "hard")
    for name in ("./in.yaml", "soft", "hard"):
        assert "is the input file" in refusal("amp", "in.yaml", "--output", name)
    with open("in.yaml") as stdin:
        assert run_apart("amp", "-", "--output", "in.yaml", stdin=stdin).returncode == 2
    assert (in_tmp / "in.yaml").read_text() == CLEAN


def test_a_closed_pipe_is_quiet():
    arguments = ("points", "Z Z -> Z Z", "--sqrts", "500", "--count", "5000")
    with subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@posix
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_no_traceback_and_no_file(stop, in_tmp):
    arguments = (
        "amp",
        EXAMPLES / "nine_w.yaml",
        "--helicities",
        "sum",
        "--precision",
        "quad",
        "--output",
        "out",
    )
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True) as process:
        while not os.listdir() and process.poll() is None:
            time.sleep(0.05)
        time.sleep(0.2)
        process.send_signal(stop)
        assert (process.stderr.read(), process.wait()) == ("error: interrupted\n", 130)
    assert os.listdir() == []


@posix
def test_progress_shows_on_a_terminal_only():
    leader, follower = os.openpty()
    environment = os.environ | {"TERM": "xterm", "PYTHONIOENCODING": "ascii"}
    subprocess.run(
        [*COMMAND, "amp", SIX_W], stdout=subprocess.DEVNULL, stderr=follower, env=environment, check=True
    )
    shown = os.read(leader, 1 << 16)
    os.close(leader)
    os.close(follower)
    assert b"%" in shown
    assert shown.isascii()
    piped = run_apart("amp", SIX_W)
    assert (piped.stderr, "\x1b" in piped.stdout) == ("", False)


@pytest.mark.parametrize("example", ["sm_ww_to_zz.yaml", "six_w.yaml"])
def test_a_small_job_imports_nothing_heavy(example):
    arguments = [sys.executable, "-X", "importtime", *COMMAND[1:], "amp", EXAMPLES / example]
    imported = set(
        re.findall(r"\| +(\w+)", subprocess.run(arguments, capture_output=True, text=True, check=True).stderr)
    )
    assert "numpy" in imported
    heavy = {"llvmlite", "mpmath", "matplotlib", "boost_histogram", "distributed", "rich"}
    assert not imported & heavy


def test_version_and_help():
    assert run("--version").stdout == f"wsu2 {wsu2.__version__}\n"
    for name in COMMANDS:
        assert re.search(rf"Examples?:\n +(wsu2 .*\| )?wsu2 {name} ", run(name, "--help").stdout)


def test_the_ending_of_the_output_picks_the_format_unless_one_is_given(in_tmp):
    for name, options, start in (
        ("a.csv", (), "point,"),
        ("a.JSON", (), "{"),
        ("a.csv", ("--format", "table"), "process "),
    ):
        run("amp", SIX_W, *options, "--output", name)
        assert (in_tmp / name).read_text().startswith(start)
