"""The properties of each phase and the surface tension, as trees of cells over the strips."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from etalambda import Array
from etalambda_tables import _cells
from etalambda_tables._lookup import EMPTY
from etalambda_tables._ph.patches import Patches
from etalambda_tables._ph.strips import Strips

SIDES = ("liquid", "vapour")
_DEEPEST = 9
_THERMODYNAMIC = ("density", "cp")


def build(strips: Strips, tolerance: float, progress: Callable[[], None]) -> dict[str, Array]:
    """Return the array of each field's cells, by a name such as "liquid.viscosity"."""
    models = strips.library.model
    of_a_phase = [*_THERMODYNAMIC, *(name for name in models if name != "surface_tension")]
    fields = [f"{side}.{name}" for side in SIDES for name in of_a_phase]
    fields += ["surface_tension"] * ("surface_tension" in models)
    slow = [name for name in fields if _property(name) in strips.library.slow_in_the_glide]
    patches = Patches(strips, slow, tolerance, progress) if slow else None

    def sample(points: Array, pending: Any) -> tuple[Any, Array]:
        progress()
        return _sample(strips, patches, fields, points, pending)

    roots = len(strips.x_roots) - 1, len(strips.y_roots) - 1
    levels = _cells.refine(roots, sample, tolerance, _DEEPEST, (0.0,) * len(fields))
    levels = [own._replace(coefficients=_rounded(own.coefficients, tolerance)) for own in levels]
    empty = np.full(roots[0] * roots[1], float(EMPTY))
    return {name: _cells.pack(empty, 0, levels, index) for index, name in enumerate(fields)}


def _rounded(coefficients: Array, tolerance: float) -> Array:
    """Drop the digits below a thousandth of the tolerance, which would be half of a C file."""
    with np.errstate(all="ignore"):
        unit = 10 ** np.floor(np.log10(1e-4 * tolerance * np.abs(coefficients[..., :1, :1])))
        found: Array = np.where(unit > 0, np.round(coefficients / unit) * unit, coefficients)
    return found


def _property(field: str) -> str:
    return field.rpartition(".")[2]


def _sample(
    strips: Strips, patches: Patches | None, fields: list[str], points: Array, pending: Any
) -> tuple[Any, Array]:
    x, y = (
        np.interp(points[:, axis], np.arange(len(roots)), roots)
        for axis, roots in enumerate((strips.x_roots, strips.y_roots))
    )
    x, y = np.broadcast_arrays(x[:, :, None], y[:, None, :])
    h = strips.enthalpy(x.ravel(), y.ravel()).reshape(x.shape)
    wanted = (h >= strips.box.h_low).any(axis=(1, 2)) & (h <= strips.box.h_high).any(axis=(1, 2))
    wanted &= ~strips.in_cap(x[:, 3, 3], y[:, 3, 3])
    if not strips.has_dome:
        wanted &= np.ptp(h, axis=(1, 2)) > 1e-8 * (strips.box.h_high - strips.box.h_low)
    x, y, h = x[wanted], y[wanted], h[wanted]

    # Neighbours share the points on their edges.
    _, first, places = np.unique(x + 1j * y, return_index=True, return_inverse=True)
    needed = set(map(_property, np.array(fields)[pending.any(axis=0)]))
    needed -= set(map(_property, patches.fields if patches else ()))
    asked = [name for name in fields if _property(name) in (*needed, *_THERMODYNAMIC)]
    flash = functools.partial(strips.library.flash, needed)
    found = strips.states(flash, asked, *(array.ravel()[first] for array in (x, y, h)))
    values = np.full((len(fields), *x.shape), np.nan)
    values[[fields.index(name) for name in asked]] = found[:, places.reshape(x.shape)]
    if patches:
        values[[fields.index(name) for name in patches.fields]] = patches.on_cells(x, y, h)
    return wanted, _by_side(values, fields, y[:, 3:4, 3:4].astype(int)).swapaxes(0, 1)


def _by_side(values: Array, fields: list[str], strip: Any) -> Array:
    """Make each field smooth within a cell.

    In an outer strip, the other phase on the cell's edge is dropped. Above the critical pressure a
    liquid becomes vapour by name alone, so in a cell with both, each field has all the values.
    """
    count = len(fields) // 2
    liquid, vapour, interface = values[:count], values[count : 2 * count], values[2 * count :]
    has_liquid, has_vapour = ~np.isnan(liquid[0]), ~np.isnan(vapour[0])
    both = has_liquid & has_vapour
    has_liquid &= ~(both & (strip == 2))
    has_vapour &= ~(both & (strip == 0))
    sides = [
        np.where(there.any(axis=(1, 2), keepdims=True), np.where(there, own, other), np.nan)
        for there, own, other in ((has_liquid, liquid, vapour), (has_vapour, vapour, liquid))
    ]
    dry = ~both[:, 3, 3]
    for side in sides:
        side[0, dry] = np.nan  # the density of a single phase is the surface's
    return np.concatenate([*sides, np.where(strip == 1, interface, np.nan)])
