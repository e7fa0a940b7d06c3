"""Output that is whole or absent, and one true line when the system is short of something."""

import errno
import os
import shutil
import signal
import stat
import subprocess
import sys
import tempfile
import threading
import time

import pytest
from support import COMMAND, EXAMPLES, refusal, run

import wsu2
from wsu2.engine.threads import in_threads
from wsu2.files import output
from wsu2.files.output import whole_output

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full, signals and limits"),
    pytest.mark.usefixtures("in_tmp"),
]

AMP = ("amp", EXAMPLES / "ww_to_zz.yaml", "--model", "paper")
SCAN = ("scan", *AMP[1:], "--sqrts", 200, 900, "--steps", 3)
EVENTS = ("events", "W+ W- -> Z Z", "--sqrts", 500, "--seed", 1)
PATIENCE = 120


def shell(line, *arguments):
    """The exit code and the standard error of a line in which "$@" is the command."""
    command = ["sh", "-c", line, "sh", *COMMAND, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    return done.returncode, done.stderr


def one_line(line, *arguments):
    code, errors = shell(line, *arguments)
    assert (code, errors[:7], errors.count("\n")) == (2, "error: ", 1), errors
    return errors


def full_disk(*arguments):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.mark.slow
@pytest.mark.parametrize("path", ["/dev/stdout", "/dev/fd/1", "link"])
def test_a_log_is_appended_to(in_tmp, path):
    (in_tmp / "log").write_text("before\n")
    os.symlink("/proc/self/fd/1", "link")
    assert shell('"$@" >> log', *AMP, "-o", path)[0] == 0
    assert (in_tmp / "log").read_text() == "before\n" + run(*AMP).stdout


def test_a_named_pipe_is_written_to_and_not_replaced():
    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        with whole_output("pipe") as stream:
            stream.write(b"text")
        assert reader.read() == b"text"
    assert stat.S_ISFIFO(os.stat("pipe").st_mode)


def test_a_link_stays_a_link(in_tmp):
    os.symlink("target", "link")
    run(*AMP, "-o", "link")
    assert os.path.islink("link")
    assert (in_tmp / "target").read_text() == run(*AMP).stdout


@pytest.mark.parametrize("path", ["folder/", "loop", ".", ""])
def test_a_path_that_names_no_file_is_refused(path):
    os.symlink("loop", "loop")
    assert "cannot be written" in refusal(*AMP, "-o", path)
    assert os.listdir() == ["loop"]
    assert os.path.islink("loop")


def test_no_plot_stays_when_the_results_cannot_be_written():
    pytest.importorskip("matplotlib")
    message = refusal(*SCAN, "--plot", "plot.svg", "-o", "/dev/full")
    assert "/dev/full: cannot be written: No space left" in message
    assert os.listdir() == []
    assert "is the output file" in refusal(*SCAN, "--plot", "plot.svg", "-o", "plot.svg")


@pytest.fixture
def open_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


@pytest.mark.parametrize(("before", "draft", "after"), [(0o640, 0o600, 0o640), (None, 0o644, 0o644)])
def test_a_draft_is_no_more_readable_than_its_target(in_tmp, open_umask, before, draft, after):
    if before:
        (in_tmp / "out").touch(before)
    with whole_output("out"):
        assert [stat.S_IMODE(each.stat().st_mode) for each in in_tmp.glob(".*.part")] == [draft]
    assert stat.S_IMODE(os.stat("out").st_mode) == after


def test_a_replaced_file_keeps_its_owner_and_its_group(in_tmp):
    groups = set(os.getgroups()) - {os.getegid()}
    if os.geteuid() and not groups:
        pytest.skip("this user has only one group")
    owner = (os.geteuid(), min(groups)) if os.geteuid() else (4321, 4321)
    (in_tmp / "out").touch()
    os.chown("out", *owner)
    run(*AMP, "-o", "out")
    status = os.stat("out")
    assert (status.st_uid, status.st_gid, status.st_size > 0) == (*owner, True)


def test_a_write_protection_holds(in_tmp):
    (in_tmp / "out").write_text("before")
    os.chmod("out", 0o444)
    if os.geteuid() == 0:  # then only a file that is being run is protected
        os.remove("out")
        shutil.copy(shutil.which("sh"), "out")
    before = (in_tmp / "out").read_bytes()
    with subprocess.Popen(["./out" if os.geteuid() == 0 else "sh"], stdin=subprocess.PIPE):
        assert "out: cannot be written" in refusal(*AMP, "-o", "out")
    assert (in_tmp / "out").read_bytes() == before


def test_all_is_on_the_disk_before_the_file_gets_its_name(monkeypatch):
    synced = []
    monkeypatch.setattr(
        os, "fsync", lambda file: synced.append((os.fstat(file).st_size, os.path.exists("out")))
    )
    with whole_output("out") as stream:
        stream.write(b"text")
    assert synced == [(4, False)]


def test_a_disk_that_is_found_full_at_the_end_keeps_the_old_file(in_tmp, monkeypatch):
    (in_tmp / "out").write_text("before")
    monkeypatch.setattr(os, "fsync", full_disk)
    assert "out: cannot be written: No space left" in refusal(*AMP, "-o", "out")
    assert (os.listdir(), (in_tmp / "out").read_text()) == (["out"], "before")


def test_another_failure_is_not_blamed_on_the_output():
    with pytest.raises(OSError, match="No space left"), whole_output("out"):
        full_disk()
    assert os.listdir() == []


@pytest.mark.slow
@pytest.mark.parametrize("name", ["events.lhe", "events.lhe.gz"])
def test_a_full_disk_leaves_no_events(name):
    message = one_line('ulimit -f 8; "$@"', *EVENTS, "--count", 1000, "-o", name)
    assert f"{name}: cannot be written: File too large" in message
    assert os.listdir() == []


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interrupt_leaves_no_events(in_tmp, stop):
    command = [*COMMAND, *map(str, EVENTS), "--count", "1000000000", "-o", "events.lhe.gz"]
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)  # the tests may run under nohup
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        signal.signal(signal.SIGHUP, before)
        try:
            deadline = time.monotonic() + PATIENCE
            while sum(each.stat().st_size for each in in_tmp.iterdir()) < 10_000:
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.02)
            process.send_signal(stop)
            assert (process.communicate(timeout=PATIENCE)[1], process.returncode) == (
                "error: interrupted\n",
                130,
            )
        finally:
            process.kill()
    assert os.listdir() == []


