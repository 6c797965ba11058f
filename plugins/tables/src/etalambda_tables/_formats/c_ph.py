"""C in (p, h): the numbers of a table through the dome, measured against the library."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from typing import Any

import numpy as np

from etalambda import Array
from etalambda_tables._formats.c_text import (
    Coverage,
    Export,
    Function,
    constants,
    digits_for,
    percent,
)
from etalambda_tables._formats.c_tp import MEANINGS
from etalambda_tables._ph import kernels
from etalambda_tables._ph.columns import SIDES
from etalambda_tables._ph.fields import Fields
from etalambda_tables._ph.strips import Box
from etalambda_tables._ph.surface import FIELDS

_CHECK_POINTS, _NEAR_CRITICAL_POINTS, _SLOW_POINTS = 20_000, 2000, 100
# Within this quality of a bubble or dew point, the library may count a wet state as saturated.
_ON_A_LINE = 1e-5
_EQUATION = "equation of state"
_LAYOUT = (
    "BOX EDGES CAP CRITICAL X_COUNT Y_COUNT Y_ROWS COLUMNS X_ROWS START RATE BASIS FIRST Y_ROW "
    "LINES ROOT X_ROW Y_ROOTS"
)
_SMOOTH = {
    "T": ("Temperature, K", "smooth(T_splines, p, h)"),
    "density": ("Density of both phases together, kg/m3", "1 / smooth(volume_splines, p, h)"),
    "entropy": ("Entropy, J/(kg K)", "smooth(entropy_splines, p, h)"),
    "quality": ("Share of the mass that is vapour", "quality(p, h)"),
}
_SLOPES = {"p": ("p", "enthalpy", "pressure"), "h": ("enthalpy", "p", "enthalpy")}
_INVERSES = {
    "pT": ("T", "enthalpy_at(T_splines, p, T)"),
    "ps": ("s", "enthalpy_at(entropy_splines, p, s)"),
    "pq": ("q", "enthalpy_at_quality(p, q)"),
}


class _Sample:
    """Fresh states in a box, on the table as C reads it and in the library."""

    def __init__(
        self, fields: Fields, box: Box, count: int, without: Box | None = None, properties: Any = ()
    ) -> None:
        random, self._fields = np.random.default_rng(0), fields
        p = np.exp(random.uniform(np.log(box.p_low), np.log(box.p_high), count))
        h = random.uniform(box.h_low, box.h_high, count)
        lines = fields.library.flash((), p=p, quality=np.array([[0.0], [1.0]])).enthalpy
        kept = ~(np.abs(h - lines) < _ON_A_LINE * (lines[1] - lines[0])).any(axis=0)
        if without:
            kept &= ~without.holds(p, h)
        self._states = p[kept], h[kept]
        self.exact = fields.library.flash(properties, p=p[kept], enthalpy=h[kept])

    def coverage(self, name: str) -> Coverage:
        floors = {"quality": 1.0, "entropy": self._fields.library.gas_constant}
        values, left = self._fields.estimate(name, *self._states, guard=0.0)
        exact = operator.attrgetter(name)(self.exact)
        return self._where_served(np.where(left, np.nan, values), exact, floors.get(name, 0.0))

    def of_the_slope(self, by: str, constant: str) -> Coverage:
        values = self._fields.derivative("density", by, constant, *self._states)[0]
        return self._where_served(values, self.exact.derivative("density", by, constant), 0.0)

    def _where_served(self, values: Array, exact: Array, floor: float) -> Coverage:
        served = ~np.isnan(self.exact.T)
        return Coverage.of(values[served], exact[served], floor)


def export(fields: Fields) -> Export:
    """Name the functions, and measure each against the library."""
    library, box, near = fields.library, fields.box, fields.near_critical
    inside = near and box.common(near)
    # A box that lies wholly around the critical point has nothing else to be measured on.
    without, slow = None if inside == box else inside, library.slow_in_the_glide
    sample = _Sample(fields, box, _CHECK_POINTS, without, library.model.keys() - slow)
    few = dict.fromkeys(slow, _Sample(fields, box, _SLOW_POINTS, without, slow)) if slow else {}
    arrays: dict[str, tuple[Array, int]] = {"frame": (fields.surface.frame, 17)}
    digits = digits_for(fields.tolerance)
    for index, name in enumerate(FIELDS):
        own = fields.surface.splines[index // 2][index % 2 :: 2]
        # A liquid's compressibility is a small difference of the volume's coefficients.
        arrays[f"{name}_splines"] = own, 15 if name == "volume" else min(digits + 2, 15)
    for name, cells in fields.columns.items():
        arrays[f"{name.replace('.', '_')}_cells"] = cells, digits

    summary = [
        f"{library.fluid.name} {_sides(box)}, to a relative tolerance of {fields.tolerance:g}.",
        f"Zero of enthalpy and entropy: {library.zero}.",
        f"Two phases take {percent(np.mean(sample.exact.phase == 'two-phase'))} of this box.",
        f"The shares and errors come from {_CHECK_POINTS:,} states spread evenly in ln p and h.",
    ]
    if slow:
        names = " and ".join(sorted(slow)).replace("_", " ")
        summary.append(f"Those of the {names} come from {_SLOW_POINTS}, as the model is slow.")
    if near and inside:
        close = _Sample(fields, inside, _NEAR_CRITICAL_POINTS)
        errors = (
            f"{close.coverage(name).largest_error:.1e} in {name}" for name in list(_SMOOTH)[:3]
        )
        summary += [
            f"They leave out the states around the critical point, {_sides(near)}.",
            f"There the error is up to {', '.join(errors)}. The derivatives there are",
            "those of this smoothed density, and the other functions may return NaN.",
        ]
    layout = constants(kernels, _LAYOUT) | {"ROOTS": fields.roots, "NODES": 0}
    return Export("ph", summary, layout, arrays, list(_functions(fields, sample, few)))


def _sides(box: Box) -> str:
    return "from {:.9g} to {:.9g} Pa and from {:.9g} to {:.9g} J per kg".format(*box)


def _functions(fields: Fields, sample: _Sample, few: dict[str, _Sample]) -> Iterator[Function]:
    """`few` has the samples of the properties that `sample` lacks."""

    def of_a_state(name: str, *rest: Any) -> Function:
        return Function(f"{name.replace('.', '_')}_ph", ("p", "h"), *rest)

    for name, (meaning, expression) in _SMOOTH.items():
        yield of_a_state(name, meaning, expression, _EQUATION, sample.coverage(name))
    for letter, (by, constant, word) in _SLOPES.items():
        meaning = f"Derivative of that density by {by} at constant {constant}"
        expression, coverage = f"density_slope(by_{word}, p, h)", sample.of_the_slope(by, constant)
        yield of_a_state(f"ddensity_d{letter}", meaning, expression, _EQUATION, coverage)

    columns = {"surface_tension": ("Surface tension, N/m", "BOTH")}
    columns |= {f"{s}.{name}": (text, s.upper()) for s in SIDES for name, text in MEANINGS.items()}
    for name, (meaning, phases) in columns.items():
        own = name.rpartition(".")[2]
        if name not in fields.columns:
            yield of_a_state(name, f"{meaning}: NaN, as no model gives it", "(p + h) * NAN")
            continue
        reader = "density_of" if own == "density" else "look_up"
        expression = f"{reader}({name.replace('.', '_')}_cells, {phases}, p, h)"
        model = fields.library.model_names.get(own)
        origin = f"model {model}" if model else _EQUATION
        yield of_a_state(name, meaning, expression, origin, few.get(own, sample).coverage(name))
    for pair, (argument, expression) in _INVERSES.items():
        meaning = "Enthalpy, J/kg, that the functions above map back"
        yield Function(f"enthalpy_{pair}", ("p", argument), meaning, expression)
