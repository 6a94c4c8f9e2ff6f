"""A virtual environment for each package from PyPI, whose pins would clash with ours and each other's."""

import sys
from pathlib import Path

from antighost.validation.peers.programs import PeerError, run_program


def python(environment: str | Path) -> list[str]:
    """The command for an environment's interpreter, isolated from PYTHONPATH and the user's packages."""
    interpreter = Path(environment).absolute() / "bin" / "python"
    if not interpreter.exists():
        raise PeerError(f"{environment}: holds no working Python. Delete it, and run `snakemake peers`.")
    return [str(interpreter), "-I"]


def install(requirements: str | Path, environment: str | Path) -> None:
    """Make the environment anew, with exactly the packages that the file pins."""
    run_program("venv", [sys.executable, "-m", "venv", "--clear", environment], Path.cwd())
    pip = [*python(environment), "-m", "pip", "install", "--no-input", "--no-deps", "--no-compile"]
    run_program(f"Installing {requirements}", [*pip, "--requirement", requirements], Path.cwd())


def installed_version(environment: str | Path, distribution: str) -> str:
    program = "import sys, importlib.metadata as m; print(m.version(sys.argv[1]))"
    command = [*python(environment), "-c", program, distribution]
    return run_program(f"Asking for the version of {distribution}", command, Path.cwd()).strip()
