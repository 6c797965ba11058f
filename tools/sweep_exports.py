"""Export every named fluid as C, for Simscape and as a workbook, and check each file.

A fluid's usual range runs from its bubble point at 0.65 of the critical temperature to 1.25 times
the critical pressure, and up to 1.1 times the critical temperature. Where the command refuses that
range, the one that it advises must work. The exit status is 1 if any export fails.
"""

import argparse
import contextlib
import ctypes
import io
import operator
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ironcalc
import numpy as np
from scipy.io import loadmat

import etalambda as el
from etalambda._cli.app import run

LARGEST_C_FILE = 10e6
# Of the box, where a function may give NaN to keep its tolerance.
MOST_GIVEN_UP = 0.01
WORKBOOK_TOLERANCE = 3e-3
#: The workbook's columns of results, and their units in SI units.
COLUMNS = {"density": 1, "enthalpy": 1e3, "entropy": 1e3, "cp": 1e3}
COLUMNS |= {"viscosity": 1e-6, "conductivity": 1e-3, "prandtl": 1}
FIRST_ROW = 5
STRICT = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic"]
C_FIELDS = ["T", "density", "entropy", "surface_tension"] + [
    f"{side}.{name}"
    for side in ("liquid", "vapour")
    for name in ("viscosity", "conductivity", "density", "cp")
]

Ranges = dict[str, str]


class Failure(Exception):
    """An export that was refused, or a file that is wrong."""


def usual_ranges(fluid: el.Fluid) -> Ranges:
    equation = el.default_engine().equation_of_state(fluid)
    assert equation is not None
    critical = equation.critical_temperature
    cold = max(0.65 * critical, equation.min_temperature + 0.03 * critical)
    hot = min(1.1 * critical, equation.max_temperature - 0.5)
    # A few blends' cold liquid splits in two.
    while not el.si.locate(fluid, T=cold - 0.02 * critical, quality=0, invalid="nan").p > 0:
        cold += 0.01 * critical
    bubble = el.si.locate(fluid, T=cold, quality=0)
    p = np.array([bubble.p, min(1.25 * equation.critical_pressure, equation.max_pressure)])
    coldest, hottest = (
        el.si.locate(fluid, T=T, p=p, invalid="nan") for T in (cold - 0.02 * critical, hot)
    )
    ranges = {"T": f"{cold:.5g}:{np.floor(hot):g} K", "p": f"{p[0] / 1e5:.4g}:{p[1] / 1e5:.4g} bar"}
    for name in ("enthalpy", "internal_energy"):
        low, high = np.nanmax(getattr(coldest, name)), np.nanmin(getattr(hottest, name))
        ranges[name] = f"{low / 1e3:.4g}:{high / 1e3:.4g} kJ/kg"
    return ranges


def export(fluid: el.Fluid, ranges: Ranges, path: Path, *more: str) -> tuple[str, Ranges]:
    """Return what the command printed, and the ranges that it took."""
    for _ in range(2):
        names = {name: f"-{name}" if len(name) == 1 else f"--{name}" for name in ranges}
        options = [
            word for name in ranges for word in (names[name].replace("_", "-"), ranges[name])
        ]
        printed = io.StringIO()
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
            status = run(["export", fluid.name, *options, "-o", str(path), "--overwrite", *more])
        if status == 0:
            return printed.getvalue(), ranges
        advised = re.findall(r"'(.*?)'", printed.getvalue().partition("A range that works")[2])
        if not advised:
            break
        ranges = dict(zip(ranges, advised, strict=True))
    raise Failure(printed.getvalue().strip())


def check_c(fluid: el.Fluid, usual: Ranges, folder: Path, tolerance: float) -> tuple[str, Ranges]:
    """Read the command's own report and, where there is a compiler, call the file too."""
    path, wanted = folder / "fluid.c", {name: usual[name] for name in ("p", "enthalpy")}
    printed, ranges = export(fluid, wanted, path, "--tolerance", str(tolerance))
    rows = re.findall(r"^fluid_(\w+)_ph\(p, h\) +(\S+) % +(\S+) % +(\S+)", printed, re.M)
    errors = {name: float(error) for name, _, _, error in rows}
    slope = max(errors.pop("ddensity_dp"), errors.pop("ddensity_dh"))
    holes = [name for name, share, _, _ in rows[:3] if float(share)]
    given_up, size = max(float(row[2]) for row in rows) / 100, path.stat().st_size
    worst = max(errors, key=errors.__getitem__)
    found = (
        f"{size / 1e6:.1f} MB, error {errors[worst]:.1e} in {worst}, {slope:.1e} in a slope, "
        f"{100 * given_up:.2f} % given up"
    )
    if holes or errors[worst] > tolerance or given_up > MOST_GIVEN_UP or size > LARGEST_C_FILE:
        raise Failure(f"{found}, holes in {holes}")
    if shutil.which("cc"):
        found += f", {compiled_error(fluid, path, tolerance):.1e} compiled"
    return found, ranges


def compiled_error(fluid: el.Fluid, source: Path, tolerance: float) -> float:
    """Return the worst error on fresh states outside the neighbourhood of the critical point."""
    pattern = r"from (\S+) to (\S+) Pa and from (\S+) to (\S+) J"
    box, *near = np.array(re.findall(pattern, source.with_suffix(".h").read_text()), float)
    draw: Any = np.random.default_rng(1).uniform
    p, h, functions = np.exp(draw(*np.log(box[:2]), 1000)), draw(*box[2:], 1000), load(source)
    for p_low, p_high, h_low, h_high in near:
        kept = (p < p_low) | (p > p_high) | (h < h_low) | (h > h_high)
        p, h = p[kept], h[kept]
    exact = el.si.flash(fluid, p=p, enthalpy=h, invalid="nan")
    floors, worst = {"entropy": 8.314 / fluid.si.molar_mass}, 0.0
    for name in C_FIELDS:
        values = functions[f"{name.replace('.', '_')}_ph"](p, h)
        expected = operator.attrgetter(name)(exact)
        errors = np.abs(values - expected) / np.maximum(np.abs(expected), floors.get(name, 0))
        given_up = np.mean(np.isnan(values) & ~np.isnan(expected))
        worst = np.fmax.reduce(errors, initial=worst)
        if worst > tolerance or given_up > 2 * MOST_GIVEN_UP * (name not in C_FIELDS[:3]):
            raise Failure(f"compiled, {name} is {worst:.1e} off, {100 * given_up:.1f} % given up")
    return float(worst)


