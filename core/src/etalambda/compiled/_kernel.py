"""A kernel, which decides whether a call runs as plain Python or as machine code.

Work is counted in steps of loops, so the choice does not depend on the machine or its load. As
when one rents until the rent would have bought the thing, a kernel is compiled when its steps have
cost about half of what compiling will.
"""

from __future__ import annotations

import contextlib
import functools
import importlib
import logging
import math
import os
import sys
import threading
import types
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from etalambda._errors import EtalambdaError
from etalambda._lazy import cached_property
from etalambda.compiled import _python
from etalambda.compiled._ingredients import ingredients

VARIABLE = "ETALAMBDA_COMPILE"
_MODES = ("auto", "always", "never")
# A step takes about 3 µs. Importing numba, even to read its cache, takes as long as this many.
_STEPS_TO_IMPORT = 100_000
# Compiling takes as long as twice this many steps for each byte of a function's bytecode.
_STEPS_A_BYTE = 40
# A loop over more points than this, each of which takes some hundred steps, would be given up.
_LONGEST_LOOP = 1000

_log = logging.getLogger("etalambda.compiled")
# Held while numba is imported. A fork waits for it, as the child could never get it.
_lock = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


class _Process:
    mode: str | None = None
    steps = 0.0
    machine: Any = None


def _mode() -> str:
    mode = _Process.mode or os.environ.get(VARIABLE, "").strip().lower() or "auto"
    if mode not in _MODES:
        raise EtalambdaError(f"{VARIABLE} is one of {', '.join(_MODES)}, not {mode!r}")
    return mode


@contextlib.contextmanager
def compiling(mode: str) -> Iterator[None]:
    """Say when kernels are compiled, in place of the variable ETALAMBDA_COMPILE, for all threads.

    Args:
        mode: "auto" once the work pays for it, "always" on the first call, or "never". With
            "never", even a kernel that is compiled already runs as Python, unless it cannot.

    Examples:
        >>> from etalambda.compiled import compiling, exp
        >>> with compiling("never"):
        ...     exp(0.0)
        1.0
    """
    before, _Process.mode = _Process.mode, mode
    try:
        _mode()
        _reconsider()
        yield
    finally:
        _Process.mode = before
        _reconsider()


# What takes each compiled kernel off its short way, so that its next call is decided again.
_switched: list[Callable[[], None]] = []


def _reconsider() -> None:
    while _switched:
        _switched.pop()()


def _machine() -> Any:
    if _Process.machine is None:
        with _lock:
            _Process.machine = importlib.import_module("etalambda.compiled._machine")
    return _Process.machine


def _plain(value: Any) -> Any:
    return value.plain if isinstance(value, Kernel) else value


class Kernel:
    """Attributes that it lacks, such as `signatures`, are those of numba's dispatcher."""

    def __init__(
        self,
        function: Any,
        inline: bool = False,
        plain: Callable[..., Any] | None = None,
        one_point: bool = False,
    ) -> None:
        functools.update_wrapper(self, function)
        self.py_func, self._inline, self._one_point = function, inline, one_point
        self._steps, self._compiled = 0.0, False
        self._run: Callable[..., Any] = self._decide
        if plain is not None:
            self.plain = plain

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._run(*arguments, **keywords)

    @cached_property
    def plain(self) -> Callable[..., Any]:
        return _python.twin(self.py_func, lambda value: self if value is self else _plain(value))

    @cached_property
    def dispatcher(self) -> Any:
        return _machine().entry(self.py_func, self._one_point)

    @cached_property
    def _numba_type_(self) -> Any:
        """What numba takes this for, when compiled code calls it."""
        return _machine().callee(self.py_func, self._inline)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.dispatcher, name)

    def __reduce__(self) -> Any:
        module, name = self.py_func.__module__, self.py_func.__qualname__
        if module != "__main__" and getattr(sys.modules.get(module), name, None) is self:
            return name
        return self.dispatcher.__reduce__()

    @cached_property
    def _price(self) -> float:
        """The steps after which compiling pays."""
        codes = [item for item in ingredients(self.py_func) if isinstance(item, types.CodeType)]
        return _STEPS_A_BYTE * sum(len(code.co_code) for code in codes)

    @cached_property
    def _is_cached(self) -> bool:
        return bool(_machine().is_cached(self.dispatcher))

    def _allowance(self) -> float:
        """The steps that a call may take as Python."""
        if (mode := _mode()) != "auto":
            return math.inf if mode == "never" else 0.0
        if _Process.machine is None and _Process.steps < _STEPS_TO_IMPORT:
            return _STEPS_TO_IMPORT - _Process.steps
        return 0.0 if self._is_cached else self._price - self._steps

    def as_python(self, arguments: tuple[Any, ...]) -> Any:
        """Return the result, or NotImplemented if the call must be compiled."""
        while not self._compiled and (steps := self._allowance()) > 0:
            longest = _LONGEST_LOOP if steps < math.inf else steps
            try:
                result, taken = _python.attempt(self.plain, arguments, steps, longest)
            except Exception as error:
                if _Process.machine is None:
                    # What was too much to spare an import may be little beside a compilation.
                    _machine()
                    continue
                _log.debug("%s cannot go on as Python: %r", self.py_func.__qualname__, error)
                break
            self._steps += taken
            _Process.steps += taken
            return result
        if not self._compiled:
            self._compiled, self._run = True, self.dispatcher
            _switched.append(lambda: vars(self).update(_compiled=False, _run=self._decide))
        return NotImplemented

    def _decide(self, *arguments: Any, **keywords: Any) -> Any:
        if _python.budget.running:
            return self.plain(*arguments, **keywords)
        if not keywords and (result := self.as_python(arguments)) is not NotImplemented:
            return result
        return self.dispatcher(*arguments, **keywords)


class Intrinsic(Kernel):
    """A function that `_machine` supplies: one that gives `record`, or else its namesake."""

    def __init__(self, plain: Callable[..., Any], record: np.dtype[np.void] | None = None) -> None:
        super().__init__(plain, plain=plain)
        self.record, self._run = record, plain

    @cached_property
    def _numba_type_(self) -> Any:
        if self.record is None:
            return getattr(_machine(), self.py_func.__name__)()
        return _machine().on_stack(self.record)


def is_compiled(function: Callable[..., Any]) -> bool:
    """Tell whether a kernel runs as machine code, so that much work for it costs little.

    Args:
        function: A kernel.

    Examples:
        >>> from etalambda.compiled import compiling, exp, is_compiled
        >>> with compiling("never"):
        ...     is_compiled(exp)
        False
    """
    return getattr(function, "_compiled", False) or _mode() == "always"


@functools.cache
def _of_one_point(function: Callable[..., Any]) -> Kernel:
    return function if isinstance(function, Kernel) else Kernel(function, one_point=True)


def bound(function: Callable[..., Any], tables: tuple[Any, ...]) -> Callable[..., Any]:
    kernel = _of_one_point(function)

    def aim(target: Callable[..., Any]) -> None:
        # Changed in place, a partial calls the machine code with no Python in between.
        call.__setstate__((target, tables, None, vars(call)))  # type: ignore[attr-defined]

    def decide(*arguments: Any) -> Any:
        floats = (*tables, *map(float, arguments[len(tables) :]))
        if (result := kernel.as_python(floats)) is not NotImplemented:
            return result
        aim(_machine().for_floats(kernel.dispatcher, tables))
        _switched.append(functools.partial(aim, decide))
        return call.func(*arguments)

    call = functools.partial(decide, *tables)
    return call
