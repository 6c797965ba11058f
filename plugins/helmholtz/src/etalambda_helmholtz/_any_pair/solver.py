"""What an equation calls for the eight pairs."""

import functools
import math
import threading
import weakref
from typing import Any

import numpy as np

from etalambda import Array, Fluid, eos
from etalambda.compiled import bind, cached_property
from etalambda_helmholtz._any_pair import dome, newton, point, twins
from etalambda_helmholtz._any_pair.line import OWN_PAIRS, Line
from etalambda_helmholtz._any_pair.search import Outcome, search
from etalambda_helmholtz._any_pair.variables import DENSITY, KINDS, TEMPERATURE
from etalambda_helmholtz._stability.splitting import put, take

_LOWEST_PRESSURE, _SAME_DENSITY = 1e-100, 1e-11


class _Handover(threading.local):
    """What one call leaves to this thread's next."""

    #: The two phases that `solve` had to find, which `split` would find again, and their inputs.
    states: eos.Split
    key: tuple[Any, ...] = ()
    #: That of the last `split`, as `explain` is not told.
    molar_quality = False


_handover = _Handover()


class AnyPair:
    """The methods have the meanings of those of `eos.Equation`, for the pairs of `PAIRS`.

    If the liquid is known to split only below `miscible_from`, the table spares itself that range.
    """

    def __init__(self, equation: eos.Equation, fluid: Fluid, miscible_from: float = 0.0) -> None:
        self._equation, self._fluid = equation, fluid
        self._miscible_from = miscible_from if math.isfinite(miscible_from) else 0.0

    @cached_property
    def _dome(self) -> dome.Dome:
        return dome.build(self._equation, max(self._equation.min_temperature, self._miscible_from))

    @cached_property
    def _anomaly_ends(self) -> float:
        """The temperature up to which a liquid may have a twin."""
        T, volume = self._dome.table[:1, 0, [TEMPERATURE, DENSITY]].T
        shrinks = twins.expansion(self._equation, T, 1 / volume)[0] < 0
        return twins.ANOMALY_ENDS * self._equation.min_temperature if shrinks else 0.0

    def _line(self, pair: eos.Pair, first: Array, second: Array, *how: bool) -> Line:
        first, second = np.array([first, second], float)
        given = dict(zip(pair.split(","), (first, second), strict=True))
        return Line(self._equation, self._fluid, given, OWN_PAIRS[pair], *how)

    def _key(self, line: Line) -> tuple[Any, ...]:
        return weakref.ref(self), *line.given, *(values.tobytes() for values in line.given.values())

    def _estimate(self, pair: eos.Pair, line: Line) -> dome.Estimate:
        return dome.estimate(self._dome, KINDS[pair], *line.given.values())

    def solve(self, pair: eos.Pair, first: Array, second: Array) -> eos.Solution:
        with np.errstate(all="ignore"):
            line = self._line(pair, first, second)
            near, region, rows = self._without_search(pair, line)
            T, p, density = near.T, near.p, 1 / near.volume
            if len(rows):
                found = self._search(line[rows], near.take(rows)).states
                T[rows], p[rows], density[rows] = found.T, found.p, found.liquid_density
                region[rows], wet = found.region, found.region == eos.TWO_PHASE
                _handover.key, _handover.states = self._key(line[rows[wet]]), take(found, wet)
            region[self._cold_twins(pair, line, T)] = eos.NO_STATE
        given = line.given.get
        return eos.Solution(given("T", T), given("p", p), given("density", density), region)

    def _without_search(self, pair: eos.Pair, line: Line) -> tuple[dome.Estimate, Any, Any]:
        """Return the best estimates, their regions, and the rows that are left to the search."""
        equation, near = self._equation, self._estimate(pair, line)
        regions = np.full(len(near.T), eos.TWO_PHASE, np.uint8)
        if pair == "density,quality":
            return near, regions, np.arange(len(regions))
        if not len(rows := np.flatnonzero(~(near.depth > 1))):
            return near, regions, rows
        columns = *line.given.values(), near.edge_T, near.edge_volume
        proposals = newton.propose(equation, KINDS[pair], *(column[rows] for column in columns))
        sound = np.flatnonzero(proposals[1] > 0)
        (T, density, p, h), tried = proposals.take(sound, axis=1), rows[sound]
        checked_T, _, checked_density, region = equation.solve(
            "p,enthalpy", np.maximum(p, _LOWEST_PRESSURE), h
        )
        stands = newton.agree(T, density, checked_T, checked_density) & (p > 0)
        stands &= region <= eos.SUPERCRITICAL
        dense = np.flatnonzero(~stands & (density > equation.critical_density))
        if len(dense) and "p" not in line.given and equation.has_critical_point:
            # A liquid's density does not give its vapour pressure closely enough for that check.
            bubble = equation.solve("T,quality", T[dense], np.zeros(len(dense)))
            same = np.abs(bubble.molar_density / density[dense] - 1) < _SAME_DENSITY
            same &= bubble.region == eos.LIQUID
            p[dense[same]], region[dense[same]] = bubble.p[same], eos.LIQUID
            stands[dense[same]] = True
        regions[tried[stands]] = region[stands]
        # Where the table has nothing to say, a refused proposal is the better start.
        unplaced = ((region != eos.TWO_PHASE) & ~(near.depth[tried] > 0)) | (self._dome.error > 1)
        kept = stands | (unplaced & (p > 0))
        for column, values in zip(near, (T, p, 1 / density), strict=False):
            column[tried[kept]] = values[kept]
        return near, regions, rows[regions[rows] == eos.TWO_PHASE]

    def split(
        self, pair: eos.Pair, first: Array, second: Array, molar_quality: bool = False
    ) -> eos.Split:
        with np.errstate(all="ignore"):
            _handover.molar_quality = molar_quality
            line = self._line(pair, first, second, True, molar_quality)
            near = self._estimate(pair, line)
            doubted = np.flatnonzero(~(near.depth > 1) & ("quality" not in line.given))
            if not len(doubted):
                states = self._search(line, near).states
            else:
                states = line.blank()
                if len(plain := np.flatnonzero(near.depth > 1)):
                    put(states, plain, self._search(line[plain], near.take(plain)).states)
                careful = self._line(pair, first, second)[doubted]
                put(states, doubted, self._beside_the_edge(careful, near.take(doubted)))
            found, region = np.isfinite(states.T), states.region
            wrong = np.where(found, region != eos.TWO_PHASE, region != eos.BELOW_TRIPLE_POINT)
            region[wrong | self._cold_twins(pair, line, states.T)] = eos.NO_STATE
        return states._replace(p=line.given.get("p", states.p))

    def _beside_the_edge(self, line: Line, near: dome.Estimate) -> eos.Split:
        """`split` is slow to find that a state lies outside the dome, so this line asks `solve`."""
        if _handover.key == self._key(line):
            return _handover.states
        states, place, _ = self._search(line, near)
        # A state that is just wet also has one beside it that counts as saturated.
        if len(dry := np.flatnonzero(states.region <= eos.SUPERCRITICAL)):
            put(states, dry, line.split(*line[dry].own_values(place[dry])))
        return states

    def _search(self, line: Line, near: dome.Estimate) -> Outcome:
        place, folded = line.place(*near[:3]), self._folded(line)
        # A bracket of no width ends the search for those at once.
        mild = math.log(0.9 * self._equation.critical_temperature)
        low, high = (np.where(folded, mild, limit) for limit in line.limits())
        outcome = states, place, below = search(line, place, line.slope(near), (low, high))
        states.region[folded], states.T[folded] = eos.NO_STATE, math.nan
        if not self._fluid.is_mixture or not (lost := np.isnan(states.T) & ~folded).any():
            return outcome

        def again(other: Line, chosen: Any, place: Any, *limits: Any) -> None:
            if len(rows := np.flatnonzero(chosen & lost & np.isnan(states.T))):
                place, low, high = np.array(np.broadcast_arrays(lost, place, *limits)[1:])[:, rows]
                more = search(other[rows], place, 0.0, (low, high), trials=3).states
                put(states, rows[np.isfinite(more.T)], take(more, np.isfinite(more.T)))

        # Ordinary states may follow behind a mixture's three phases, or its critical point.
        low, high = np.where(below, low, place), np.where(below, place, high)
        walled = np.isin(states.region, (eos.TWO_PHASE, eos.NO_STATE)) & (low < high)
        again(line, walled, np.clip(place + np.where(below, -0.01, 0.01), low, high), low, high)
        if "quality" in line.given:
            # A quality is also served above the critical temperature, below the critical pressure.
            upper = line.by("p,quality")
            again(upper, ~below, upper.limits()[1] - 0.02, *upper.limits())
        return outcome

    def _may_fold(self, line: Line) -> Any:
        return line.dense() & ((line.given["quality"] > 0) | bool(self._anomaly_ends))

    def _folded(self, line: Line) -> Any:
        """Tell the points with a quality that have two states, or else none."""
        twice = np.zeros(len(line.given[line.target]), bool)
        if "quality" in line.given and len(rows := np.flatnonzero(self._may_fold(line))):
            twice[rows] = twins.of_low_quality(line[rows], self._dome)
        return twice

    def _twins_below(self, pair: eos.Pair) -> float:
        return self._anomaly_ends if pair in ("p,density", "T,entropy") else 0.0

    def _cold_twins(self, pair: eos.Pair, line: Line, T: Array) -> Any:
        twice, warmest = np.zeros(len(T), bool), self._twins_below(pair)
        if warmest and len(rows := np.flatnonzero(~(T > warmest))):
            twice[rows] = twins.of_cold_liquid(self._equation, pair, *line[rows].given.values())
        return twice

    def _locator(self, pair: eos.Pair) -> point.Locate:
        return bind(dome.locate, self._dome.table, self._dome.error, *KINDS[pair])

    def point_solver(self, pair: eos.Pair) -> point.Solve | None:
        equation = self._equation
        if pair == "density,quality":
            return (split := self.point_splitter(pair)) and point.saturated(split)
        check, energies = equation.point_solver("p,enthalpy"), equation.point_energies()
        if check is None or energies is None:
            return None
        propose = newton.point_proposer(equation, KINDS[pair], energies)
        splitter = functools.cache(lambda: self.point_splitter(pair))
        return point.solver(self._locator(pair), propose, check, splitter, self._twins_below(pair))

    def point_splitter(self, pair: eos.Pair) -> point.Divide | None:
        equation, own, (one, other) = self._equation, OWN_PAIRS[pair], pair.split(",")
        if not (divide := equation.point_splitter(own)):
            return None
        warmest = self._twins_below(pair)
        return point.splitter(
            lambda first, second: Line(equation, self._fluid, {one: first, other: second}, own),
            self._locator(pair),
            divide,
            lambda line, T: self._may_fold(line) if other == "quality" else T < warmest,
        )

    def explain(self, pair: eos.Pair, first: float, second: float, region: int) -> str:
        if region not in (eos.TWO_PHASE, eos.NO_STATE):
            return ""
        given = np.array([first]), np.array([second])
        with np.errstate(all="ignore"):
            line = self._line(pair, *given, pair == "density,quality", _handover.molar_quality)
            if self._folded(line)[0] or self._cold_twins(pair, line, np.full(1, np.nan))[0]:
                return twins.describe(line, self._dome)
            states, wall, _ = self._search(line, self._without_search(pair, line)[0])
            unsplit = states.region[0] == eos.TWO_PHASE
            if "quality" in line.given:
                # The critical point ends every such line, but excuses only a density near its own.
                critical = self._equation.critical_temperature, self._equation.critical_density
                unsplit = (
                    wall[0] < math.log(0.98 * critical[0]) or abs(first / critical[1] - 1) < 0.2
                )
            if not unsplit or np.isfinite(states.T[0]) or np.isfinite(line.at(wall)[1][0]):
                return ""
            first, second = (values.item() for values in line.own_values(wall))
        return self._equation.explain(line.own_pair, first, second, eos.NO_STATE)
