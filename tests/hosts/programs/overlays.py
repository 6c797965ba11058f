"""Host packages, each installed once into a folder that goes in front of the environment.

Their pins of CoolProp clash with each other and with the oracle's. Whatever else they need is in
the environment already.
"""

import contextlib
import hashlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

REQUIREMENTS = {
    "tespy": ["tespy==0.11.3", "tabulate==0.10.0"],
    "vclibpy": ["vclibpy==0.1.2", "ctREFPROP==0.10.5"],
    "pyfluids": ["pyfluids==4.0.0", "coolprop==8.0.0"],
    "coolprop-7.1": ["coolprop==7.1.0"],
}


def folder(name):
    digest = hashlib.sha256(repr(REQUIREMENTS[name]).encode()).hexdigest()[:8]
    overlay = Path(sys.prefix, "overlays", f"{name}-{digest}")
    if not overlay.exists():
        overlay.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=overlay.parent) as work:
            draft = Path(work, "draft")
            pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-compile"]
            subprocess.run([*pip, "--target", draft, *REQUIREMENTS[name]], check=True)
            with contextlib.suppress(OSError):  # another worker was faster
                draft.rename(overlay)
    return overlay


def python(name, *arguments, cwd=None):
    """Run Python with an overlay, and return what it printed."""
    path = os.pathsep.join(filter(None, (str(folder(name)), os.environ.get("PYTHONPATH"))))
    environment = os.environ | {"PYTHONPATH": path, "MPLBACKEND": "Agg"}
    command = [sys.executable, *arguments]
    done = subprocess.run(command, env=environment, cwd=cwd, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stdout + done.stderr)
    return done.stdout
