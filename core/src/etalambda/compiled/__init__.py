"""A plugin's inner loops, compiled by numba once the work pays for it.

It needs the `compiled` extra. Until then a kernel runs as plain Python, and numba is not imported.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

from etalambda._lazy import cached_property
from etalambda.compiled._kernel import Intrinsic, Kernel, bound, compiling, is_compiled
from etalambda.compiled._math import Function, exp, log
from etalambda.compiled._python import Record

_Four = tuple[float, float, float, float]

__all__ = [
    "bind",
    "cached_property",
    "compiling",
    "exp",
    "inlined",
    "is_compiled",
    "kernel",
    "log",
    "mix_rows",
    "on_stack",
    "one_point",
]


def kernel(function: Function) -> Function:
    """Compile a function once it has much work, to run without the GIL, and cache it on disk.

    The first small calls run as plain Python, which may round the last digits differently. Where
    the cache is damaged, full or not writable, the function is compiled anew, with one
    `RuntimeWarning` that names the folder. A change to a function or number that it uses from
    another module is noticed too.

    Args:
        function: A function that numba can compile. Division by zero gives inf or NaN in it.

    Returns:
        The kernel, which other kernels can call.

    Examples:
        >>> from etalambda.physics import collision_integral
        >>> round(kernel(collision_integral)(1.0), 5)
        1.59252
    """
    return cast(Function, Kernel(function))


def bind(function: Callable[..., Any], *tables: Any) -> Callable[..., Any]:
    """Make a kernel of a function of one point, and fix its first arguments.

    Once it is compiled, a call skips numba's dispatch on types, which costs more than most
    correlations do.

    Args:
        function: A plain function that numba can compile, which may call kernels. Or a kernel,
            whose machine code is then shared with its other calls.
        *tables: Its first arguments. Each array among them adds a little to every call.

    Returns:
        A function of the remaining arguments, which must all be floats.

    Examples:
        >>> import numpy as np
        >>> def line(coefficients, x):
        ...     return coefficients[0] + coefficients[1] * x
        >>> bind(line, np.array([1.0, 2.0]))(3.0)
        7.0
    """
    return bound(function, tables)


def inlined(function: Function) -> Function:
    """Compile a helper into each kernel that calls it, so that the caller's loop can vectorise.

    Args:
        function: A short function of numbers that numba can compile.

    Returns:
        The helper, as a kernel.

    Examples:
        >>> @inlined
        ... def square(x):
        ...     return x * x
        >>> square(3.0)
        9.0
    """
    return cast(Function, Kernel(function, inline=True))


def on_stack(record: np.dtype[np.void]) -> Callable[[], Any]:
    """Give kernels scratch space that costs no allocation and belongs to one call.

    Args:
        record: A structured type with the arrays that are needed.

    Returns:
        A function for use inside a kernel. It gives such a record, with arbitrary contents, which
        must not outlive that kernel's call.

    Examples:
        >>> import numpy as np
        >>> scratch = on_stack(np.dtype([("pair", "f8", (2,))]))
        >>> def total(a, b):
        ...     work = scratch()
        ...     work.pair[0], work.pair[1] = a, b
        ...     return work.pair[0] + work.pair[1]
        >>> bind(total)(1.0, 2.0)
        3.0
    """
    return Intrinsic(lambda: Record(np.zeros(1, record)[0]), record)


@Intrinsic
def one_point() -> bool:
    """Tell a kernel whether it is being compiled into a function that was given to `bind`.

    Returns:
        A constant, so that a kernel written for many points can drop its loops for one. As plain
        Python it is False.

    Examples:
        >>> @inlined
        ... def occupied(count):
        ...     return min(count, 1) if one_point() else count
        >>> occupied(5)
        5
    """
    return False


@Intrinsic
def mix_rows(table: Any, start: int, stride: int, weights: _Four) -> _Four:
    """Add up four weighted rows of four numbers, by vector instructions that numba would not use.

    That is the step of interpolating with cubics in a table.

    Args:
        table: A flat, contiguous array of floats.
        start: Where the first row starts. All rows must lie in the array, which is not checked.
        stride: The distance from the start of one row to that of the next.
        weights: A number for each row.

    Returns:
        The sum in each of the four columns.

    Examples:
        >>> np.array(mix_rows(np.arange(16.0), 0, 4, (0.5, 0.5, 0.0, 0.0)))
        array([2., 3., 4., 5.])
    """
    rows = [table[start + k * stride :][:4] for k in range(4)]
    return tuple(np.dot(weights, rows))