def test_nohup_is_respected():
    with subprocess.Popen(
        ["sh", "-c", 'trap "" HUP; exec "$@"', "sh", *COMMAND, "amp", "-", "-o", "out"], stdin=subprocess.PIPE
    ) as process:
        process.stdin.write(
            b"#" * 200 + b"\n" + AMP[1].read_bytes() + b"#\n" * 100_000
        )  # until it is reading
        process.send_signal(signal.SIGHUP)
    assert (process.returncode, os.listdir()) == (0, ["out"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("redirection", "arguments", "words"),
    [
        ("> /dev/full", AMP, "standard output: cannot be written: No space left"),
        ("> /dev/full", ["--help"], "the output cannot be written: No space left"),
        (">&-", AMP, "standard output is closed"),
        (">&-", [*SCAN, "--plot", "plot.svg", "-o", "/dev/stdout"], "/dev/stdout: cannot be written"),
        ("<&-", ["amp", "-"], "standard input: nothing is piped in"),
    ],
)
def test_a_full_or_closed_stream(redirection, arguments, words):
    assert words in one_line(f'unset PYTHONUNBUFFERED; "$@" {redirection}', *arguments)
    assert os.listdir() == []


@pytest.mark.parametrize("redirection", ["2>&-", "2> /dev/full"])
def test_notes_that_cannot_be_shown_change_nothing(in_tmp, redirection):
    arguments = (*EVENTS, "--count", 3)
    assert shell(f'unset PYTHONUNBUFFERED; "$@" > out {redirection}', *arguments) == (0, "")
    expected = run(*arguments)
    assert expected.stderr.startswith("note: ")
    assert (in_tmp / "out").read_text() == expected.stdout


@pytest.mark.parametrize(
    "arguments",
    [
        ["{}"],
        ["--{}"],
        [*AMP, "--{}"],
        [*AMP, "{}"],
        [*AMP, "--format", "{}"],
        [*AMP, "-o", "{}/out"],
        ["amp", "{}"],
    ],
)
def test_escape_sequences_do_not_reach_the_terminal(arguments):
    result = run(*(str(each).format("\x1b]0;title\x07") for each in arguments))
    assert result.exit_code == 2
    assert "\\x1b]0;title" in result.stderr
    assert result.stderr.replace("\n", "").isprintable()


def test_too_little_memory_to_start():
    assert "too little memory to run" in one_line('ulimit -v 45000; "$@"', *AMP)


def test_too_little_memory_for_the_job(monkeypatch):
    monkeypatch.setattr(wsu2.Process, "event_stream", lambda *arguments, **keywords: bytearray(1 << 60))
    assert "needs more memory than there is" in refusal(*EVENTS)


def test_without_threads_the_work_is_done_all_the_same():
    """Each thread would get a stack of the size of the limit, for which the other limit leaves no room."""
    line = 'ulimit -s 4000000 && ulimit -v 3000000 || exit 77; unset OPENBLAS_NUM_THREADS; "$@" > out'
    arguments = ("xsec", *EVENTS[1:], "--jobs", 4, "--format", "csv")
    code, errors = shell(line, *arguments)
    if code == 77:
        pytest.skip("the limits cannot be set")
    assert (code, errors) == (0, "")
    with open("out") as file:
        assert file.read() == run(*arguments).stdout


def test_a_failure_in_one_thread_stops_the_others_and_is_raised():
    done, failed = [], threading.Event()

    def work(piece):
        if threading.current_thread() is not caller:
            failed.set()
            raise MemoryError
        failed.wait(PATIENCE)
        time.sleep(0.001)
        done.append(piece)

    caller = threading.current_thread()
    with pytest.raises(MemoryError):
        in_threads(work, 5000, 1, 2)
    assert len(done) < 4000


@pytest.mark.parametrize("fault", ["missing", "full"])
def test_long_output_without_a_temporary_folder(in_tmp, monkeypatch, fault):
    monkeypatch.setattr(output, "_IN_MEMORY_BYTES", 100)
    if fault == "missing":
        monkeypatch.setattr(tempfile, "tempdir", str(in_tmp / "absent"))
    else:
        monkeypatch.setattr(tempfile, "TemporaryFile", lambda **keywords: open("/dev/full", "w+b"))  # noqa: SIM115
    message = refusal(*AMP)
    assert "the temporary folder, where long output waits: cannot be written" in message
    assert "set TMPDIR" in message
    assert run(*AMP, "-o", "out").exit_code == 0


def test_a_plot_without_a_home_and_a_temporary_folder(in_tmp):
    """Python falls back on /tmp and the working folder, so its list of places is cut short."""
    pytest.importorskip("matplotlib")
    (in_tmp / "sitecustomize.py").write_text("import tempfile\ntempfile._candidate_tempdir_list = list\n")
    line = 'unset MPLCONFIGDIR XDG_CONFIG_HOME; HOME=/dev/null PYTHONPATH=".:$PYTHONPATH" "$@"'
    code, errors = shell(line, *SCAN, "--plot", "plot.svg")
    assert (code, "Traceback" in errors) == (2, False)
    assert errors.endswith("error: no temporary folder can be written to; set TMPDIR to one\n")
