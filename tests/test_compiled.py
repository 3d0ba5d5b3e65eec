"""The cache of compiled loops, tried on a small kernel of two files in a package of its own."""

import importlib
import shutil
import sys
from pathlib import Path

import pytest

from shuntsize import compiled

INNER = "from toy.compiled import compiled\n@compiled\ndef inner():\n    return {}\n"
OUTER = (
    "from toy.compiled import compiled\nfrom toy.sizing.dispatch.kernel.inner import inner\n"
    "@compiled\ndef outer():\n    return inner() + 1\n"
)


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    folder = tmp_path / "toy" / "sizing" / "dispatch" / "kernel"
    folder.mkdir(parents=True)
    shutil.copy(compiled.__file__, tmp_path / "toy")
    (folder / "inner.py").write_text(INNER.format(1))
    (folder / "outer.py").write_text(OUTER)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    return folder


def run_afresh():
    """Return the kernel's answer as a new process would get it, and whether it was cached."""
    for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
        del sys.modules[name]
    outer = importlib.import_module("toy.sizing.dispatch.kernel.outer").outer
    return outer(), bool(outer.stats.cache_hits)


def test_a_change_in_another_file_of_the_kernel_is_noticed(kernel):
    assert [run_afresh(), run_afresh()] == [(2, False), (2, True)]
    (kernel / "inner.py").write_text(INNER.format(5))
    assert run_afresh() == (6, False)


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:200] + bytes(40) + b[240:]])
def test_a_damaged_cache_is_compiled_again_and_mended(kernel, pattern, damage):
    run_afresh()
    for path in kernel.rglob(pattern):
        path.write_bytes(damage(path.read_bytes()))
    assert [run_afresh(), run_afresh()] == [(2, False), (2, True)]


def test_a_full_disk_costs_only_the_time_to_compile(kernel, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.replace", full)
    assert [run_afresh(), run_afresh()] == [(2, False), (2, False)]
    assert not list(Path(kernel).rglob("*.nb*"))


def test_loops_run_as_plain_python_when_numba_is_switched_off(monkeypatch):
    monkeypatch.setattr("numba.config.DISABLE_JIT", True)
    assert compiled.compiled(run_afresh) is run_afresh
