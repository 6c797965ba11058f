import importlib
import math
import os
import pickle
import re
import sys
import types
import warnings

import numba
import numpy as np
import pytest

from etalambda import compiled
from etalambda.compiled import _cache


def test_exp_and_log_match_the_c_library():
    random = np.random.default_rng(0)
    for x in random.uniform(-690, 690, 2000):
        assert math.isclose(compiled.exp(x), math.exp(x), rel_tol=2e-15)
        assert math.isclose(compiled.log(math.exp(x)), x, rel_tol=2e-15, abs_tol=1e-15)
    assert math.isnan(compiled.exp(math.nan))
    assert all(math.isnan(compiled.log(x)) for x in (math.nan, -1.0, 0.0, math.inf))


def mixed(table, start):
    return compiled.mix_rows(table, start, 5, (0.5, -1.0, 2.0, 3.0))


@pytest.mark.parametrize("mode", ["always", "never"])
def test_mix_rows_is_a_matrix_product(mode):
    table = np.random.default_rng(0).random((4, 5))
    with compiled.compiling(mode):
        found = compiled.kernel(mixed)(table.ravel(), 1)
    np.testing.assert_allclose(found, [0.5, -1, 2, 3] @ table[:, 1:], 1e-14)


@pytest.mark.parametrize("table", [np.ones(42)[::2], np.ones(21, int), np.ones((5, 5))])
def test_mix_rows_refuses_an_array_that_it_would_misread(table):
    with pytest.raises(numba.TypingError, match="flat, contiguous array of floats"):
        compiled.kernel(mixed)(table, 1)


def test_a_kernel_compiles_where_no_cache_folder_is_writable(monkeypatch):
    def refuse(locator):
        raise PermissionError("read-only")

    monkeypatch.setattr(numba.core.caching._CacheLocator, "ensure_cache_path", refuse)
    monkeypatch.setattr(_cache, "_warned", False)

    @compiled.kernel
    def double(x):
        return 2 * x

    with pytest.warns(RuntimeWarning, match="could not be written"):
        assert double(2.0) == 4.0
    assert double.stats.cache_path is None


