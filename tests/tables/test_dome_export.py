"""`etalambda export` in (p, h): the compiled C file against the library."""

import operator
import re
import shutil
import subprocess

import numpy as np
import pytest
from sweep_exports import C_FIELDS, STRICT, load, names_in

import etalambda as el
from etalambda._cli.app import run

pytestmark = [
    pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler"),
    pytest.mark.filterwarnings("ignore:invalid value encountered"),
]


@pytest.fixture(scope="module")
def source(from_the_manual):
    return from_the_manual("r454c.c")


@pytest.fixture(scope="module")
def r454c(source):
    return load(source)


@pytest.fixture(scope="module")
def co2_source(tmp_path_factory):
    source = tmp_path_factory.mktemp("export") / "co2.c"
    box = ["-p", "60:90 bar", "--enthalpy", "100:300 kJ/kg", "--reference-state", "ASHRAE"]
    assert run(["export", "CO2", *box, "--tolerance", "1e-2", "-o", str(source)]) == 0
    return source


@pytest.fixture(scope="module")
def states():
    """Half lie from 1 J/kg to 3 kJ/kg from a bubble or dew point."""
    random = np.random.default_rng(5)
    p, h = np.exp(random.uniform(*np.log([1e5, 40e5]), 4000)), random.uniform(150e3, 500e3, 4000)
    line = el.si.locate("R454C", p=p[::2], quality=random.integers(0, 2, 2000)).enthalpy
    h[::2] = np.maximum(
        line + random.choice([-1, 1], 2000) * 10 ** random.uniform(0, 3.5, 2000), 150e3
    )
    p[:4], h[:4] = [1e5, 1e5, 40e5, 40e5], [150e3, 500e3] * 2
    return p, h


def test_every_function_follows_the_library(r454c, source, states):
    assert source.stat().st_size < 10e6
    exact = el.si.flash("R454C", p=states[0], enthalpy=states[1])
    for name in C_FIELDS:
        values = r454c[f"{name.replace('.', '_')}_ph"](*states)
        np.testing.assert_allclose(values, operator.attrgetter(name)(exact), 1e-4, err_msg=name)
    np.testing.assert_allclose(r454c["quality_ph"](*states), exact.quality, 0, 1e-4)
    for letter, pair in (("p", ("p", "enthalpy")), ("h", ("enthalpy", "p"))):
        slope = r454c[f"ddensity_d{letter}_ph"](*states)
        np.testing.assert_allclose(slope, exact.derivative("density", *pair), 5e-4)


def test_the_inverses_are_the_tables_own(r454c, states):
    p, h = states
    for pair, name in (("pT", "T"), ("ps", "entropy")):
        found = r454c[f"enthalpy_{pair}"](p, r454c[f"{name}_ph"](p, h))
        np.testing.assert_allclose(found, h, rtol=1e-11)
    quality = np.resize([0, 1e-9, 0.3, 1], 400)
    p = np.linspace(2e5, 40e5, 400)
    h = r454c["enthalpy_pq"](p, quality)
    np.testing.assert_allclose(r454c["quality_ph"](p, h), quality, 0, 1e-12)
    assert (r454c["liquid_cp_ph"](p, h) + r454c["vapour_cp_ph"](p, h) > 0).all()
    for pair, beyond in (("pT", [200, 500]), ("ps", [0, 9e3]), ("pq", [-0.1, 1.1])):
        assert np.isnan(r454c[f"enthalpy_{pair}"](5e5, [*beyond, np.nan, np.inf, -np.inf])).all()


def test_outside_the_box_all_is_nan(r454c):
    p = [0.99e5, 40.1e5, 0, -1, np.nan, np.inf, 5e5, 5e5, 5e5, 5e5]
    h = [300e3] * 6 + [149e3, 501e3, np.nan, -np.inf]
    assert len(r454c) == 18
    for function in r454c.values():
        assert np.isnan(function(p, h)).all()


