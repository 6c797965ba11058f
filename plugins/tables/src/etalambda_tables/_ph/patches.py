"""A stand-in within a blend's dome for models that take one composition at a time.

Each state costs such a model two new mixtures, which is far too slow for the samples of the cells.
So they are taken from a few wide patches of high degree, whose edges are those of root cells.
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from etalambda import Array
from etalambda_tables._cells import SAFETY
from etalambda_tables._ph.strips import Strips

_NODES = -np.cos(np.linspace(0, np.pi, 7))
_FROM_NODES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))


class Patches:
    """Chebyshev series of the fields' logarithms. A root cell that none fits is left without."""

    def __init__(
        self, strips: Strips, fields: list[str], tolerance: float, progress: Callable[[], None]
    ) -> None:
        self.fields = fields
        self._flash = functools.partial(strips.library.flash, [f.split(".")[-1] for f in fields])
        self._patches: list[tuple[Array, Array, Array]] = []
        x, y = strips.x_roots, strips.y_roots
        x, y = x[x <= strips.cap[0]], y[(y >= 1) & (y <= 2)]
        pending = [(x, y)] if strips.has_dome and len(x) > 1 else []
        for sides in pending:
            progress()
            nodes = (np.interp(_NODES, (-1, 1), side[[0, -1]]) for side in sides)
            x, y = (grid.ravel() for grid in np.meshgrid(*nodes, indexing="ij"))
            values = strips.states(self._flash, fields, x, y, strips.enthalpy(x, y))
            values = values.reshape(len(fields), len(_NODES), len(_NODES))
            series = _FROM_NODES @ np.log(values) @ _FROM_NODES.T
            # The last terms along an axis bound its error. One of them may vanish by chance.
            tails = np.abs([series[:, -2:], series[:, :, -2:].swapaxes(1, 2)]).sum(axis=3)
            errors = np.nan_to_num((tails * (0.1, 1)).max(axis=2), nan=np.inf)
            # A model of the blend alone has values only on the bubble and dew lines.
            errors[:, np.isnan(values[:, :, 1:-1]).all(axis=(1, 2))] = 0.0
            rough = errors > tolerance / SAFETY
            axes = [axis for axis in (0, 1) if rough[axis].any() and len(sides[axis]) > 2]
            if axes:
                axis = max(axes, key=lambda own: (errors[own].max(), len(sides[own])))
                middle = len(sides[axis]) // 2
                for half in (sides[axis][: middle + 1], sides[axis][middle:]):
                    pending.append((sides[0], half) if axis else (half, sides[1]))
            else:
                series[rough.any(axis=0)] = np.nan
                self._patches.append((sides[0][[0, -1]], sides[1][[0, -1]], series))

    def on_cells(self, x: Array, y: Array, h: Array) -> Array:
        """From (cell, 7, 7) states, return the values by field. Those of one phase are exact."""
        values, dry = np.empty((len(self.fields), *x.shape)), np.ones(len(x), bool)
        for across, along, series in self._patches:
            u, v = np.interp(x, across, (-1, 1)), np.interp(y, along, (-1, 1))
            own = (np.abs(u[:, 3, 3]) < 1) & (np.abs(v[:, 3, 3]) < 1)
            values[:, own] = np.exp(chebyshev.chebval2d(u[own], v[own], series.transpose(1, 2, 0)))
            dry &= ~own
        # By its enthalpy, a bubble or dew point comes without the costly other phase.
        exact = self._flash(p=np.exp(x[dry]), enthalpy=h[dry])
        values[:, dry] = [operator.attrgetter(name)(exact) for name in self.fields]
        return values
