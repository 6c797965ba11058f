"""A table in (p, h) against the library, at states that it was not built from."""

import functools
import operator
import pickle
import re

import dask.array as da
import numpy as np
import pandas as pd
import pytest

import etalambda as el
from etalambda_tables import tabulate
from etalambda_tables._formats import c_ph

#: In bar and kJ/kg, and the tolerance.
BOXES = {"R448A": (2, 20, 180, 450, 1e-4), "R744": (20, 120, 170, 500, 3e-3)}
OF_A_PHASE = ("viscosity", "conductivity", "density", "cp")
FIELDS = ("T", "density", "entropy", "internal_energy", "surface_tension")
FIELDS += tuple(f"{side}.{name}" for side in ("liquid", "vapour") for name in OF_A_PHASE)


def table_of(fluid, p_low, p_high, h_low, h_high, tolerance=1e-3, **options):
    p, h = el.Quantity([p_low, p_high], "bar"), el.Quantity([h_low, h_high], "kJ/kg")
    return tabulate(fluid, p=p, enthalpy=h, tolerance=tolerance, **options)


@functools.cache
def usual(fluid):
    return table_of(fluid, *BOXES[fluid])


def fresh_states(table, box, count=4000):
    """Half lie from 10 J/kg to 3 kJ/kg from a bubble or dew point, and four in the corners."""
    random = np.random.default_rng(3)
    p, h = 1e5 * np.exp(random.uniform(*np.log(box[:2]), count)), random.uniform(*box[2:4], count)
    options = {"reference_state": table.reference_state, "properties": (), "invalid": "nan"}
    line = el.si.flash(table.fluid, p=p, quality=random.integers(0, 2, count), **options).enthalpy
    near = line / 1e3 + random.choice([-1, 1], count) * 10 ** random.uniform(-2, 0.5, count)
    h = 1e3 * np.where((near > box[2]) & (near < box[3]) & (np.arange(count) % 2 == 0), near, h)
    p[:4], h[:4] = 1e5 * np.repeat(box[:2], 2), 1e3 * np.tile(box[2:4], 2)
    p_low, p_high, h_low, h_high = table.near_critical or (0, 0, 0, 0)
    kept = (p < p_low) | (p > p_high) | (h < h_low) | (h > h_high)
    return {"p": p[kept], "enthalpy": h[kept]}


def assert_follows_the_library(table, states, model=None):
    options = {"model": model, "reference_state": table.reference_state}
    exact = el.si.flash(table.fluid, invalid="nan", **states, **options)
    ours = table.si.flash(invalid="nan", **states)
    for name in FIELDS:
        values, expected = map(operator.attrgetter(name), (ours, exact))
        floor = {"entropy": 1e-2, "internal_energy": 1.0}.get(name, 0.0)
        np.testing.assert_allclose(values, expected, table.tolerance, floor, err_msg=name)
    for name in ("quality", "vapour_volume_fraction"):
        np.testing.assert_allclose(getattr(ours, name), getattr(exact, name), 0, table.tolerance)
    assert (ours.phase == exact.phase).all()
    assert (ours.status == exact.status).all()
    return ours, exact


@pytest.mark.parametrize("fluid", BOXES)
def test_every_field_and_slope_holds_on_fresh_states(fluid):
    table = usual(fluid)
    ours, exact = assert_follows_the_library(table, fresh_states(table, BOXES[fluid]))
    assert {"liquid", "two-phase", "vapour"} <= set(ours.phase)
    for pair in (("p", "enthalpy"), ("enthalpy", "p")):
        slopes = (state.derivative("density", *pair) for state in (ours, exact))
        np.testing.assert_allclose(*slopes, rtol=5 * table.tolerance)


