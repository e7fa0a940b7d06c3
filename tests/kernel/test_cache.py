"""Machine code on disk is loaded only if it is whole, and was made by this source for this processor."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import llvmlite
import numpy as np
import pytest

import wsu2
from wsu2.compiler import cache
from wsu2.compiler import llvm as compiler
from wsu2.engine.job import Job
from wsu2.integration.options import RunOptions
from wsu2.integration.request import integrand_for
from wsu2.kernel import backend
from wsu2.rules.gauges import GAUGES

PACKAGE = Path(wsu2.__file__).parent
posix = pytest.mark.skipif(os.name != "posix", reason="needs owners and modes")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The cache in a fresh home folder, beside a fresh temporary folder."""
    for name in ("WSU2_CACHE_DIR", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    return tmp_path / "home" / ".cache" / "wsu2"


@pytest.fixture
def private(tmp_path):
    """Where the cache goes now. A file stands in for the home folder, which stops even root."""
    (tmp_path / "home").touch()
    return tmp_path / "temporary" / f"wsu2-cache-{os.getuid()}"


def compiles(factor=2):
    """Whether a small program had to be compiled. It must be right either way."""
    traced = []
    program = compiler.Program(f"times-{factor}", lambda target, x: traced.append(x) or x * factor, 0, 1)
    assert compiler.load([program], optimized=True)[program.name](21) == 21 * factor
    return bool(traced)


def stored(name):
    return cache.read([name], "").get(name)


def twice():
    return [compiles(), compiles()]


@pytest.mark.parametrize(
    "damaged",
    [
        lambda content: b"",
        lambda content: content[:20],
        lambda content: content[:-1],
        lambda content: bytes(len(content)),
        lambda content: content[:96] + bytes(16) + content[112:],
        lambda content: content + b"\0",
    ],
    ids=["empty", "cut early", "cut late", "all zero", "zeroed instructions", "longer"],
)
def test_a_damaged_file_is_replaced(folder, damaged):
    assert twice() == [True, False]
    (file,) = folder.iterdir()
    file.write_bytes(damaged(file.read_bytes()))
    assert twice() == [True, False]


def test_a_file_that_was_copied_over_another_is_not_taken_for_it(folder):
    assert [compiles(2), compiles(3)] == [True, True]
    shutil.copy(*sorted(folder.iterdir(), reverse=True))
    assert twice() == [True, False]


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [
        (llvmlite, "__version__", "0.1"),
        (compiler.llvm, "llvm_version_info", (1, 0, 0)),
        (cache, "__version__", "0.1"),
    ],
)
def test_each_version_of_a_library_has_its_own_file(monkeypatch, owner, name, value):
    assert compiles()
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, value)
        assert twice() == [True, False]
    assert not compiles()


@pytest.mark.parametrize("part", compiler.Processor._fields)
def test_the_file_of_another_processor_is_never_loaded(monkeypatch, part):
    program = compiler.Program("times-2", None, 0, 1)
    assert compiles()
    assert compiler.load([program], optimized=True, compiling=False)
    assert not compiler.load([program], optimized=False, compiling=False)
    other = compiler.processor()._replace(**{part: "other"})
    monkeypatch.setattr(compiler, "processor", lambda: other)
    assert not compiler.load([program], optimized=True, compiling=False)


def test_the_fingerprint_covers_all_that_runs_while_a_kernel_is_traced(monkeypatch):

    files, names = set(), set()

    def trace_only(programs, optimized, compiling):
        names.update(program.name for program in programs)
        sys.setprofile(lambda frame, event, argument: files.add(frame.f_code.co_filename))
        try:
            for program in programs:
                compiler._source(program, optimized=False)
        finally:
            sys.setprofile(None)
        return {}

    monkeypatch.setattr(compiler, "load", trace_only)
    monkeypatch.setattr(backend, "_loaded", {})
    monkeypatch.setattr(backend, "may_compile", lambda: not names >= wanted)
    monkeypatch.setattr(backend, "_linked", {})
    wanted = {"frame-64", "generate", "density"}
    process = wsu2.Process("e+ e- > w+ w- h", wsu2.Model.standard(fT0=1, cHW=1))
    for gauge in GAUGES:
        [(plan, _)] = Job.of(process.setup, "PPUU0", "recursive", gauge).plans
        backend._link(plan, backend._Variant(floats=1, optimized=False))
    integrand = integrand_for(wsu2.Process("Z Z -> Z Z").setup, 500, "LLLL", RunOptions(rel_error=0.1))
    list(integrand.weighted(integrand.first_sampling, np.random.default_rng(1), 2, False))
    assert names >= wanted
    own = [file for file in map(Path, files) if file.is_relative_to(PACKAGE)]
    folders = {file.relative_to(PACKAGE).parts[0] for file in own}
    assert {"kernel", "rules", "phase_space"} <= folders <= set(cache.SOURCES)


