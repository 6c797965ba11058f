"""One state of two phases, from what the equation offers for one point or else by arrays of one."""

import functools
import math
import operator
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from etalambda import eos
from etalambda._query import derivatives, two_phases
from etalambda._query.plan import Plan
from etalambda._query.point_models import OnDemand, point_models
from etalambda._query.zeros import NO_OFFSETS
from etalambda._records import (
    DENSEST,
    HOTTEST,
    MOST_FLOW_WORK,
    USUAL,
    PhasePoint,
    Point,
    Source,
    WetPoint,
    clapeyron,
    equation_failure,
    plausible_state,
)

#: Takes a pair's molar values on the equation's own zero, and whether a quality is by moles.
Divide = Callable[[float, float, bool], WetPoint | None]
# Nearer than this to a quality of 0 or 1, an equation may count a state as saturated.
_BESIDE_A_LINE = 1e-3
_MOST_ENTHALPY, _MOST_ENTROPY = USUAL["enthalpy"][1], USUAL["entropy"][1]


class _Levered(WetPoint):
    """Has what a simulator reads at once, and makes its two Points only when they are read."""

    __slots__ = ("_found", "density", "enthalpy", "entropy")
    density: float
    enthalpy: float
    entropy: float

    def __init__(self, dome: "PureDome", found: eos.Divided) -> None:
        self.T, self.p, share, dense, thin, _, _, _, liquid, vapour, _, _ = self._found = found
        self._dome, self._slopes, self.quality, self.vapour_fraction = dome, None, share, share
        self.density = dome.molar_mass / ((1 - share) / dense + share / thin)
        h = (1 - share) * liquid[2] + share * vapour[2] + dome.offsets[0]
        s = (1 - share) * liquid[3] + share * vapour[3] + dome.offsets[1]
        self.enthalpy = h if -_MOST_ENTHALPY <= h <= _MOST_ENTHALPY else math.nan
        self.entropy = s if -_MOST_ENTROPY <= s <= _MOST_ENTROPY else math.nan

    def __getattr__(self, name: str) -> Point:
        if name not in ("liquid", "vapour"):
            raise AttributeError(f"two phases have no {name}")
        liquid, vapour = cast(PureDome, self._dome).phases(self._found)
        self.liquid, self.vapour, liquid.coexisting = liquid, vapour, vapour
        return liquid if name == "liquid" else vapour


class PureDome:
    """The source of a pure fluid's two phases."""

    def __init__(self, plan: Plan, source: Source) -> None:
        self._plan, self._source, self.molar_mass = plan, source, source.molar_mass
        self.dividers: dict[eos.Pair, Divide] = OnDemand(self._divider)
        self.plainly_wet: dict[eos.Pair, Callable[[float, float], WetPoint | None]] = OnDemand(
            self._plainly_wet
        )
        self.offsets = [offset * self.molar_mass for offset in plan.zero]

    def phases(self, found: eos.Divided) -> tuple[Point, Point]:
        liquid = Point(self._source, (found[0], found[1], found[3], eos.LIQUID))
        vapour = Point(self._source, (found[0], found[1], found[4], eos.VAPOUR))
        liquid._energies, vapour._energies = (shifted(end, *self.offsets) for end in found[8:10])
        return liquid, vapour

    def _plainly_wet(self, pair: eos.Pair) -> Callable[[float, float], WetPoint | None]:
        """Serve the states well within the dome by one call of the equation, and no others."""
        solver, densest = self._plan.solver, DENSEST / self.molar_mass
        if pair[:2] not in ("T,", "p,") or not (split := solver.offered("point_splitter", pair)):
            return lambda first, second: None
        by_quality = pair.endswith("quality")

        def divide(first: float, second: float) -> WetPoint | None:
            if by_quality and not _BESIDE_A_LINE < second < 1 - _BESIDE_A_LINE:
                return None
            T, p, share, dense, thin, _, _, region, _, _, _, _ = found = split(first, second)
            if region == eos.TWO_PHASE and _BESIDE_A_LINE < share < 1 - _BESIDE_A_LINE:
                sound = 0 < T <= HOTTEST and 0 < p / MOST_FLOW_WORK <= thin < dense <= densest
                if sound and p <= solver.most_compressed:
                    return _Levered(self, found)
            return None

        return divide

    def _divider(self, pair: eos.Pair) -> Divide:
        offered = pair != "T,p" and self._plan.solver.offered("point_splitter", pair)

        def divide(first: float, second: float, molar_quality: bool) -> WetPoint | None:
            found: Any = offered and offered(first, second)
            if _stands(found, self.molar_mass):
                return _Levered(self, found)
            if (split := _split_array(self._plan, pair, first, second, molar_quality)) is None:
                return None
            T, p, share, dense, thin = (values.item() for values in split[:5])
            liquid = Point(self._source, (T, p, dense, eos.LIQUID))
            vapour = Point(self._source, (T, p, thin, eos.VAPOUR))
            return WetPoint(self, liquid, vapour, share, share)

        return divide

    def tangents(self, point: WetPoint) -> Any:
        ends = (
            (end.molar_density, end.residual_derivatives, end.ideal_cp, end.enthalpy)
            for end in (point.liquid, point.vapour)
        )
        return clapeyron(self._source.equation.gas_constant, point.T, point.quality, *ends)