@pytest.mark.parametrize(
    ("fluid", "box"),
    [
        ("R134a", (10, 60, 150, 220)),  # liquid alone
        ("R744", (1, 30, 460, 600)),  # vapour alone, from below the triple point
        ("R134a", (2, 4, 250, 300)),  # within the dome
        ("R744", (90, 100, 250, 450)),  # above it
        ("R718", (0.007, 0.1, 10, 2600)),  # from just above the triple point
    ],
)
def test_a_box_need_not_enclose_the_dome(fluid, box):
    table = table_of(fluid, *box)
    assert table.near_critical is None
    assert_follows_the_library(table, fresh_states(table, box, 500))


def test_the_library_is_asked_for_few_states(monkeypatch):
    table, asked = usual("R448A"), []
    states, flash = fresh_states(table, BOXES["R448A"]), type(el.default_engine().si).flash

    def counted(self, fluid, **given):
        asked.append(len(given["p"]))
        return flash(self, fluid, **given)

    monkeypatch.setattr(type(el.default_engine().si), "flash", counted)
    state = table.si.flash(**states)
    for name in ("T", "density", "entropy"):
        getattr(state, name)
    assert not asked
    for name in FIELDS:
        operator.attrgetter(name)(state)
    assert max(asked, default=0) < 0.1 * len(state.T)


def steepest_change(table, p, h):
    """Of T and density along a path: the largest step, and the largest change of a slope."""
    state = table.si.flash(p=p, enthalpy=h)
    steps = [np.abs(np.diff(np.log(values))).max() for values in (state.T, state.density)]
    slopes = [
        state.derivative(name, *pair)
        for name in ("T", "density")
        for pair in (("p", "enthalpy"), ("enthalpy", "p"))
    ]
    return max(steps), max(np.abs(np.diff(own)).max() / np.abs(own).max() for own in slopes)


def test_values_are_continuous_everywhere_and_slopes_within_a_region():
    table = usual("R744")
    p_low, p_high, h_low, h_high = table.near_critical
    assert p_low < 73.773e5 < p_high < 1.025 * p_low
    assert h_high - h_low < 50e3

    def largest_changes(p, h):
        # A jump would stay the same when the steps are made finer.
        paths = [(np.linspace(*p, count), np.linspace(*h, count)) for count in (10_000, 80_000)]
        coarse, fine = (steepest_change(table, *path) for path in paths)
        return np.divide(fine, coarse)

    for p in (25e5, 73.2e5, 73.8e5):
        assert largest_changes((p, p), (170e3, 500e3))[0] < 0.15
    assert largest_changes((20e5, 120e5), (330e3, 330e3))[0] < 0.15
    for p, h in [((30e5, 120e5), (175e3, 175e3)), ((20e5, 120e5), (450e3, 450e3))]:
        assert (largest_changes(p, h) < 0.15).all()
    for p in (75e5, 100e5):
        assert (largest_changes((p, p), (170e3, 500e3)) < 0.15).all()


@pytest.mark.parametrize("of", ["density", "T", "entropy", "internal_energy"])
def test_a_derivative_is_that_of_the_tables_own_values(of):
    table = usual("R744")
    random = np.random.default_rng(4)
    p, h = np.r_[random.uniform(21e5, 119e5, 200), 73.7e5], random.uniform(171e3, 499e3, 201)
    h[-1] = 335e3
    state = table.si.flash(p=p, enthalpy=h)
    for pair, dp, dh in ((("p", "enthalpy"), 0.5, 0), (("enthalpy", "p"), 0, 0.05)):
        high, low = (
            getattr(table.si.flash(p=p + k * dp, enthalpy=h + k * dh), of) for k in (1, -1)
        )
        slope = (high - low) / (2 * (dp + dh))
        np.testing.assert_allclose(
            state.derivative(of, *pair), slope, 1e-6, 1e-7 * abs(slope).max()
        )


