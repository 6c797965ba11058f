"""The exact states that a table across the dome is made from, and the range that has them."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple, NoReturn

import numpy as np

import etalambda as el
from etalambda import Array, eos
from etalambda.surrogate import Points, settled_models

_SHOWN = {"T": ("K", 1.0), "p": ("bar", 1e5)}
_SHOWN |= dict.fromkeys(("enthalpy", "internal_energy"), ("kJ/kg", 1e3))


class Library(NamedTuple):
    """One fluid with its models and its zero of enthalpy. All numbers are SI and per mass."""

    engine: el.Engine
    fluid: el.Fluid
    model: Mapping[str, Any]
    reference_state: str | None

    @classmethod
    def of(
        cls, engine: el.Engine, fluid: str | el.Fluid, model: Any, reference_state: str | None
    ) -> Library:
        record = engine.fluid(fluid)
        equation = engine.equation_of_state(record)
        if equation is None or type(equation).entropy is eos.Equation.entropy:
            raise el.ModelError(
                f"this table needs an equation of state with entropy, and {record.name} has none"
            )
        engine.si.reference_offsets(record, reference_state)
        return cls(engine, record, settled_models(engine, record, model), reference_state)

    @property
    def equation(self) -> eos.Equation:
        equation = self.engine.equation_of_state(self.fluid)
        assert equation is not None
        return equation

    @property
    def model_names(self) -> dict[str, str]:
        return {name: getattr(model, "name", model) for name, model in self.model.items()}

    @property
    def slow_in_the_glide(self) -> set[str]:
        """The properties whose model needs a new mixture for each phase of each wet state."""
        registered = {(str(own.property), own.name): own for own in self.engine.models()}
        models = {
            name: registered[name, own] if isinstance(own, str) else own
            for name, own in self.model.items()
        }
        slow = {name for name, own in models.items() if not own.any_composition}
        return slow if self.fluid.is_mixture else set()

    @property
    def gas_constant(self) -> float:
        return self.equation.gas_constant / self.fluid.si.molar_mass

    @property
    def zero(self) -> str:
        """The zero of enthalpy and entropy, in words."""
        name = (self.reference_state or "default").upper()
        return "that of the equation of state" if name == "DEFAULT" else name

    def flash(self, properties: Any = None, /, **given: Any) -> Any:
        """As the engine's `flash`, but by default a bad point is NaN. It takes `with_units`."""
        names: Any = tuple(name for name in self.model if properties is None or name in properties)
        return (self.engine if given.pop("with_units", False) else self.engine.si).flash(
            self.fluid,
            model={name: self.model[name] for name in names} or None,
            properties=names,
            reference_state=self.reference_state,
            **{"invalid": "nan", **given},
        )

    def overshooting(self, **given: Any) -> Any:
        """The state alone, also above the equation's highest temperature."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", el.ExtrapolationWarning)
            return self.flash((), extrapolate=True, **given)

    def sides(self, name: str, pair: Any) -> tuple[float, float]:
        """Read the (low, high) of p or of an energy, with units."""
        try:
            low, high = [] if isinstance(pair, str) else list(pair)
        except (TypeError, ValueError):
            raise el.StateError(f"{self.fluid.name}: {name} is a (low, high) pair") from None
        low, high = (self._number(name, side) for side in (low, high))
        if not (0 if name == "p" else -math.inf) < low < high < math.inf:
            start = "above zero" if name == "p" else "a finite value"
            raise el.StateError(
                f"{self.fluid.name}: a table's {name} must run from {start} to a higher, finite "
                f"value, not {shown(name, low, high, exact=True)}"
            )
        return low, high

    def _number(self, name: str, value: Any) -> float:
        other = {"enthalpy": "1 J/kg"} if name == "p" else {"p": "1 Pa"}
        points = Points(self.engine, self.fluid, {name: value, **other}, with_units=True)
        if points.size != 1:
            raise el.StateError(f"{self.fluid.name}: each end of {name} is one value")
        # A limit that was typed must count as inside, however its conversion rounded.
        return float(f"{points.arrays()[name][0]:.14g}")

    @property
    def lowest_boiling_pressure(self) -> float:
        coldest = np.array([self.equation.min_temperature]) + np.array([1e-6, 0.1, 1, 3, 10, 30])
        p = self.flash((), T=coldest, quality=0).p
        return float(np.r_[p[~np.isnan(p)], 0.0][0])

    def check_range(self, p: tuple[float, float], name: str, energy: tuple[float, float]) -> None:
        """Refuse a box of p and an energy that leaves the fluid's range."""
        pressures, energies = np.geomspace(*p, 17)[:, None], np.array(energy)
        status = self.flash((), p=pressures, **{name: energies}).status
        # A blend's two phases are refused very near its critical point, which is within the range.
        near = np.abs(pressures / self.equation.critical_pressure - 1) < 0.01
        bad = (status != el.Status.OK) & ~(near & (status == el.Status.TWO_PHASE))
        if bad.any():
            row, column = np.argwhere(bad)[0]
            where = f"{pressures[row, 0] / 1e5:.4g} bar and {energies[column] / 1e3:.6g} kJ/kg"
            cause = f"the box leaves the fluid's range at {where} ({status[row, column]})"
            self.refuse(cause, p, name, energy)

    def refuse(
        self, cause: str, p: tuple[float, float], name: str, energy: tuple[float, float]
    ) -> NoReturn:
        """Raise an error that gives the nearest box that works."""
        p = self.served_pressures(p)
        energy = within(energy, self.served_energies(p, name))
        raise el.StateError(f"{self.fluid.name}: {cause}. {advice(p=p, **{name: energy})}")

    def served_pressures(self, p: tuple[float, float]) -> tuple[float, float]:
        equation = self.equation
        highest = min(equation.max_pressure, max(10 * equation.critical_pressure, p[0] * 2))
        highest = p[1] if p[1] < equation.max_pressure else highest
        return within(p, (1.01 * self.lowest_boiling_pressure, highest))

    def served_energies(
        self, p: tuple[float, float], name: str, properties: Any = ()
    ) -> tuple[float, float]:
        """The energies at which every one of these pressures has a state and its properties."""
        low, high = self.equation.min_temperature, self.equation.max_temperature
        T = low + (high - low) * np.r_[np.geomspace(1e-5, 0.01, 40), np.linspace(0.01, 1, 300)]
        found = self.flash(properties, T=T, p=np.geomspace(*p, 9)[:, None])
        energies: Array = np.where(found.status == el.Status.OK, getattr(found, name), np.nan)
        return np.fmin.reduce(energies, axis=1).max(), np.fmax.reduce(energies, axis=1).min()


def within(wanted: tuple[float, float], served: tuple[float, float]) -> tuple[float, float]:
    """The part of a range that is served or, if there is none, all that is served."""
    low, high = max(wanted[0], served[0]), min(wanted[1], served[1])
    return (low, high) if low < high else served


def advice(**ranges: tuple[float, float]) -> str:
    if not all(low < high for low, high in ranges.values()):
        return "Narrow the range of pressure"
    parts = (f"{name.replace('_', ' ')} {shown(name, *sides)}" for name, sides in ranges.items())
    return f"A range that works is {' with '.join(parts)}"


def shown(name: str, low: float, high: float, *, exact: bool = False) -> str:
    """A range as the command takes it. It is rounded inward, so that it still holds."""
    unit, scale = _SHOWN[name]

    def rounded(value: float, way: Any) -> float:
        step = 10.0 ** (math.floor(math.log10(abs(value) or 1)) - 3)
        return float(way(round(value / step, 6)) * step)

    low, high = low / scale, high / scale
    if not exact:
        low, high = rounded(low, math.ceil), rounded(high, math.floor)
    return f"'{low:g}:{high:g} {unit}'"
