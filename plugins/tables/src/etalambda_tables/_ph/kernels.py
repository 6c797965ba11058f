"""The layout of a table in (p, h), and the compiled code that reads it. ph.c.in does the same.

`frame` describes the intervals of both axes of `strips`. `splines` holds two fields, as B-spline
coefficients by x, y and field. `buckets` only speeds up the search for an interval.
"""

import math
from typing import Any

import numpy as np

from etalambda import Array
from etalambda.compiled import inlined, kernel, log, mix_rows, on_stack
from etalambda_tables._lookup import clamped, interpolate, item

# Where things start in the frame.
BOX = 0  # lowest and highest p, lowest and highest h
EDGES = 4  # the enthalpies at y = 0 and y = 3
CAP = 6  # its lowest and highest pressure
CRITICAL = 8  # T and p
X_COUNT, Y_COUNT = 10, 11  # of intervals
Y_ROWS = 12  # where they start
COLUMNS = 13  # B-splines along y
BUCKET_RATE = 14  # buckets per unit of x
X_ROWS = 15

# Each interval has a row, and one more row holds only a START that nothing reaches.
START, RATE = 0, 1
BASIS = 2  # four cubics, power by power
FIRST = 18  # the first of its four B-splines
ROOT = 19  # its start and its width, in the coordinate in which a root has the width 1
Y_ROW = 21
LINES = 21  # two more: the enthalpies at y = 1 and y = 2
X_ROW = 29

BUCKETS = 4096  # for each axis
Y_ROOTS = 24
LIQUID, VAPOUR, SUPERCRITICAL, TWO_PHASE, UNKNOWN = range(5)
_BELOW_ONE = 1 - 2.0**-50
_RUN = 256
_new_run = on_stack(
    np.dtype(
        [(name, "f8", _RUN) for name in ("t", "s", "y", "bubble", "dew")]
        + [(name, "i8", _RUN) for name in ("x_row", "y_row", "corner")]
    )
)

Four = tuple[float, float, float, float]
#: The row of an interval, and the share of it.
Place = tuple[int, float]


@inlined
def _x_bucket(frame: Array, x: float) -> int:
    return int(clamped((x - item(frame, X_ROWS)) * item(frame, BUCKET_RATE), BUCKETS))


@inlined
def _y_bucket(y: float) -> int:
    return BUCKETS + int(clamped(y * (BUCKETS / 4), BUCKETS))


@inlined
def _interval(frame: Array, buckets: Any, bucket: int, length: int, x: float) -> Place:
    row = buckets[np.uint64(bucket)]
    while x >= item(frame, row + length):
        row += length
    return row, (x - item(frame, row)) * item(frame, row + RATE)


@inlined
def _powers(t: float) -> Four:
    return 1.0, t, t * t, t * t * t


@inlined
def _slopes_of_powers(t: float) -> Four:
    return 0.0, 1.0, 2 * t, 3 * t * t


@inlined
def _lines(frame: Array, row: int, powers: Four) -> tuple[float, float]:
    # The two further columns are never past the frame's end, as the rows of y follow.
    bubble, dew, _, _ = mix_rows(frame, row + LINES, 2, powers)
    return bubble, dew


@inlined
def _height(h: float, low: float, bubble: float, dew: float, high: float) -> tuple[float, float]:
    """Return y, and the width of its strip."""
    liquid, vapour = h < bubble, h > dew
    start = low if liquid else dew if vapour else bubble
    width = (bubble if liquid else high if vapour else dew) - start
    share = (h - start) / width
    share = share if share < _BELOW_ONE else _BELOW_ONE
    return (0.0 if liquid else 2.0 if vapour else 1.0) + share, width


@inlined
def _in_box(frame: Array, p: float, h: float) -> bool:
    inside = (p >= item(frame, BOX)) & (p <= item(frame, BOX + 1))
    return inside & (h >= item(frame, BOX + 2)) & (h <= item(frame, BOX + 3))


