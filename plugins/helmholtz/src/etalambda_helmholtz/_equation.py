"""One fluid's equation of state, as the engine calls it.

The fast solver proposes, `Trust` says where that stands, and the search answers the rest.
"""

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar

import numpy as np

from etalambda import Array, Fluid, FluidError, eos
from etalambda.compiled import cached_property
from etalambda_helmholtz import _point
from etalambda_helmholtz._any_pair import PAIRS, AnyPair
from etalambda_helmholtz._energy import terms
from etalambda_helmholtz._energy.fixed import Fixed
from etalambda_helmholtz._energy.mixture import Mixture
from etalambda_helmholtz._envelope.tables import build_boundary
from etalambda_helmholtz._envelope.trace import Envelope, trace
from etalambda_helmholtz._one_phase.limits import Limits
from etalambda_helmholtz._one_phase.solve import ByEnvelope
from etalambda_helmholtz._parameters import stored
from etalambda_helmholtz._parameters.library import Record
from etalambda_helmholtz._reasons import LOG, Ledger, Reason
from etalambda_helmholtz._stability.search import Search
from etalambda_helmholtz._stability.trust import Trust
from etalambda_helmholtz._two_phase.blend import Blend
from etalambda_helmholtz._two_phase.flash import Flash


class Helmholtz(Fixed, eos.Equation):
    pairs = ("T,p", "T,density", "T,quality", "p,quality", "p,enthalpy", "p,entropy", *PAIRS)
    #: A pure fluid needs neither, as its envelope alone decides its phase.
    trust: Trust | None = None
    _search: Search | None = None
    _last_traced: ClassVar[tuple[object, Envelope | None]] = None, None

    def __init__(
        self, fluid: Fluid, records: Sequence[Record], pairs: Mapping[tuple[str, ...], Record]
    ) -> None:
        self._ledger = Ledger(self, fluid)
        fractions = np.array([fraction for _, fraction in fluid.composition])
        self._mixture = mixture = Mixture(records, pairs)
        lowest, self.max_temperature, self.max_pressure = (
            math.fsum(x * record[limit] for x, record in zip(fractions, records, strict=True))
            for limit in ("min_temperature", "max_temperature", "max_pressure")
        )
        if fluid.is_mixture and fluid.si.triple_temperature < lowest:
            # The record estimates the freezing point. The equations go a tenth below their range.
            lowest = max(fluid.si.triple_temperature, 0.9 * lowest)
        tables = mixture.merged(fractions)
        self.gas_constant = mixture.gas_constant
        self.reducing_temperature = tables["reducing_temperature"]
        self.reducing_density = tables["reducing_density"]
        self.estimated_pairs = tuple(mixture.estimated_pairs)
        self.inaccurate_pairs = tuple(mixture.inaccurate_pairs)

        self.key = stored.key_of(fluid, records, pairs, lowest)
        self.stored = known = stored.load(fluid.name, self.key)
        self._ledger.tell("its envelope is stored" if known else "its envelope is being traced")
        self.envelope = Envelope(*known[1:4]) if known else self._trace(fluid, lowest)
        if not (len(self.envelope.nodes) or fluid.is_mixture):
            raise FluidError(f"{fluid.name}: no saturation line was found, so no phase can be told")
        tables["boundary"] = boundary = build_boundary(
            self.envelope,
            gas_constant=self.gas_constant,
            reducing_temperature=self.reducing_temperature,
            reducing_density=self.reducing_density,
            min_temperature=lowest,
            max_temperature=self.max_temperature,
            critical_pressure=fluid.si.critical_pressure,
        )
        self.has_critical_point = self.envelope.critical_index is not None
        self.critical_temperature = float(boundary["critical_temperature"])
        self.critical_pressure = float(boundary["critical_pressure"])
        self.critical_density = float(boundary["critical_density"])
        self.min_temperature = lowest if fluid.is_mixture else float(boundary["min_temperature"])
        self.tables = terms.records(tables)
        self.fast = ByEnvelope(self.tables)
        self._any_pair = AnyPair(self, fluid, known.miscible_from if known else 0.0)
        if fluid.is_mixture:
            flash = Flash(self, self.fast, Blend(fluid, mixture), known.sketch if known else None)
            self.trust = Trust(flash, self.envelope, known)
            self._search = Search(self.trust, self._ledger)

    def _trace(self, fluid: Fluid, lowest: float) -> Envelope:
        """A new mixture is bound twice in a row: to find its critical point, and then with it."""
        known, envelope = Helmholtz._last_traced
        if envelope is None or known != (self.key, fluid.composition):
            envelope = trace(self._mixture, fluid, lowest)
            Helmholtz._last_traced = (self.key, fluid.composition), envelope
        return envelope

    @cached_property
    def limits(self) -> Limits:
        melting_line = [] if self.trust else self._mixture.components[0].get("melting_line", [])
        plain = self.stored.plain.tolist() if self.stored else None
        return Limits(self, self.fast, melting_line, plain)

    def solve(self, pair: eos.Pair, first: Array, second: Array) -> eos.Solution:
        if pair in PAIRS:
            return self._any_pair.solve(pair, first, second)
        states = self.fast.solve(*(given := (pair, first, second)))
        self._ledger.found("the envelope", given, states.region)
        if self._search:
            states = self._search.settle_states(given, states)
        if refusals := self.limits.refuse(states, saturated=pair.endswith("quality")):
            self._ledger.refused("the limits", given, refusals)
        return states

    def split(
        self, pair: eos.Pair, first: Array, second: Array, *, molar_quality: bool = False
    ) -> eos.Split:
        if pair in PAIRS:
            return self._any_pair.split(pair, first, second, molar_quality)
        if not (self.trust and self._search):
            return super().split(pair, first, second)
        split, refusals = self.trust.flash.split(*(given := (pair, first, second)), molar_quality)
        self._ledger.found("the flash", given, split.region)
        if refusals:
            self._ledger.refused("the flash", given, refusals)
        self._search.settle_splits(given, molar_quality, split)
        return split

    def explain(self, pair: eos.Pair, first: float, second: float, region: int) -> str:
        if solver := self._any_pair if pair in PAIRS else self._search:
            return solver.explain(pair, first, second, region)
        refusal = self._ledger.recall(pair, first, second)
        return "" if refusal.reason == Reason.FOUND else self._ledger.words(refusal, pair, second)

    def at_fractions(self, mole_fractions: Array) -> eos.Compositions:
        return self._mixture.at_fractions(mole_fractions)

    def tangents(self, split: eos.Split) -> Array | None:
        return self.trust.flash.blend.tangents(split) if self.trust else super().tangents(split)

    # The short ways for one point would tell the log nothing.
    def point_solver(self, pair: eos.Pair) -> Callable[[float, float], eos.Solved] | None:
        if LOG.isEnabledFor(logging.DEBUG):
            return None
        if pair in PAIRS:
            return self._any_pair.point_solver(pair)
        solve = _point.solver(self.tables, self.limits.plain, pair)
        return self.trust.wrap(solve) if solve and self.trust else solve

    def point_splitter(
        self, pair: eos.Pair, molar_quality: bool = False
    ) -> Callable[[float, float], eos.Divided] | None:
        # At (T, p), a tiny glide needs the care that arrays get.
        if LOG.isEnabledFor(logging.DEBUG) or pair == "T,p":
            return None
        if pair in PAIRS:
            return None if molar_quality else self._any_pair.point_splitter(pair)
        if self.trust:
            return _point.splitter(self.trust, pair, molar_quality)
        return _point.lever(self.tables, self.limits.plain, pair)

    def point_energies(self) -> Callable[[float, float], eos.Energies]:
        return _point.energies(self.tables)
