"""What a run was made from: its settings and its commit."""

import hashlib
import json
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

FINGERPRINT_KEY = "settings"
_NOT_BEHIND_THE_NUMBERS = {"extensions", "studies", "peers", "benchmarks", "reference"}


def fingerprint(settings: Mapping[str, Any]) -> str:
    """Of the settings that the reference numbers depend on. How the spiral is shared out is not one."""
    relevant = {key: value for key, value in settings.items() if key not in _NOT_BEHIND_THE_NUMBERS}
    relevant["spiral"] = {key: value for key, value in relevant["spiral"].items() if key != "jobs"}
    return "sha256:" + hashlib.sha256(json.dumps(relevant, sort_keys=True).encode()).hexdigest()[:16]


def describes(reference: str | Path, settings: Mapping[str, Any]) -> bool:
    """Whether a reference file was made with these settings."""
    path = Path(reference)
    return path.is_file() and f"{FINGERPRINT_KEY},{fingerprint(settings)}," in path.read_text(
        encoding="utf-8"
    )


def commit_of(root: Path) -> str:
    """The checkout's commit, if the workflow runs from one."""
    if not (root / ".git").exists():
        return "none: not run from a checkout"
    command = [
        "git",
        "-C",
        str(root),
        "describe",
        "--always",
        "--abbrev=12",
        "--dirty= with uncommitted changes",
    ]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown"