SOURCE = """
from etalambda.compiled import kernel
import callee

@kernel
def scaled(x):
    return callee.scale(x)
"""
CALLEE = """
from etalambda.compiled import inlined
FACTOR = {}

@inlined
def scale(x):
    return FACTOR * x
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Gives the kernel as a new process would find it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (tmp_path / "caller.py").write_text(SOURCE)

    def load(factor=2):
        monkeypatch.setattr(_cache, "_warned", False)
        (tmp_path / "callee.py").write_text(CALLEE.format(factor))
        for name in ("callee", "caller"):
            module, path = types.ModuleType(name), tmp_path / f"{name}.py"
            monkeypatch.setitem(sys.modules, name, module)
            exec(compile(path.read_text(), path, "exec"), vars(module))
        return module.scaled

    return load


def flip_a_bit(content):
    place = content.index(b"ELF" if b"ELF" in content else b"scaled") + 200
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda content: b""),
        ("nbi", lambda content: content[:50]),
        ("nbi", lambda content: bytes(len(content))),
        ("nbc", lambda content: b""),
        ("nbc", lambda content: content[:-100]),
        ("nbc", flip_a_bit),
    ],
)
def test_a_damaged_cache_warns_once_and_heals(fresh, tmp_path, suffix, damage):
    assert (fresh()(1.0), fresh()(1)) == (2.0, 2)
    for path in tmp_path.glob(f"__pycache__/*.{suffix}"):
        path.write_bytes(damage(path.read_bytes()))
    scaled = fresh()
    with pytest.warns(RuntimeWarning, match=re.escape(str(tmp_path))) as caught:
        assert (scaled(1.0), scaled(1)) == (2.0, 2)
    assert len(caught) == 1
    healed = fresh()
    assert healed(1.0) == 2.0
    assert healed.stats.cache_hits


@pytest.mark.parametrize("room", [0, 2000], ids=["none", "for the index alone"])
def test_a_full_folder_warns_once_and_leaves_no_stale_code(fresh, tmp_path, room):
    resource = pytest.importorskip("resource")
    assert fresh(factor=2)(1.0) == 2.0
    scaled, limits = fresh(factor=3), resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.warns(RuntimeWarning, match="could not be written.*too large") as caught:  # noqa: PT031
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            values = scaled(1.0), scaled(1)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (values, len(caught)) == ((3.0, 3), 1)
    assert not list(tmp_path.glob("__pycache__/*.tmp*"))
    assert fresh(factor=3)(1.0) == 3.0


def test_a_change_in_another_module_is_noticed(fresh):
    assert [fresh(factor)(1.0) for factor in (2, 3, 2)] == [2.0, 3.0, 2.0]


def test_a_cache_that_is_read_only_is_used(fresh, tmp_path, monkeypatch):
    assert fresh()(1.0) == 2.0

    def refuse(locator):
        raise PermissionError("read-only")

    monkeypatch.setattr(numba.core.caching._CacheLocator, "ensure_cache_path", refuse)
    # As after copying into an image.
    os.utime(tmp_path / "caller.py", (0, 0))
    scaled = fresh()
    with warnings.catch_warnings(action="error"):
        assert scaled(1.0) == 2.0
    assert scaled.stats.cache_hits


def test_a_terminal_is_told_of_a_compilation_once(fresh, monkeypatch, capsys):
    monkeypatch.setattr(_cache, "_told", False)
    fresh(factor=2)(1.0)
    assert not capsys.readouterr().err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    fresh(factor=2)(1.0)
    assert not capsys.readouterr().err
    assert (fresh(factor=3)(1.0), fresh(factor=4)(1.0)) == (3.0, 4.0)
    assert capsys.readouterr().err.count("is compiling") == 1


def accumulating():
    """A new kernel with no cache, which changes its argument as it goes."""
    source = "def add(values, times):\n for _ in range(times):\n  for i in range(len(values)):\n"
    scope = {"math": math}
    exec(source + "   values[i] += 1 / math.sqrt((i - 1) ** 2)", scope)
    return compiled.kernel(scope["add"])


def test_a_kernel_is_compiled_once_its_work_pays():
    add, values = accumulating(), np.zeros(3)
    with compiled.compiling("auto"):
        add(values, 2)
        assert not compiled.is_compiled(add)
        # Python gives this call up half way, and must leave no trace of it.
        many = np.zeros(900)
        add(many, 900)
        assert compiled.is_compiled(add)
    assert values.tolist() == [2.0, math.inf, 2.0]
    assert many[[0, 2]].tolist() == [900.0, 900.0]


def test_what_python_cannot_run_is_compiled():
    scope = {"numba": numba}
    exec("def zeros(n):\n return numba.cpython.unsafe.numbers.trailing_zeros(n)", scope)
    importlib.import_module("numba.cpython.unsafe.numbers")
    with compiled.compiling("never"):
        assert compiled.kernel(scope["zeros"])(8) == 3


def test_numbas_own_functions_can_call_ours():
    exp = compiled.exp
    assert numba.njit(lambda x: exp(x))(1.0) == pytest.approx(math.e, rel=1e-14)


def test_a_kernel_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(compiled.exp)) is compiled.exp
    values = np.zeros(1)
    pickle.loads(pickle.dumps(accumulating()))(values, 1)
    assert values[0] == 1


def test_a_misspelt_mode_is_refused(monkeypatch):
    monkeypatch.setenv("ETALAMBDA_COMPILE", "sometimes")
    with pytest.raises(ValueError, match="ETALAMBDA_COMPILE is one of auto, always, never"):
        accumulating()(np.zeros(1), 1)