def test_other_derivatives_and_those_that_are_not_defined():
    given = {"p": 8e5, "enthalpy": 300e3}
    ours, exact = usual("R448A").si.flash(**given), el.si.flash("R448A", **given)
    for variables in [("T", "p", "quality"), ("p", "density", "entropy"), ("enthalpy", "T", "p")]:
        assert ours.derivative(*variables) == pytest.approx(exact.derivative(*variables), rel=1e-3)
    wet = {"p": 40e5, "enthalpy": [180e3, 300e3]}
    with pytest.raises(el.StateError, match="index 1"):
        usual("R744").si.flash(**wet).derivative("enthalpy", "T", "p")
    cp = usual("R744").si.flash(**wet, invalid="nan").derivative("enthalpy", "T", "p")
    assert np.isnan(cp).tolist() == [False, True]
    with pytest.raises(el.StateError, match="pressure"):
        ours.derivative("density", "pressure", "enthalpy")


def test_the_critical_point_has_close_values_and_the_librarys_phases():
    table = usual("R744")
    p_low, p_high, h_low, h_high = table.near_critical
    states = {
        "p": np.linspace(p_low, p_high, 15)[:, None],
        "enthalpy": np.linspace(h_low, h_high, 9),
    }
    assert_follows_the_library(table, states)


def test_the_cap_grows_where_an_equation_has_a_second_critical_point():
    box = (36, 44, 310, 380)
    table = table_of("R452C", *box, tolerance=1e-2)
    assert 36e5 < table.near_critical[0] < 39e5
    assert_follows_the_library(table, fresh_states(table, box, 300))


def test_the_rest_of_a_flash_and_states_outside_the_box_are_the_librarys():
    states = {"p": [1e5, 8e5, 8e5, 30e5], "enthalpy": [300e3, 300e3, 440e3, 300e3]}
    ours, exact = assert_follows_the_library(usual("R448A"), states)
    assert ours.T[0] == pytest.approx(exact.T[0], rel=1e-12)
    np.testing.assert_allclose(
        ours.liquid.mole_fractions["R32"], exact.liquid.mole_fractions["R32"]
    )
    np.testing.assert_allclose(ours.vapour.prandtl, exact.vapour.prandtl, rtol=1e-4)
    np.testing.assert_allclose(ours.vapour.speed_of_sound, exact.vapour.speed_of_sound)
    np.testing.assert_allclose(*(s.uncertainty["surface_tension"] for s in (ours, exact)))
    assert (ours.model, ours.notes, ours.fluid) == (exact.model, exact.notes, exact.fluid)
    with pytest.raises(AttributeError):
        _ = ours.viscosity

    bad = {"p": [8e5, 8e5, -1.0, np.nan], "enthalpy": 300e3}
    with pytest.raises(el.StateError, match="index 2; 2 of 4"):
        usual("R448A").si.flash(**bad)
    state = usual("R448A").si.flash(**bad, invalid="nan")
    assert np.isnan(state.entropy).tolist() == [False, False, True, True]


def test_units_containers_pickles_and_changed_inputs():
    table, h = usual("R448A"), np.array([200e3, 300e3, 440e3])
    expected = table.si.flash(p=8e5, enthalpy=h).density
    early = table.si.flash(p=8e5, enthalpy=(changed := h.copy()))
    changed[:] = 250e3
    assert (early.density == expected).all()
    one, same = (table.si.flash(p=800_000, enthalpy=own) for own in (300e3, [300e3]))
    for name in ("T", "density", "entropy", "liquid.viscosity"):
        read = operator.attrgetter(name)
        assert read(one) == pytest.approx(read(same)[0], rel=1e-13)
    for pair in (("p", "enthalpy"), ("enthalpy", "p"), ("p", "entropy")):
        assert [one.derivative("density", *pair)] == pytest.approx(
            same.derivative("density", *pair)
        )
    assert one.phase == "two-phase"
    assert table.si.flash(p=8e5, enthalpy=[]).density.shape == (0,)
    state = table.flash(p="8 bar", enthalpy=el.Quantity(h / 1e3, "kJ/kg"))
    assert state.density.m_as("kg/m^3") == pytest.approx(expected, rel=1e-12)
    assert state.derivative("density", "p", "enthalpy").check("[time]**2/[length]**2")
    assert state.liquid.viscosity.check("[pressure]*[time]")
    series = table.si.flash(p=8e5, enthalpy=pd.Series(h, list("abc"))).density
    assert series["b"] == expected[1]
    lazy = table.si.flash(p=8e5, enthalpy=da.from_array(h, chunks=2)).density
    assert lazy.compute() == pytest.approx(expected, rel=1e-4)
    assert (pickle.loads(pickle.dumps(table)).si.flash(p=8e5, enthalpy=h).density == expected).all()
    many = table.si.flash(p=8e5, enthalpy=np.resize(h, 150_000))
    assert (many.density[-3:] == expected).all()
    assert np.isnan(many.liquid.cp[-3:]).tolist() == [False, False, True]