class MixtureDome:
    """The source of a mixture's phases, whose models take any composition."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self.fluid = plan, plan.solver.fluid
        self.molar_mass = self.fluid.si.molar_mass
        self._masses = [part.si.molar_mass for part in self.fluid.components]
        self.equation = cast(eos.Equation, plan.solver.equation)
        self.models = point_models(plan, of_phases=True)
        self.extrapolating = point_models(plan, of_phases=True, extrapolate=True)
        self.dividers: dict[eos.Pair, Divide] = OnDemand(self._divider)

    def _divider(self, pair: eos.Pair) -> Divide:
        offered = OnDemand(functools.partial(self._plan.solver.offered, "point_splitter", pair))
        by_quality, molar_mass = pair.endswith("quality"), self.molar_mass

        def divide(first: float, second: float, molar_quality: bool) -> WetPoint | None:
            by_moles = by_quality and molar_quality and 0 < second < 1
            found: Any = (split_one := offered[by_moles]) and split_one(first, second)
            if not _stands(found, molar_mass):
                split = _split_array(self._plan, pair, first, second, molar_quality)
                if split is None:
                    return None
                found = self._as_floats(split)
            T, p, share = found[:3]
            liquid = self._phase((T, p, found[3], eos.LIQUID), found[5], found[8], found[10])
            vapour = self._phase((T, p, found[4], eos.VAPOUR), found[6], found[9], found[11])
            mass = share * vapour.molar_mass
            quality = mass / (mass + (1 - share) * liquid.molar_mass)
            given = by_quality and not by_moles
            return WetPoint(self, liquid, vapour, second if given else quality, share)

        return divide

    def _phase(
        self, solved: eos.Solved, x: tuple[float, ...], energies: eos.Energies, reducing: Any
    ) -> PhasePoint:
        molar_mass = sum(map(operator.mul, self._masses, x))
        if (zero := self._plan.zero) is not NO_OFFSETS:
            energies = shifted(energies, zero[0] * molar_mass, zero[1] * molar_mass)
        return PhasePoint(self, solved, x, molar_mass, energies, reducing)

    def _as_floats(self, split: eos.Split) -> eos.Divided:
        x = np.concatenate(split[5:7], axis=1)
        T, density = np.repeat(split.T, 2), np.concatenate(split[3:5])
        try:
            with np.errstate(all="ignore"):
                mixed = self.equation.at_fractions(x)
                rows = mixed.residual(T, density)
                caloric = np.broadcast_arrays(*mixed.caloric(T, density, rows))
        except Exception as error:
            raise equation_failure(self.fluid, "at_fractions", error) from error
        energies = zip(
            map(tuple, np.transpose(rows).tolist()), *np.array(caloric).tolist(), strict=True
        )
        reducing = np.array([mixed.reducing_temperature, mixed.reducing_density]).T.tolist()
        state = (values.item() for values in split[:5])
        whole = (*state, *map(tuple, x.T.tolist()), eos.TWO_PHASE, *energies, *reducing)
        return cast(eos.Divided, whole)

    def tangents(self, point: WetPoint) -> Any:
        phases = point.liquid, point.vapour
        numbers = point.T, point.p, point.vapour_fraction, *(end.molar_density for end in phases)
        fractions = (np.array(end.mole_fractions)[:, None] for end in phases)
        region = np.array([eos.TWO_PHASE], np.uint8)
        split = eos.Split._make((*(np.array([number]) for number in numbers), *fractions, region))
        with np.errstate(all="ignore"):
            return derivatives.tangents(self._plan.solver, split)[:, :, 0].tolist()


def _stands(found: eos.Divided | None, molar_mass: float) -> bool:
    return bool(
        found
        and found[7] == eos.TWO_PHASE
        and 0 <= found[2] <= 1
        and plausible_state(found[0], found[1], found[3], molar_mass)
        and plausible_state(found[0], found[1], found[4], molar_mass)
    )


def shifted(energies: eos.Energies, enthalpy: float, entropy: float) -> eos.Energies:
    return energies[0], energies[1], energies[2] + enthalpy, energies[3] + entropy


def _split_array(
    plan: Plan, pair: eos.Pair, first: float, second: float, molar_quality: bool
) -> eos.Split | None:
    plan = plan._replace(quality_basis="mole" if molar_quality else "mass")
    with np.errstate(all="ignore"):
        split = two_phases.split(plan, pair, np.array((first,), float), np.array((second,), float))
    return split if split.region.item() == eos.TWO_PHASE else None
