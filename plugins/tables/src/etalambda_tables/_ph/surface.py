"""Temperature, volume, entropy and quality as splines over the strips, and how they are fitted.

Trees of cells would not do for these: a solver needs them continuous, with continuous slopes.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import etalambda as el
from etalambda import Array
from etalambda_tables._cells import SAFETY
from etalambda_tables._library import Library
from etalambda_tables._ph import kernels
from etalambda_tables._ph.splines import Axis
from etalambda_tables._ph.strips import REACHES, Box, NearCritical, Strips

#: Volume, unlike density, is nearly linear across the dome.
FIELDS = ("T", "volume", "entropy", "quality")
#: The library decides the phase of a state this near to another, in y or in relative temperature.
GUARD = 1e-5
# A cubic's error has a slope of up to this many times its height, over the interval's width.
_STEEPNESS = 3.1
# The library's own rounding. A smaller error says nothing of a slope.
_NOISE = 2e-11
_MOST_PASSES = 20
_MOST_NODES_FOR_SLOPES, _MOST_NODES = 50_000, 400_000
_MOST_KNOTS = 1500


class Surface(NamedTuple):
    """The arrays that `kernels` reads. `splines` has one for each two of the FIELDS."""

    frame: Array
    buckets: Any
    splines: tuple[Array, ...]

    def pair(self, field: str, p: Array, h: Array, first: Array, second: Array) -> None:
        """Write this field and the one that is stored with it."""
        own = self.splines[FIELDS.index(field) // 2]
        kernels.values(self.frame, self.buckets, own, p, h, first, second)

    def values(self, p: Array, h: Array) -> Array:
        found = np.empty((len(FIELDS), len(p)))
        for index in (0, 2):
            self.pair(FIELDS[index], p, h, found[index], found[index + 1])
        return found

    def slopes(self, field: str, p: Array, h: Array) -> Array:
        found, (pair, own) = np.empty((3, len(p))), divmod(FIELDS.index(field), 2)
        kernels.slopes(self.frame, self.buckets, self.splines[pair], own, p, h, found)
        return found

    def places(self, p: Array, h: Array) -> tuple[Array, Any]:
        found, phase = np.empty((3, len(p))), np.empty(len(p), np.uint8)
        kernels.places(self.frame, self.buckets, self.splines[0], p, h, found, phase)
        return found, phase


class _Samples:
    """The library's states, each computed once: a pass's check points are the next one's sites."""

    def __init__(self, strips: Strips) -> None:
        self._strips = strips
        self._keys, self._values = np.array([complex(np.inf)]), np.empty((1, 1 + len(FIELDS)))

    def on_grid(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Return the enthalpies by x and y, and the FIELDS by x, y and field."""
        keys = (x[:, None] + 1j * y).ravel()
        new = keys[self._keys[np.searchsorted(self._keys, keys)] != keys]
        if len(new):
            every = np.r_[self._keys, new]
            order = np.argsort(every, kind="stable")
            computed = self._compute(new.real, new.imag)
            self._keys, self._values = every[order], np.vstack([self._values, computed])[order]
        found = self._values[np.searchsorted(self._keys, keys)].reshape(len(x), len(y), -1)
        return found[..., 0], found[..., 1:]

    def _compute(self, x: Array, y: Array) -> Array:
        strips, names = self._strips, ("T", "density", "entropy", "quality")
        h = strips.enthalpy(x, y)
        T, density, entropy, quality = strips.states(strips.library.overshooting, names, x, y, h)
        quality = np.where(np.isnan(T), np.nan, strips.smooth_quality(quality, x, y, h))
        return np.column_stack([h, T, 1 / density, entropy, quality])


def fit(
    library: Library, box: Box, tolerance: float, progress: Callable[[], None]
) -> tuple[Strips, Surface]:
    """Take the smallest cap outside which the tolerance can be kept."""
    for reach in REACHES[:-1]:
        with contextlib.suppress(NearCritical):
            return _fit(Strips(library, box, reach), tolerance, progress)
    return _fit(Strips(library, box, REACHES[-1]), tolerance, progress)


def _fit(strips: Strips, tolerance: float, progress: Callable[[], None]) -> tuple[Strips, Surface]:
    """Halve the intervals of both axes until the values and the volume's slopes are met."""
    samples = _Samples(strips)
    across = Axis(strips.x_roots)
    across = across.halved(across.between)
    # The lines must be level for three intervals before `_join_strips` starts.
    across = across.halved(across.between[strips.in_cap(across.between, np.array(1.5))])
    along = Axis(strips.y_roots, (1.0, 2.0))
    for _ in range(_MOST_PASSES):
        progress()
        surface = _through_the_sites(strips, samples, across, along)
        checks = [_Check(strips, samples, surface, across, along, axis) for axis in (0, 1)]
        nodes = len(across.sites) * len(along.sites)
        allowed = tolerance if nodes < _MOST_NODES_FOR_SLOPES else np.inf
        in_x, in_y = (check.to_halve(tolerance / SAFETY, allowed) for check in checks)
        crowded = nodes > _MOST_NODES or max(len(across.sites), len(along.sites)) > _MOST_KNOTS
        if crowded or any(check.holes.any() for check in checks) or not (len(in_x) or len(in_y)):
            break
        across, along = across.halved(in_x), along.halved(in_y)
    for check in checks:
        check.refuse_beyond(tolerance / 2)
    return strips, surface


class _Check:
    """A surface against the library, between the sites of one axis and at those of the other."""

    def __init__(
        self,
        strips: Strips,
        samples: _Samples,
        surface: Surface,
        across: Axis,
        along: Axis,
        axis: int,
    ) -> None:
        self._strips, self._axis = strips, axis
        own = (across, along)[axis]
        self._points = own.between
        x, y = (across.sites, along.between) if axis else (across.between, along.sites)
        h, exact = samples.on_grid(x, y)
        x, y = np.meshgrid(x, y, indexing="ij")
        p = np.exp(x)
        self._states = p, h
        fitted = surface.values(p.ravel(), h.ravel()).T.reshape(exact.shape)
        scale = np.dstack([exact[..., :2], 0 * h + strips.library.gas_constant, 0 * h + 1])
        errors = np.abs(fitted - exact) / scale

        # The intervals beside the box's edge count too.
        reached = _widened(h > strips.box.h_low, 1) & _widened(h < strips.box.h_high, -1)
        counted = reached & ~strips.in_cap(x, y)
        if not strips.has_dome:
            counted &= (y < 1) if strips.edges[0] == strips.box.h_low else (y > 2)
        inside = counted & (h >= strips.box.h_low) & (h <= strips.box.h_high)
        refused = inside & np.isnan(exact[..., 1])
        # A lone state that the library's solver misses is bridged like any between two sites.
        self.holes = refused[1:] & refused[:-1]
        self._errors = np.where(counted, np.fmax.reduce(errors, axis=2, initial=0.0), 0.0)
        self._inside = inside

        by_p, by_h, drift = np.abs(surface.slopes("volume", p.ravel(), h.ravel())).reshape(
            3, *h.shape
        )
        rise = _STEEPNESS * errors[..., 1] * exact[..., 1]
        widths = own.widths[own.interval_of(own.between)]
        with np.errstate(all="ignore"):
            if axis:
                lines = samples.on_grid(across.sites, np.arange(4.0))[0]
                step = widths * np.diff(lines, axis=1)[:, along.between.astype(int)]
                slope = rise / step * np.maximum(1 / by_h, drift / by_p)
            else:
                slope = rise / (widths[:, None] * p * by_p)
        telling = counted & (errors[..., 1] > _NOISE) & (y != 1) & (y != 2)
        self._slope_errors = np.where(telling, slope, 0.0)

        on_a_line = counted & strips.on_a_line(x, y)
        self._line_errors = np.zeros_like(h)
        self._line_errors[on_a_line] = surface.places(p[on_a_line], h[on_a_line])[0][2]

    def to_halve(self, value_error: float, slope_error: float) -> Array:
        """Return the check points whose intervals are too wide."""
        excess = np.maximum(self._errors / value_error, self._slope_errors / slope_error)
        excess = np.fmax(excess, self._line_errors * SAFETY / GUARD)
        found: Array = self._points[excess.max(axis=1 - self._axis) > 1]
        return found

    def refuse_beyond(self, error: float) -> None:
        """A table that would miss its tolerance is not made."""
        library, (p, h) = self._strips.library, self._states
        errors = np.where(self._inside, self._errors, 0.0)
        bad = (errors[1:] > error) | self.holes
        if not bad.any():
            return
        pressures, enthalpies = p[1:][bad], h[1:][bad]
        where = (
            f"from {pressures.min() / 1e5:.4g} to {pressures.max() / 1e5:.4g} bar and from "
            f"{enthalpies.min() / 1e3:.5g} to {enthalpies.max() / 1e3:.5g} kJ/kg"
        )
        if self.holes.any():
            cause = f"the library refuses states {where}, as it does those of three phases"
        else:
            cause = f"no smooth table keeps a tolerance below {2 * errors.max():.1e} {where}"
        kind = NearCritical if self._strips.is_near_critical(pressures) else el.StateError
        raise kind(f"{library.fluid.name}: {cause}. Keep the box clear of them")


def _widened(mask: Any, side: int) -> Any:
    """Add the neighbour along y: the lower one if `side` is 1, the higher one if it is -1."""
    mask = mask[:, ::side].copy()
    mask[:, :-1] |= mask[:, 1:]
    return mask[:, ::side]


def _through_the_sites(strips: Strips, samples: _Samples, across: Axis, along: Axis) -> Surface:
    values = samples.on_grid(across.sites, along.sites)[1]
    for row in np.flatnonzero(np.isnan(values).any(axis=(1, 2))):
        for strip in (1, 0, 2):
            own = (along.sites >= strip) & (along.sites <= strip + 1)
            values[row, own] = _filled(along.sites[own], values[row, own])
    splines = along.through(across.through(values).swapaxes(0, 1)).swapaxes(0, 1).copy()
    lines = across.through(strips.lines(across.sites).T)
    if strips.has_dome and across.knots[-1] > strips.cap[1] + 1e-9:
        above = across.interval_of(np.array(strips.cap[1] + 1e-12))
        lines[above:] = lines[-1]
        _join_strips(
            splines[above:, :, :3], along, np.diff([strips.edges[0], *lines[-1], strips.edges[1]])
        )
    frame = _frame(strips, across, along, lines)
    pairs = tuple(splines[..., first : first + 2].ravel() for first in (0, 2))
    return Surface(frame, _buckets(frame, across, along), pairs)


def _filled(y: Array, values: Array) -> Array:
    """Continue one strip's values smoothly to where the library has none."""
    known = np.flatnonzero(~np.isnan(values).any(axis=1))
    if len(known) == len(y):
        return values
    if not len(known):
        return np.ones_like(values)
    for index in np.setdiff1d(np.arange(len(y)), known):
        # The nodes lie as far apart as the gap is wide, or rounding would grow without bound.
        nearest = known[np.argsort(np.abs(y[known] - y[index]), kind="stable")]
        stride = max(1, min(abs(nearest[0] - index) // 2, len(known) // 5))
        nodes = nearest[::stride][:5]
        powers = np.vander((y[nodes] - y[index]) / np.abs(y[nodes] - y[index]).max())
        values[index] = np.linalg.solve(powers, values[nodes])[-1]
    return values


def _join_strips(splines: Array, along: Axis, widths: Array) -> None:
    """Above the cap there is one phase, so the slope by enthalpy must agree across each line."""
    for line in (1, 2):
        interval = along.interval_of(np.array(float(line)))
        below, above = along.widths[interval - 1 : interval + 1] * widths[line - 1 : line + 1]
        at = along.first[interval]
        splines[:, at] = (above * splines[:, at - 1] + below * splines[:, at + 1]) / (below + above)


def _frame(strips: Strips, across: Axis, along: Axis, lines: Array) -> Array:
    def rows(axis: Axis, roots: Array, *more: Array) -> Array:
        place = np.interp(axis.knots, roots, np.arange(len(roots)))
        basis = axis.basis.swapaxes(1, 2).reshape(-1, 16)
        shared = axis.knots[:-1], 1 / axis.widths, basis, axis.first
        return np.append(np.column_stack([*shared, place[:-1], np.diff(place), *more]), 1e300)

    x_rows = rows(across, strips.x_roots, np.dstack([*map(across.cubics, lines.T)]).reshape(-1, 8))
    equation = strips.library.equation
    head = np.empty(kernels.X_ROWS)
    head[kernels.BOX :][:4] = strips.box
    head[kernels.EDGES :][:2] = strips.edges
    head[kernels.CAP :][:2] = np.exp(strips.cap) * strips.has_dome
    head[kernels.CRITICAL :][:2] = equation.critical_temperature, equation.critical_pressure
    head[[kernels.X_COUNT, kernels.Y_COUNT]] = len(across.widths), len(along.widths)
    head[kernels.Y_ROWS] = kernels.X_ROWS + len(x_rows)
    head[kernels.COLUMNS] = len(along.sites)
    head[kernels.BUCKET_RATE] = kernels.BUCKETS / np.ptp(across.knots)
    return np.concatenate([head, x_rows, rows(along, strips.y_roots)])


def _buckets(frame: Array, across: Axis, along: Axis) -> Any:
    """For equal steps of each axis, the row of the interval in which the step starts."""
    steps = np.arange(kernels.BUCKETS)
    x = across.knots[0] + (steps - 1e-6) / frame[kernels.BUCKET_RATE]
    x_rows = kernels.X_ROWS + kernels.X_ROW * across.interval_of(x)
    y_rows = frame[kernels.Y_ROWS] + kernels.Y_ROW * along.interval_of(4 * steps / kernels.BUCKETS)
    return np.r_[x_rows, y_rows].astype(np.int32)
