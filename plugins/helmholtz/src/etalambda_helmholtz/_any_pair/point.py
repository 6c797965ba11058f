"""The ordinary states one at a time, on floats. Any other is NO_STATE, and goes by arrays."""

import math
from collections.abc import Callable
from typing import Any, cast

from etalambda import eos
from etalambda_helmholtz._any_pair import newton
from etalambda_helmholtz._any_pair.dome import Estimate
from etalambda_helmholtz._any_pair.line import Line
from etalambda_helmholtz._any_pair.search import TOLERANCE

Solve = Callable[[float, float], eos.Solved]
Divide = Callable[[float, float], eos.Divided]
Locate = Callable[[float, float], tuple[float, ...]]

_ITERATIONS = 8
# Nearer than this to a quality of 0 or 1, a state may count as saturated.
_PLAINLY_WET = 1e-4
_UNSOLVED = math.nan, math.nan, math.nan, eos.NO_STATE
_WET = math.nan, math.nan, math.nan, eos.TWO_PHASE
_UNDIVIDED = cast(eos.Divided, (*[math.nan] * 5, (), (), eos.NO_STATE, (), (), (), ()))


def splitter(
    line_at: Callable[[float, float], Line],
    locate: Locate,
    divide: Divide,
    may_have_twin: Callable[[Line, Any], Any],
) -> Divide:
    """The secant method, for as long as it stays within the dome."""

    def split_one(first: float, second: float) -> eos.Divided:
        near, line = Estimate._make(locate(first, second)), line_at(first, second)
        placed = near.across and near.along and line.given.get("density") != 0
        if not placed or may_have_twin(line, near.T):
            return _UNDIVIDED
        place, slope, last = line.place(*near[:3]), line.slope(near), None
        low, high = line.limits()
        for _ in range(_ITERATIONS):
            if not low < place < high:
                break
            found = divide(*map(float, line.own_values(place)))
            if not (found[7] == eos.TWO_PHASE and line.is_inside(found[2])):
                break
            excess = line.excess(place, eos.Split._make(found[:8]), found[8:10])
            if abs(excess) < TOLERANCE:
                return found
            if last and excess != last[1] and place != last[0]:
                slope = (excess - last[1]) / (place - last[0])
            place, last = place - excess / slope, (place, excess)
        return _UNDIVIDED

    return split_one


def saturated(split: Divide) -> Solve:
    def solve_one(density: float, quality: float) -> eos.Solved:
        found = split(density, quality)
        region = eos.VAPOUR if quality else eos.LIQUID
        return (found[0], found[1], density, region) if found[7] == eos.TWO_PHASE else _UNSOLVED

    return solve_one


def solver(
    locate: Locate,
    propose: Callable[[float, float, float, float], newton.Proposal | None],
    check: Solve,
    splitter: Callable[[], Divide | None],
    twins_below: float,
) -> Solve:
    def solve_one(first: float, second: float) -> eos.Solved:
        _, _, _, _, _, depth, T, volume = locate(first, second)
        if depth > 1:
            return _WET
        T, density, p, h = propose(first, second, T, volume) or (math.nan,) * 4
        if 0 < p < math.inf and T > twins_below:
            checked_T, _, checked_density, region = check(p, h)
            if region <= eos.SUPERCRITICAL and newton.agree(T, density, checked_T, checked_density):
                return T, p, density, region
        if depth > -1 and (split := splitter()):
            found = split(first, second)
            if found[7] == eos.TWO_PHASE and _PLAINLY_WET < found[2] < 1 - _PLAINLY_WET:
                return _WET
        return _UNSOLVED

    return solve_one