def test_there_is_no_hole_at_the_critical_point_and_the_header_states_its_error(co2_source):
    co2, header = load(co2_source), co2_source.with_suffix(".h").read_text()
    assert "Zero of enthalpy and entropy: ASHRAE" in header
    near = re.search(r"critical point, from (\S+) to (\S+) Pa and from (\S+) to (\S+) J", header)
    p_low, p_high, h_low, h_high = map(float, near.groups())
    p, h = np.meshgrid(np.linspace(p_low, p_high, 30), np.linspace(h_low, h_high, 30))
    exact = el.si.flash("CO2", p=p, enthalpy=h, reference_state="ASHRAE", properties=())
    for name in ("T", "density", "entropy"):
        stated = float(re.search(rf"(\S+) in {name}", header)[1])
        np.testing.assert_allclose(co2[f"{name}_ph"](p, h), getattr(exact, name), 1.5 * stated)
    assert (co2["ddensity_dp_ph"](p, h) > 0).all()
    for pressure in (65e5, 73.7e5, 85e5):
        T = co2["T_ph"](pressure, h[:, 0])
        np.testing.assert_allclose(co2["T_ph"](pressure, co2["enthalpy_pT"](pressure, T)), T, 1e-11)


def test_the_report_is_not_spoilt_by_wet_states_that_count_as_saturated(tmp_path, capsys):
    dew = el.si.locate("R134a", p=2e5, quality=1).enthalpy
    box = ["-p", "2:2.01 bar", "--enthalpy", f"{dew - 100:.0f}:{dew + 200:.0f} J/kg"]
    assert run(["export", "R134a", *box, "-o", str(tmp_path / "edge.c")]) == 0
    errors = re.findall(r"^edge_\w+_ph\(p, h\).*% +(\S+)", capsys.readouterr().out, re.M)
    assert len(errors) == 15
    assert max(map(float, errors)) < 1e-4


def test_the_sanitizers_find_nothing(co2_source):
    calls = "".join(f"sum += {name}(p[i], x[j]) > 0;" for name in names_in(co2_source))
    wild = "NAN, INFINITY, -INFINITY, 0, -1, 1e308, 5e-324"
    program = co2_source.with_name("main.c")
    program.write_text(
        '#include <math.h>\n#include "co2.h"\nint main(void) { long sum = 0;'
        f"double p[99] = {{{wild}}}, x[99] = {{{wild}, 1, 0.5, 300, 900}};"
        "for (int k = 0; k <= 87; k++) p[k + 11] = 60e5 + 30e5 * k / 87;"
        "for (int k = 0; k <= 87; k++) x[k + 11] = 100e3 + 200e3 * k / 87;"
        f"for (int i = 0; i < 99; i++) for (int j = 0; j < 99; j++) {{ {calls} }}"
        "return sum < 50000; }\n"
    )
    checks = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
    binary = program.with_suffix("")
    subprocess.run(["cc", *STRICT, *checks, program, co2_source, "-o", binary, "-lm"], check=True)
    environment = {"ASAN_OPTIONS": "detect_leaks=0"}
    done = subprocess.run([binary], capture_output=True, text=True, env=environment)
    assert (done.returncode, done.stderr) == (0, "")


def test_the_manuals_evaporator_conserves_mass(source, run_the_manuals_program):
    _, _, charge, by_the_flows = np.reshape(run_the_manuals_program("c", source.parent), (-1, 4)).T
    assert charge[-1] > 1.04 * charge[0]
    np.testing.assert_allclose(by_the_flows, charge, rtol=1e-6)


@pytest.mark.skipif(not shutil.which("gfortran"), reason="there is no gfortran")
def test_the_manuals_fortran_runs(source, run_the_manuals_program):
    exact = el.si.flash("R454C", p=5e5, enthalpy=300e3).density
    assert run_the_manuals_program("fortran", source.parent) == pytest.approx([exact], abs=0.05)