@inlined
def _weights(frame: Array, row: int, powers: Four) -> Four:
    weights: Four = mix_rows(frame, row + BASIS, 4, powers)
    return weights


@inlined
def _corner(frame: Array, x_row: int, y_row: int) -> int:
    return 2 * int(item(frame, x_row + FIRST) * item(frame, COLUMNS) + item(frame, y_row + FIRST))


@inlined
def _patch(splines: Array, at: int, stride: int, a: Four, b: Four) -> tuple[float, float]:
    """Return both fields."""
    lower, upper = mix_rows(splines, at, stride, a), mix_rows(splines, at + 4, stride, a)
    first = b[0] * lower[0] + b[1] * lower[2] + b[2] * upper[0] + b[3] * upper[2]
    return first, b[0] * lower[1] + b[1] * lower[3] + b[2] * upper[1] + b[3] * upper[3]


@inlined
def _in_roots(frame: Array, row: int, share: float) -> float:
    """An interval's end must not round into the next root."""
    return item(frame, row + ROOT) + min(share, 1 - 1e-9) * item(frame, row + ROOT + 1)


@kernel
def _locate(frame: Array, buckets: Any, p: Array, h: Array, run: Any) -> int:
    """Place the first states in the run's arrays, and return how many they are."""
    count, low, high = min(_RUN, len(p)), frame[EDGES], frame[EDGES + 1]
    # Short loops overlap more points in the processor than one long one, and some vectorise.
    for i in range(count):
        run.t[i] = log(p[i])
        run.x_row[i] = _x_bucket(frame, run.t[i])
    for i in range(count):
        run.x_row[i], run.t[i] = _interval(frame, buckets, run.x_row[i], X_ROW, run.t[i])
        run.bubble[i], run.dew[i] = _lines(frame, run.x_row[i], _powers(run.t[i]))
    for i in range(count):
        run.y[i] = _height(h[i], low, run.bubble[i], run.dew[i], high)[0]
        run.y_row[i] = _y_bucket(run.y[i])
    for i in range(count):
        run.y_row[i], run.s[i] = _interval(frame, buckets, run.y_row[i], Y_ROW, run.y[i])
        run.corner[i] = _corner(frame, run.x_row[i], run.y_row[i])
    return count


@inlined
def _fields(frame: Array, splines: Array, stride: int, run: Any, i: int) -> tuple[float, float]:
    a = _weights(frame, run.x_row[i], _powers(run.t[i]))
    b = _weights(frame, run.y_row[i], _powers(run.s[i]))
    return _patch(splines, run.corner[i], stride, a, b)


@kernel
def values(
    frame: Array, buckets: Any, splines: Array, p: Array, h: Array, first: Array, second: Array
) -> None:
    """Write both fields. The states must lie in the box, or their values mean nothing."""
    run, stride = _new_run(), 2 * int(frame[COLUMNS])
    for start in range(0, len(p), _RUN):
        for i in range(_locate(frame, buckets, p[start:], h[start:], run)):
            own = np.uint64(start + i)
            first[own], second[own] = _fields(frame, splines, stride, run, i)


@inlined
def _gradient(
    frame: Array, splines: Array, field: int, p: float, h: float, x: Place, y: Place
) -> tuple[float, float, float]:
    """Return a field's derivatives by p and by h, and that of h by p at constant y."""
    (x_row, t), (y_row, s) = x, y
    bubble, dew = _lines(frame, x_row, _powers(t))
    height, width = _height(h, frame[EDGES], bubble, dew, frame[EDGES + 1])
    at, stride = _corner(frame, x_row, y_row), 2 * int(frame[COLUMNS])
    a, b = _weights(frame, x_row, _powers(t)), _weights(frame, y_row, _powers(s))
    by_t = _patch(splines, at, stride, _weights(frame, x_row, _slopes_of_powers(t)), b)
    by_s = _patch(splines, at, stride, a, _weights(frame, y_row, _slopes_of_powers(s)))
    by_h = (by_s[1] if field else by_s[0]) * item(frame, y_row + RATE) / width
    of_bubble, of_dew = _lines(frame, x_row, _slopes_of_powers(t))
    drift = max(1 - abs(height - 1), 0.0) * of_bubble + max(1 - abs(height - 2), 0.0) * of_dew
    rate = item(frame, x_row + RATE) / p
    return ((by_t[1] if field else by_t[0]) - by_h * drift) * rate, by_h, drift * rate


