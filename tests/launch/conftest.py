import pytest
from toy_densities import write_set


@pytest.fixture(autouse=True)
def with_toy_set(in_tmp, tmp_path, monkeypatch):
    info = write_set(tmp_path) / "toy.info"
    info.write_text(info.read_text() + "ErrorType: symmhessian\n")
    monkeypatch.setenv("LHAPDF_DATA_PATH", str(tmp_path))
