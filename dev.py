"""Run etalambda from a checkout. Each command first sets up .venv, with pip alone.

python dev.py run ARGUMENTS       the etalambda command
python dev.py test [ARGUMENTS]    pytest
python dev.py floors [ARGUMENTS]  pytest on the lowest declared versions, in .venv-floors
python dev.py lint                ruff, mypy and the layers
python dev.py docs                build the manual into dist/site
python dev.py python ARGUMENTS    Python with every development tool, for the scripts
"""

import hashlib
import os
import re
import subprocess
import sys
import venv
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent
MEMBERS = [ROOT / "core", ROOT / "fluids", *(p.parent for p in ROOT.glob("plugins/*/*.toml"))]
PROJECT_FILES = [folder / "pyproject.toml" for folder in (ROOT, *sorted(MEMBERS))]
GROUPS = {
    "run": ["editable"],
    "test": ["editable", "test"],
    "floors": ["editable", "test"],
    "lint": ["editable", "test", "lint", "scripts"],
    "docs": ["editable", "test", "docs"],
    "python": ["editable", "test", "lint", "scripts"],
}
LINT = [
    ["-m", "ruff", "check", "."],
    ["-m", "ruff", "format", "--check", "."],
    ["-c", "from importlinter.cli import lint_imports_command as lint; lint()"],
    ["tools/check_types.py"],
]


def read(file: Path) -> dict[str, Any]:
    import tomllib

    return tomllib.loads(file.read_text("utf-8"))


def lowest_versions() -> list[str]:
    """Pin what the distributions depend on to its floor, or to the tests' own if that is higher."""

    def floors(requirements: list[str]) -> list[tuple[str, tuple[int, ...]]]:
        found = (re.match(r"([\w-]+)[^>]*>=([\d.]+)", text) for text in requirements)
        return [(m[1], tuple(map(int, m[2].split(".")))) for m in found if m]

    declared = []
    for project in (read(file)["project"] for file in PROJECT_FILES):
        extras = project.get("optional-dependencies", {}).values()
        declared += floors(sum(extras, project.get("dependencies", [])))
    names = {name for name, _ in declared if not name.startswith("etalambda")}
    highest = dict(sorted(declared + floors(read(PROJECT_FILES[0])["dependency-groups"]["test"])))
    return [f"{name}=={'.'.join(map(str, highest[name]))}" for name in sorted(names)]


def set_up(python: Path, groups: list[str], pins: list[str]) -> None:
    """Install whatever has not been installed since the project files last changed."""

    def pip_install(*arguments: str) -> None:
        command = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        # Few of the modules are ever imported, so Python compiles those when they are.
        command += ["--no-compile", *arguments, *pins]
        # stdout is kept for the command that the user asked for.
        subprocess.run(command, check=True, stdout=sys.stderr)

    environment = python.parents[1]
    contents = b"".join(bytes(file) + file.read_bytes() for file in PROJECT_FILES)
    digest = hashlib.sha256(contents).hexdigest()[:12]
    stamps = {group: environment / f"installed-{group}-{digest}" for group in groups}
    missing = [group for group in groups if not stamps[group].exists()]
    if not missing:
        return
    print(f"Setting up {environment.name}; this is done once.", file=sys.stderr)
    if not (python.exists() and any(environment.glob("*/pip*"))):
        venv.create(environment, with_pip=True, symlinks=os.name != "nt")
    requirements = read(PROJECT_FILES[0])["dependency-groups"]
    pip_install(*(requirement for group in missing for requirement in requirements[group]))
    if "editable" in missing:
        targets = [f"{MEMBERS[0]}[cli,compat,data]", *map(str, MEMBERS[1:])]
        pip_install("--no-build-isolation", *(f"--editable={target}" for target in targets))
    for group in missing:
        stamps[group].touch()


def main(command: str = "", *arguments: str) -> int:
    if command not in GROUPS:
        sys.exit(__doc__)
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("error: etalambda needs Python 3.11 or later")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    environment = ROOT / (".venv-floors" if command == "floors" else ".venv")
    python = environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    try:
        set_up(python, GROUPS[command], lowest_versions() if command == "floors" else [])
    except subprocess.CalledProcessError:
        sys.exit(f"error: setting up {environment.name} failed; the cause is printed above")
    if command == "run":
        return subprocess.call([python, "-m", "etalambda", *arguments])
    if command == "python":
        return subprocess.call([python, *arguments])
    # The workers fill the cores already. An old OpenBLAS also rounds otherwise on more threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    tests = [["-m", "pytest", *(arguments or ["--numprocesses=auto", "--maxprocesses=4"])]]
    steps = {"lint": LINT, "docs": [["-m", "zensical", "build", "--clean", "--strict"]]}.get(
        command, tests
    )
    statuses = [subprocess.call([python, *step], cwd=ROOT) for step in steps]
    return int(any(statuses))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