@kernel
def slopes(
    frame: Array, buckets: Any, splines: Array, field: int, p: Array, h: Array, found: Array
) -> None:
    """Write the three derivatives of `_gradient` as rows."""
    run = _new_run()
    for start in range(0, len(p), _RUN):
        for i in range(_locate(frame, buckets, p[start:], h[start:], run)):
            at, x, y = np.uint64(start + i), (run.x_row[i], run.t[i]), (run.y_row[i], run.s[i])
            by_p, by_h, drift = _gradient(frame, splines, field, p[at], h[at], x, y)
            found[0, at], found[1, at], found[2, at] = by_p, by_h, drift


def at_point(frame: Array, buckets: Any, splines: Array, p: float, h: float) -> Four:
    """Return T, density and its derivatives by p and by h, from the splines of T and volume."""
    x_row, t = x = _interval(frame, buckets, _x_bucket(frame, log(p)), X_ROW, log(p))
    bubble, dew = _lines(frame, x_row, _powers(t))
    height = _height(h, frame[EDGES], bubble, dew, frame[EDGES + 1])[0]
    y_row, s = y = _interval(frame, buckets, _y_bucket(height), Y_ROW, height)
    a, b = _weights(frame, x_row, _powers(t)), _weights(frame, y_row, _powers(s))
    T, volume = _patch(splines, _corner(frame, x_row, y_row), 2 * int(frame[COLUMNS]), a, b)
    by_p, by_h, _ = _gradient(frame, splines, 1, p, h, x, y)
    return T, 1 / volume, -by_p / volume**2, -by_h / volume**2


@kernel
def places(
    frame: Array, buckets: Any, splines: Array, p: Array, h: Array, found: Array, phase: Any
) -> None:
    """Write each state's phase, and three rows: its coordinates in roots, and a margin.

    The margin tells how near another phase lies, in y or in relative temperature. The first field
    of `splines` is T.
    """
    run, stride = _new_run(), 2 * int(frame[COLUMNS])
    for start in range(0, len(p), _RUN):
        for i in range(_locate(frame, buckets, p[start:], h[start:], run)):
            at, y = np.uint64(start + i), run.y[i]
            strip = int(clamped(y, 3))
            own = TWO_PHASE if strip == 1 else strip // 2
            margin = min(abs(y - 1), abs(y - 2)) if p[at] < frame[CAP + 1] else 1.0
            if p[at] >= frame[CRITICAL + 1]:
                excess = _fields(frame, splines, stride, run, i)[0] / frame[CRITICAL] - 1
                own, margin = SUPERCRITICAL if excess >= 0 else LIQUID, min(margin, abs(excess))
            in_cap = (strip == 1) & (p[at] > frame[CAP]) & (p[at] < frame[CAP + 1])
            phase[at] = UNKNOWN if in_cap or not _in_box(frame, p[at], h[at]) else own
            found[0, at] = _in_roots(frame, run.x_row[i], run.t[i])
            found[1, at] = _in_roots(frame, run.y_row[i], run.s[i])
            found[2, at] = margin


@kernel
def in_cells(cells: Array, roots: int, u: Array, v: Array, wanted: Any, found: Array) -> None:
    """Write the values of one field's trees, of which there are `roots` along x."""
    for i in range(len(u)):
        row, column = int(clamped(u[i], roots)), int(clamped(v[i], Y_ROOTS))
        root = Y_ROOTS * row + column
        found[i] = interpolate(cells, root, u[i] - row, v[i] - column) if wanted[i] else math.nan
