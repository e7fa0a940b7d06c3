import signal

import pytest

from wsu2.kernel import backend


@pytest.fixture(params=["interpreted", "quick", "optimized"])
def float64_path(request, monkeypatch):
    """Run a test on each of the ways to evaluate, whatever ran before it."""
    monkeypatch.setattr(
        backend, "kernel", lambda plans, floats, vertices: getattr(backend, request.param)(floats)
    )


@pytest.fixture
def in_tmp(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_is_heard():
    """A run that a script starts in the background inherits an ignored SIGINT, and would pass that on."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(autouse=True, scope="session")
def commands_write_no_bytecode():
    """Under a limit on the size of files, Python would leave a cut-off .pyc that breaks imports."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONDONTWRITEBYTECODE", "1")
        yield