def test_a_change_of_the_source_is_never_mixed_up_with_what_was_before(tmp_path, folder):
    package = shutil.copytree(PACKAGE, tmp_path / "wsu2")

    def output(code):
        command = [sys.executable, "-c", f"import wsu2.kernel.backend\n{code}"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout

    change = f"with open({str(package / 'rules' / 'feynman.py')!r}, 'a') as file: file.write('#')\n"
    use = "from wsu2.compiler import cache\nprint(cache.read(['a'], '').get('a'))\n"
    use += "cache.write({'a': b'code'}, '')"
    assert [output(use), output(use)] == ["None\n", "b'code'\n"]
    shutil.rmtree(folder)
    assert output(change + use) == "None\n"  # an upgrade under a running interpreter
    assert not folder.exists()
    output(use)
    exec(change)
    assert output(use) == "None\n"


def test_a_file_appears_whole_or_not_at_all(folder, monkeypatch):
    cache.write({"a": b"before"}, "")
    seen, write = [], Path.write_bytes

    def half(path, content):
        write(path, content[: len(content) // 2])
        seen.append(stored("a"))
        raise OSError("No space left on device")

    monkeypatch.setattr(Path, "write_bytes", half)
    cache.write({"a": b"after"}, "")
    assert set(seen) == {b"before"}
    assert len(list(folder.iterdir())) == 1


@pytest.mark.parametrize(
    ("variable", "below"), [("WSU2_CACHE_DIR", ""), ("NUMBA_CACHE_DIR", ""), ("XDG_CACHE_HOME", "wsu2")]
)
def test_the_folder_can_be_chosen(tmp_path, folder, monkeypatch, variable, below):
    monkeypatch.setenv(variable, str(tmp_path / "chosen"))
    assert twice() == [True, False]
    assert [each.is_file() for each in (tmp_path / "chosen" / below).iterdir()] == [True]
    assert not folder.exists()


@posix
def test_without_a_home_the_cache_is_a_private_temporary_folder(private):
    assert twice() == [True, False]
    assert (private.stat().st_mode & 0o777, len(list(private.iterdir()))) == (0o700, 1)


@posix
def test_without_any_folder_each_run_compiles(private):
    private.parent.rmdir()
    assert twice() == [True, True]


@posix
@pytest.mark.parametrize("fault", ["open to the group", "open to all", "a link", "of another user"])
def test_a_temporary_folder_that_others_control_is_neither_read_nor_written(private, monkeypatch, fault):
    assert compiles()
    if fault == "a link":
        private.symlink_to(private.rename(private.with_name("elsewhere")))
    elif fault == "of another user":
        other = os.getuid() + 1
        monkeypatch.setattr(os, "getuid", lambda: other)
        private = private.rename(private.with_name(f"wsu2-cache-{other}"))
    else:
        private.chmod(0o770 if "group" in fault else 0o707)
    assert [compiles(2), compiles(3)] == [True, True]
    assert len(list(private.iterdir())) == 1


def test_the_files_that_were_used_longest_ago_are_removed(folder, monkeypatch):
    monkeypatch.setattr(cache, "KEPT_FILES", 16)
    folder.mkdir(parents=True)
    (folder / "not ours").touch()
    os.utime(folder / "not ours", (0, 0))
    for number in range(cache.KEPT_FILES):
        cache.write({f"{number}": b"code"}, "")
        os.utime(*folder.glob(f"{number}-*"), (number, number))
    assert stored("0")
    cache.write({"new": b"code"}, "")
    assert [name for name in ("0", "1", "2", "new") if stored(name)] == ["0", "2", "new"]
    assert len(list(folder.iterdir())) == cache.KEPT_FILES + 1


@posix
@pytest.mark.parametrize("mode", [0o770, 0o707])
@pytest.mark.parametrize("part", ["file", "folder", "parent", "parent of a link's target"])
def test_code_that_others_can_write_is_not_read(folder, tmp_path, part, mode):
    cache.write({"a": b"code"}, "")
    opened = {"file": next(folder.iterdir()), "folder": folder, "parent": folder.parent}.get(part)
    if opened is None:
        opened = tmp_path / "elsewhere"
        opened.mkdir(mode=0o700)
        folder.symlink_to(folder.rename(opened / "target"))
    assert stored("a") == b"code"
    opened.chmod(mode)
    assert stored("a") is None
    cache.write({"a": b"new"}, "")
    assert stored("a") == b"new"


@pytest.mark.skipif(os.name != "posix" or os.getuid() != 0, reason="only root can give a file away")
@pytest.mark.parametrize("level", range(3), ids=["file", "folder", "parent"])
def test_code_of_another_owner_is_not_read(folder, level):
    cache.write({"a": b"code"}, "")
    os.chown([*folder.iterdir(), folder, folder.parent][level], 12345, -1)
    assert stored("a") is None


@posix
def test_an_open_chosen_folder_is_passed_over_with_a_note(tmp_path, monkeypatch):
    chosen = tmp_path / "chosen"
    chosen.mkdir()
    chosen.chmod(0o1777)
    monkeypatch.setenv("WSU2_CACHE_DIR", str(chosen))
    with pytest.warns(RuntimeWarning, match="other users can write"):
        assert twice() == [True, False]
    assert not list(chosen.iterdir())


@posix
def test_the_cache_is_private_whatever_the_umask(folder):
    before = os.umask(0)
    try:
        cache.write({"a": b"code"}, "")
    finally:
        os.umask(before)
    modes = [each.stat().st_mode & 0o777 for each in (folder.parent, folder, *folder.iterdir())]
    assert modes == [0o700, 0o700, 0o600]
