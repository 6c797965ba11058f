"""Cubic B-splines along one axis. They have two continuous derivatives, but for their corners."""

from __future__ import annotations

from typing import Any

import numpy as np

from etalambda import Array
from etalambda_tables import _cubics


class Axis:
    """Intervals between knots. At the knots that are `corners`, only the value is continuous.

    Attributes:
        first: For each interval, the first of the four B-splines that are not zero in it.
        basis: The cubics of those four, in the share of the interval.
        sites: Where a spline takes its data: the knots, and one more beside each end or corner.
        between: The midpoints of the sites, where its error is largest.
    """

    def __init__(self, knots: Array, corners: tuple[float, ...] = ()) -> None:
        self.knots, self.corners, self.widths = knots, corners, np.diff(knots)
        repeats = np.where(np.isin(knots, corners), 3, 1)
        repeats[[0, -1]] = 4
        last = np.cumsum(repeats)[:-1] - 1
        self.first = last - 3
        points = knots[:-1, None] + self.widths[:, None] * _cubics.POINTS
        self.basis = _cubics.fit_curves(_de_boor(knots.repeat(repeats), last, points), 1.0)[0]
        # Their sum must be 1 to the last digit, or a liquid's volume gets a false slope.
        self.basis[:, 2] += (1, 0, 0, 0) - self.basis.sum(axis=1)
        outer = (repeats[:-1] > 1) | (repeats[1:] > 1)
        self.sites = np.union1d(knots, _midpoints(knots)[outer])
        self.between = _midpoints(self.sites)

    def interval_of(self, points: Array) -> Any:
        return np.searchsorted(self.knots[1:-1], points, side="right")

    def halved(self, points: Array) -> Axis:
        """Return the axis with a knot more in each interval that holds one of the points."""
        added = _midpoints(self.knots)[self.interval_of(points)]
        return Axis(np.union1d(self.knots, added), self.corners)

    def through(self, values: Array) -> Array:
        """Return the coefficients of the splines with these values at the sites, on axis 0."""
        count, own = len(self.sites), self.interval_of(self.sites)
        share = (self.sites - self.knots[own]) / self.widths[own]
        matrix = np.zeros((count, count))
        columns = self.first[own, None] + np.arange(4)
        matrix[np.arange(count)[:, None], columns] = _cubics.evaluate(
            self.basis[own], share[:, None]
        )
        solved = np.linalg.solve(matrix, values.reshape(count, -1))
        return np.asarray(solved, np.float64).reshape(values.shape)

    def cubics(self, coefficients: Array) -> Array:
        """Return one spline as a cubic for each interval."""
        own = coefficients[self.first[:, None] + np.arange(4)]
        found: Array = (own[:, :, None] * self.basis).sum(axis=1)
        return found


def _midpoints(points: Array) -> Array:
    return (points[:-1] + points[1:]) / 2


def _de_boor(knots: Array, last: Any, points: Array) -> Array:
    """Return (interval, 4, point) values. Each interval starts at `knots[last]`."""
    values = [np.ones_like(points)]
    for degree in (1, 2, 3):
        raised = [np.zeros_like(points)]
        for index, value in enumerate(values):
            end = last + index + 1
            low, high = knots[end - degree, None], knots[end, None]
            share = (points - low) / (high - low)
            raised[-1:] = raised[-1] + (1 - share) * value, share * value
        values = raised
    return np.stack(values, axis=1)