def names_in(source: Path) -> list[str]:
    return re.findall(r"^double (\w+)\(", source.with_suffix(".h").read_text(), re.M)


def load(source: Path) -> dict[str, Any]:
    """Compile an export, and return its functions without their prefix, for arrays."""
    # A library is loaded only once under one name.
    library = Path(tempfile.mkdtemp(dir=source.parent), "export.so")
    subprocess.run(["cc", *STRICT, "-shared", "-fPIC", source, "-o", library, "-lm"], check=True)
    compiled, functions = ctypes.CDLL(str(library)), {}
    for name in names_in(source):
        function = compiled[name]
        function.restype, function.argtypes = ctypes.c_double, [ctypes.c_double] * 2
        functions[name.partition("_")[2]] = np.vectorize(function, otypes=[float])
    return functions


def check_simscape(fluid: el.Fluid, usual: Ranges, folder: Path, _: float) -> tuple[str, Ranges]:
    path = folder / "fluid.mat"
    ranges = export(fluid, {name: usual[name] for name in ("p", "internal_energy")}, path)[1]
    struct = loadmat(path, simplify_cells=True)["fluid"]
    for name in ("liquid", "vapor"):
        phase = struct[name]
        if not all((phase[field] > 0).all() for field in ("v", "T", "nu", "k", "Pr")):
            raise Failure(f"the {name} has a value that is not positive")
        if not all((np.diff(phase[field], axis=0) > 0).all() for field in ("u", "s", "T")):
            raise Failure(f"the {name}'s u, s or T does not rise down a column")
    return f"{struct['n_sub']:g} of {len(struct['p'])} pressures subcritical", ranges


def check_workbook(fluid: el.Fluid, usual: Ranges, folder: Path, _: float) -> tuple[str, Ranges]:
    path = folder / "fluid.xlsx"
    ranges = export(fluid, {name: usual[name] for name in ("T", "p")}, path)[1]
    T_sides, p_sides = (list(map(float, ranges[name].split()[0].split(":"))) for name in "Tp")
    draw: Any = np.random.default_rng(0).uniform
    T, p = draw(*T_sides, 200), np.exp(draw(*np.log(p_sides), 200))
    rows = recalculated(path, {0: np.column_stack([T, p])})[0]
    exact = el.si.evaluate(fluid, T=T, p=1e5 * p, invalid="nan")
    given, worst = np.array([row[2] == "ok" for row in rows]), 0.0
    for column, (name, unit) in enumerate(COLUMNS.items(), 4):
        values = unit * np.array([row[column] for row in rows if row[2] == "ok"])
        errors = np.abs(values / getattr(exact, name)[given] - 1)
        worst = max(worst, np.nan_to_num(errors, nan=np.inf).max(initial=0))
    given_up = np.mean(~given & (exact.status == el.Status.OK))
    found = f"error {worst:.1e}, {100 * given_up:.1f} % given up"
    if worst > WORKBOOK_TOLERANCE or given_up > 2 * MOST_GIVEN_UP:
        raise Failure(found)
    return found, ranges


def recalculated(path: Path, typed: dict[int, Any]) -> dict[int, list[list[Any]]]:
    """Type rows of inputs on each numbered sheet, and return them as IronCalc completes them."""
    book = ironcalc.load_from_xlsx(str(path))
    for sheet, rows in typed.items():
        for row, inputs in enumerate(rows, FIRST_ROW):
            for column, value in enumerate(inputs, 1):
                book.set_user_input(sheet, row, column, str(value))
    book.evaluate()
    return {
        sheet: [
            [book.get_cell_value(sheet, FIRST_ROW + row, column) for column in range(1, 22)]
            for row in range(len(rows))
        ]
        for sheet, rows in typed.items()
    }


CHECKS: dict[str, Callable[[el.Fluid, Ranges, Path, float], tuple[str, Ranges]]] = {
    "c": check_c,
    "mat": check_simscape,
    "xlsx": check_workbook,
}


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fluids", nargs="*", help="by default all named ones")
    parser.add_argument("--sample", type=int, help="take so many of them at random")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--formats", nargs="+", choices=CHECKS, default=list(CHECKS))
    parser.add_argument("--tolerance", type=float, default=1e-4, help="of the C files")
    options = parser.parse_args(arguments)
    fluids = list(map(el.fluid, options.fluids)) or sorted(el.fluids(), key=lambda f: f.name)
    if options.sample:
        fluids = random.Random(options.seed).sample(fluids, options.sample)

    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for fluid in fluids:
            usual = usual_ranges(fluid)
            for suffix in options.formats:
                try:
                    found, ranges = CHECKS[suffix](fluid, usual, Path(folder), options.tolerance)
                    if not ranges.items() <= usual.items():
                        found += f", in the advised range {' with '.join(ranges.values())}"
                except Failure as failure:
                    found, failures = f"FAILED: {failure}", failures + 1
                print(f"{fluid.name:14} {suffix:5} {found}", flush=True)
    print(f"{failures} of {len(fluids) * len(options.formats)} exports failed.")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