def test_a_model_of_one_composition_at_a_time_is_asked_for_few(monkeypatch):
    mixtures = set()

    def compute(state):
        mixtures.add(state.fluid.name)
        return 10 + state.density / 10 + 300 * state.molar_mass

    own = {"compute": compute, "unit": "uPa*s", "citations": "-", "uncertainty": 0.1}
    box = (4, 6, 200, 420)
    table = table_of("R454C", *box, 1e-4, model=el.Model(name="own", **own))
    assert 10 < len(mixtures) < 100

    states, twin = fresh_states(table, box), el.Model(name="twin", any_composition=True, **own)
    exact, ours = el.si.flash("R454C", **states, model=twin), table.si.flash(**states)
    for field in map(operator.attrgetter, ("liquid.viscosity", "vapour.viscosity")):
        np.testing.assert_allclose(field(ours), field(exact), 1e-4)

    monkeypatch.setattr(c_ph, "_SLOW_POINTS", 6)
    found = {own.name: own.coverage for own in c_ph.export(table._fields).functions}
    assert 0 < found["liquid_viscosity_ph"].largest_error < 1e-4
    assert len(mixtures) < 150


def test_a_rough_model_of_one_phase_and_another_zero():
    model = el.Model(
        name="own",
        compute=lambda state: 100 + np.abs(state.T - 270.3),
        unit="uPa*s",
        citations="-",
        uncertainty=0.1,
        phases="liquid",
    )
    box = (2, 6, 20, 280)
    table = table_of("R134a", *box, model=model, reference_state="ASHRAE")
    assert_follows_the_library(table, fresh_states(table, box, 1000), model)
    state = table.si.flash(p=3e5, enthalpy=150e3)
    assert state.liquid.viscosity > 100e-6
    with pytest.raises(el.StateError, match="own"):
        _ = state.vapour.viscosity


@pytest.mark.parametrize(
    ("fluid", "box"), [("R744", (1, 10, 150, 450)), ("R1234yf", (10, 20, -200, 900))]
)
def test_a_box_out_of_range_is_refused_with_one_that_works(fluid, box):
    with pytest.raises(el.StateError, match="leaves the fluid's range") as error:
        table_of(fluid, *box)
    advised = re.search(r"p '(.*):(.*) bar' with enthalpy '(.*):(.*) kJ/kg'", str(error.value))
    table_of(fluid, *map(float, advised.groups()), tolerance=0.1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"T": ("250 K", "300 K")}, "T and p, or p and enthalpy"),
        ({"enthalpy": None}, "T and p, or p and enthalpy"),
        ({"enthalpy": (2e5, 3e5)}, "no unit"),
        ({"enthalpy": "200 kJ/kg"}, "pair"),
        ({"enthalpy": ("300 kJ/kg", "200 kJ/kg")}, "higher"),
        ({"p": ("0 bar", "2 bar")}, "above zero"),
        ({"reference_state": "nope"}, "nope"),
        ({"model": "nope"}, "nope"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    box = {"p": ("2 bar", "3 bar"), "enthalpy": ("250 kJ/kg", "300 kJ/kg")}
    with pytest.raises(el.EtalambdaError, match=cause):
        tabulate("R134a", **{**box, **arguments})
