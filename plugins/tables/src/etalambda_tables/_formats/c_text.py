"""The text of a C99 file and its header, and the report of what their functions cover."""

from __future__ import annotations

import math
import re
import string
from collections.abc import Iterable, Mapping
from importlib import resources
from typing import Any, NamedTuple

import numpy as np

import etalambda as el
from etalambda import Array

# With no star, slash, backslash or question mark, text cannot end a comment or join two lines.
_UNSAFE_IN_A_COMMENT = re.compile(r"[^A-Za-z0-9 .,:;%&+=()\[\]_-]")


class Coverage(NamedTuple):
    """What a sample of fresh states shows of one function."""

    #: The share of the sample at which the function returns NaN.
    missing: float
    #: The part of that share at which the library has a value.
    given_up: float
    largest_error: float

    @classmethod
    def of(cls, values: Array, exact: Array, floor: float = 0.0) -> Coverage:
        """An error is relative to the exact value, or to `floor` where that is smaller."""
        missing = np.isnan(values)
        errors = (np.abs(values - exact) / np.maximum(np.abs(exact), floor))[~missing]
        # A value where the library has none is as wrong as can be.
        largest = np.nan_to_num(errors, nan=np.inf, posinf=np.inf).max(initial=0.0)
        return cls(float(missing.mean()), float((missing & ~np.isnan(exact)).mean()), largest)


class Function(NamedTuple):
    """One exported function. Its name lacks the file's prefix."""

    name: str
    arguments: tuple[str, ...]
    #: What it returns, in words and as C.
    meaning: str
    expression: str
    origin: str = ""
    coverage: Coverage | None = None


class Export(NamedTuple):
    #: The name of its templates.
    kind: str
    #: The lines above the table of functions.
    summary: list[str]
    layout: Mapping[str, int]
    #: Each array's numbers, and how many digits of them to write.
    arrays: Mapping[str, tuple[Array, int]]
    functions: list[Function]


def identifier(stem: str) -> str:
    """Return a name that C and MATLAB allow, from the name of the file."""
    word = re.sub(r"[^A-Za-z0-9]+", "_", stem).strip("_")
    return word if word[:1].isalpha() else f"fluid_{word}".rstrip("_")


def digits_for(tolerance: float) -> int:
    """Rounded so, a cell's coefficient moves a value by less than a thousandth of the tolerance."""
    return max(9, 6 - math.floor(math.log10(tolerance)))


def percent(share: float) -> str:
    return f"{100 * share:.2f} %"


def report(exported: Export, prefix: str) -> list[str]:
    """Return the lines that say what each function covers."""
    rows = [("function", "NaN", "of it to keep the tolerance", "largest error", "from")]
    for function in exported.functions:
        if function.coverage:
            missing, given_up, error = function.coverage
            call = f"{prefix}_{function.name}({', '.join(function.arguments)})"
            rows.append(
                (call, percent(missing), percent(given_up), f"{error:.1e}", function.origin)
            )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        *exported.summary,
        "",
        *("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows),
    ]


def header_and_source(exported: Export, prefix: str) -> tuple[str, str]:
    lines = [f"etalambda {el.__version__}", *report(exported, prefix)]
    signatures = [
        (f"double {prefix}_{own.name}({', '.join(f'double {a}' for a in own.arguments)})", own)
        for own in exported.functions
    ]
    parts = {
        "first_line": "/* Written by etalambda export. */",
        "prefix": prefix,
        "report": "\n".join(f" * {_UNSAFE_IN_A_COMMENT.sub('_', line)}".rstrip() for line in lines),
        "prototypes": "\n".join(f"{head}; /* {own.meaning} */" for head, own in signatures),
        "layout": ",\n    ".join(f"{name} = {value}" for name, value in exported.layout.items()),
        "arrays": "\n\n".join(_array(name, *own) for name, own in exported.arrays.items()),
        "functions": "\n".join(
            f"{head} {{ return {own.expression}; }}" for head, own in signatures
        ),
        "cubic": _template("cubic.c"),
        "descent": _template("descent.c"),
    }
    header, source = (string.Template(_template(f"{exported.kind}.{end}")) for end in "hc")
    return header.substitute(parts), source.substitute(parts)


def constants(module: Any, names: str) -> dict[str, int]:
    return {name: getattr(module, name) for name in names.split()}


def _template(name: str) -> str:
    return (resources.files(__package__) / f"{name}.in").read_text("ascii")


def _array(name: str, numbers: Array, digits: int) -> str:
    # C has no empty arrays, and no literal for infinity.
    finite: Iterable[float] = np.minimum(numbers, 1e300).tolist()
    text = ",".join(map(f"%.{digits}g".__mod__, finite)) or "0"
    lines = "\n    ".join(re.findall(r"\S.{0,94}(?:,|$)", text))
    return f"static const double {name}[] = {{\n    {lines}\n}};"
