"""Kernels as machine code. Only this module, and the two below it, import numba."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, compiler_lock
from numba.extending import intrinsic

from etalambda.compiled._cache import SafeCache
from etalambda.compiled._pipeline import ONE_POINT, Callee, CalleeCompiler, EntryCompiler

# Fused multiply-add only: the other fast-math flags would break tests for NaN.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}
# numba's types hold their functions only weakly.
_kept: list[Any] = []

# A child that was forked during a compilation could never compile or load anything.
if hasattr(os, "register_at_fork"):
    _lock = compiler_lock.global_compiler_lock._lock
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


def entry(function: Callable[..., Any], for_one_point: bool) -> Any:
    """Return the dispatcher that Python calls."""
    # A thread that gave up the GIL for a microsecond could wait milliseconds to get it back.
    options = _OPTIONS | {"nogil": not for_one_point}
    compiled = numba.njit(pipeline_class=EntryCompiler, **options)(function)
    # A function that was typed at a prompt has no file, and so no cache.
    if Path(function.__code__.co_filename).is_file() and not numba.config.DISABLE_JIT:
        compiled._cache = SafeCache(function, options)
    return compiled


def is_cached(dispatcher: Any) -> bool:
    cache = getattr(dispatcher, "_cache", None)
    return isinstance(cache, SafeCache) and cache.has_code()


def for_floats(dispatcher: Any, tables: tuple[Any, ...]) -> Any:
    """Return the machine code for these tables, and floats after them."""
    if numba.config.DISABLE_JIT:
        return dispatcher
    floats = (numba.float64,) * (dispatcher.py_func.__code__.co_argcount - len(tables))
    return dispatcher.compile((*map(numba.typeof, tables), *floats))


def callee(function: Callable[..., Any], inline: bool) -> Any:
    """Return the type of a function that only compiled code calls."""
    options = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": inline, "nopython": True}
    _kept.append(dispatcher := Callee(function, {}, options, CalleeCompiler))
    return numba.typeof(dispatcher)


def _declared(supplied: Callable[..., Any]) -> Any:
    """Return the type of a function, for which `supplied` gives a signature and a code writer."""
    _kept.append(declared := intrinsic(supplied))
    context = numba.core.registry.cpu_target.typing_context
    context.refresh()
    return context.resolve_value_type(declared)


def on_stack(dtype: np.dtype[np.void]) -> Any:
    record = numba.from_dtype(dtype)

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        words = context.get_value_type(numba.int64)
        memory = cgutils.alloca_once(builder, words, size=-(-dtype.itemsize // 8))
        return builder.bitcast(memory, context.get_value_type(record))

    return _declared(lambda typing: (record(), generate))


def one_point() -> Any:
    def generate(context: Any, builder: Any, *_: Any) -> Any:
        kind, module = context.get_value_type(numba.boolean), builder.module
        flag = module.globals.get(ONE_POINT) or cgutils.add_global_variable(module, kind, ONE_POINT)
        return builder.load(flag)

    return _declared(lambda typing: (numba.boolean(), generate))


def mix_rows() -> Any:
    four, vector = numba.types.UniTuple(numba.float64, 4), ir.VectorType(ir.DoubleType(), 4)
    lanes = [ir.IntType(32)(lane) for lane in range(4)]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        table, place, stride, weights = arguments
        data, total = context.make_array(signature.args[0])(context, builder, table).data, None
        for weight in cgutils.unpack_tuple(builder, weights):
            row = builder.bitcast(builder.gep(data, [place]), vector.as_pointer())
            spread = vector(ir.Undefined)
            for lane in lanes:
                spread = builder.insert_element(spread, weight, lane)
            term = builder.fmul(builder.load(row, align=8), spread, flags=["contract"])
            total = term if total is None else builder.fadd(total, term, flags=["contract"])
            place = builder.add(place, stride)
        return context.make_tuple(builder, four, [builder.extract_element(total, k) for k in lanes])

    def supplied(typing: Any, table: Any, start: Any, stride: Any, weights: Any) -> Any:
        if not isinstance(table, numba.types.Array) or (
            (table.dtype, table.ndim, table.layout) != (numba.float64, 1, "C")
        ):
            raise numba.TypingError(f"mix_rows needs a flat, contiguous array of floats: {table}")
        return four(table, numba.int64, numba.int64, four), generate

    return _declared(supplied)
