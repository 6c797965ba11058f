"""A fluid and its models, bound once to answer one point at a time.

Each step uses what the equation or the model offers for one point, and otherwise arrays of one.
"""

import math
from collections.abc import Callable
from typing import Any, get_args

import numpy as np

from etalambda import eos
from etalambda._errors import StateError
from etalambda._lazy import cached_property
from etalambda._query import two_phases
from etalambda._query.dome import MixtureDome, PureDome, shifted
from etalambda._query.inputs import molar_scale
from etalambda._query.plan import Plan
from etalambda._query.point_models import OnDemand, no_points, point_models
from etalambda._query.solve import POSSIBLE
from etalambda._query.zeros import NO_OFFSETS, offset_of
from etalambda._records import DENSEST, MOST_FLOW_WORK, Point, State, WetPoint

Solve = Callable[[float, float], eos.Solved]
#: How a pair is solved, then for each variable the factor and the offset that take it to the
#: equation's terms, and its limits there.
Route = tuple[Solve, float, float, float, float, float, float, float, float]
_UNSOLVED = (math.nan, math.nan, math.nan, eos.NO_STATE)
_WITH_QUALITY = frozenset(pair for pair in get_args(eos.Pair) if pair.endswith("quality"))


class Bound:
    """What `etalambda.si.bind` returns. Threads may share it."""

    def __init__(self, plan: Plan, overshoot: float = 1.0, wet: Plan | None = None) -> None:
        """`wet` is the plan for two phases, where `plan` is not one."""
        self._solver = solver = plan.solver
        self._zero, self._wet = plan.zero, wet or plan
        self._last_region = eos.LIQUID if solver.bubble_margin else eos.SUPERCRITICAL
        self._hottest, self._most_compressed = overshoot * solver.hottest, solver.most_compressed
        self._routes = OnDemand(self._route)
        self.fluid, self.molar_mass = solver.fluid, solver.fluid.si.molar_mass
        self._plainly_wet: dict[eos.Pair, Callable[[float, float], WetPoint | None]] | None = None
        self._densest = DENSEST / self.molar_mass
        runners = (*plan.models, *two_phases.by_place(self._wet)[1])
        self.models = point_models(plan._replace(models=runners))
        self.extrapolating = point_models(plan._replace(models=runners), extrapolate=True)
        self.energies: Callable[[float, float], eos.Energies] = self._first_energies

    def solve(self, pair: eos.Pair, first: float, second: float) -> Point | None:
        """Find one single-phase state.

        Args:
            pair: The names of two variables in the order T, p, density, quality, enthalpy, entropy,
                internal_energy: "T,p", "p,enthalpy" or "density,internal_energy", for example.
            first: The pair's first variable, in K, Pa, kg/m³ or J/kg.
            second: Its second, in Pa, kg/m³, J/kg or J/(kg K); a quality is 0 or 1.

        Returns:
            The Point, or None if the state has two phases, is impossible, or lies beyond the
            equation's limits. `etalambda.si.flash` then gives the state or the reason.

        Raises:
            StateError: The pair is unknown.
            ModelError: The fluid's equation of state does not serve the pair.

        Examples:
            >>> import etalambda as el
            >>> water = el.si.bind("R718")
            >>> round(water.solve("p,quality", 101325.0, 0.0).T, 2)
            373.12
            >>> print(water.solve("p,enthalpy", 101325.0, 1e6))
            None
        """
        solve, scale, offset, low, high, scale_2, offset_2, low_2, high_2 = self._routes[pair]
        first, second = first * scale + offset, second * scale_2 + offset_2
        if not (low <= first <= high and low_2 <= second <= high_2):
            return None
        T, p, density, region = solved = solve(first, second)
        if region == eos.NO_STATE:
            T, p, density, region = solved = self._solve_array(pair, first, second)
        if (
            region <= self._last_region
            and 0.0 < T <= self._hottest
            and 0.0 <= p <= self._most_compressed
            and (p / MOST_FLOW_WORK <= density <= self._densest or self._solver.equation is None)
        ):
            return Point(self, solved)
        return None

    def flash(
        self, pair: eos.Pair, first: float, second: float, molar_quality: bool = False
    ) -> Point | WetPoint | None:
        """Find one state of one phase or two.

        The arguments and errors are those of `solve`, with any quality from 0 to 1. That is the
        vapour's share of the mass or, with `molar_quality`, of the moles.

        Returns:
            A Point for one phase, or None where `etalambda.si.flash` would refuse the state. For
            two phases it is an object with `T`, `p`, `quality`, `vapour_fraction` (of the moles),
            `vapour_volume_fraction`, `density`, `surface_tension` and `derivative`; with
            `enthalpy`, `entropy` and `internal_energy` per mole; and with `liquid` and `vapour`,
            which are Points. Its `region` is `eos.TWO_PHASE`.

        Examples:
            >>> import etalambda as el
            >>> steam = el.si.bind("R718").flash("p,enthalpy", 101325.0, 1e6)
            >>> round(steam.quality, 4), round(steam.liquid.viscosity * 1e6)
            (0.2575, 282)
        """
        solve, scale, offset, low, high, scale_2, offset_2, low_2, high_2 = self._routes[pair]
        first, second = first * scale + offset, second * scale_2 + offset_2
        if not (low <= first <= high and low_2 <= second <= high_2):
            return None
        # A simulator's next state is mostly like its last, and either way gives the same point.
        if (plain := self._plainly_wet) is not None and (wet := plain[pair](first, second)):
            return wet
        if pair not in _WITH_QUALITY:
            self._plainly_wet = None
            T, p, density, region = solved = solve(first, second)
            if region == eos.NO_STATE:
                T, p, density, region = solved = self._solve_array(pair, first, second)
            if region != eos.TWO_PHASE:
                inside = 0.0 < T <= self._hottest and 0.0 <= p <= self._most_compressed
                sound = p / MOST_FLOW_WORK <= density <= self._densest or not self._solver.equation
                return Point(self, solved) if region < eos.TWO_PHASE and inside and sound else None
        wet = self._dome.dividers[pair](first, second, molar_quality)
        self._plainly_wet = getattr(self._dome, "plainly_wet", None)
        return wet if wet and wet.p <= self._most_compressed else None

    def at(self, T: float, density: float) -> Point:
        """Return the Point at T, in K, and a density, in kg/m³, with no check of phase or range.

        It may be metastable or unstable. Its region goes by the critical constants alone.
        """
        equation, molar_density = self.equation, density / self.molar_mass
        energies = self.energies(T, molar_density)
        p = (1 + energies[0][1]) * molar_density * equation.gas_constant * T
        if T < equation.critical_temperature:
            region = eos.LIQUID if molar_density > equation.critical_density else eos.VAPOUR
        else:
            region = eos.SUPERCRITICAL if p >= equation.critical_pressure else eos.VAPOUR
        point = Point(self, (T, p, molar_density, region))
        point._energies = energies
        return point

    @cached_property
    def _dome(self) -> MixtureDome | PureDome:
        return MixtureDome(self._wet) if self.fluid.is_mixture else PureDome(self._wet, self)

    def _route(self, pair: eos.Pair) -> Route:
        if pair not in get_args(eos.Pair):
            raise StateError(f"a pair is one of {get_args(eos.Pair)}, not {pair!r}")
        self._solver.require(pair)
        offered = self._solver.offered("point_solver", pair)
        solve: Solve = offered or (lambda first, second: _UNSOLVED)

        def saturated(given: float, quality: float) -> eos.Solved:
            wet = 0 < quality < 1
            return (given, given, math.nan, eos.TWO_PHASE) if wet else solve(given, quality)

        def terms(name: str) -> tuple[float, float, float, float]:
            scale = molar_scale(self.fluid, name)
            return scale, -offset_of(name, self._zero) * scale, *POSSIBLE[name]

        first, second = pair.split(",")
        return saturated if second == "quality" else solve, *terms(first), *terms(second)

    def _solve_array(self, pair: eos.Pair, first: float, second: float) -> eos.Solved:
        with np.errstate(all="ignore"):
            arrays = np.array((first,), float), np.array((second,), float)
            T, p, density, region = self._solver.solution(pair, *arrays)
        return T.item(), p.item(), density.item(), region.item()

    def _state(self) -> State:
        return no_points(self._solver)

    @cached_property
    def equation(self) -> eos.Equation:
        return self._state().equation

    def _first_energies(self, T: float, density: float) -> eos.Energies:
        own = self._solver.offered("point_energies") or self._energies_array
        offsets = [offset * self.molar_mass for offset in self._zero]
        unmoved = self._zero is NO_OFFSETS
        self.energies = own if unmoved else lambda T, density: shifted(own(T, density), *offsets)
        return self.energies(T, density)

    def _energies_array(self, T: float, density: float) -> eos.Energies:
        state = self._state().at(T, density)
        with np.errstate(all="ignore"):
            rows, enthalpy = state.residual_derivatives[:, 0].tolist(), state.enthalpy.item()
        return tuple(rows), state.ideal_cp.item(), enthalpy, state.entropy.item()


def bind(plan: Plan, wet: Plan | None = None) -> Bound:
    """The solver keeps what is bound, so that it lives as long as the plan."""
    known: dict[Any, Bound] = plan.solver.bound
    key = plan.models, plan.zero, wet and wet.models
    return known.get(key) or known.setdefault(key, Bound(plan, wet=wet))
