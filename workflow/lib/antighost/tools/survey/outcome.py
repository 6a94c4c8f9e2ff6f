"""How one row ended, as its job leaves it for the merge."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from antighost.formats.tables import write_text

_FILE, _FAILED = "outcome.json", "failed.txt"


@dataclass(frozen=True)
class Outcome:
    """`cause` says why there are no verdicts, and is empty if there are."""

    cause: str = ""
    warnings: list[str] = field(default_factory=list)

    def write(self, folder: Path) -> None:
        if self.cause:
            write_text(folder / _FAILED, f"{self.cause}\n")
        write_text(folder / _FILE, json.dumps(asdict(self)))

    @classmethod
    def read(cls, folder: Path) -> Self:
        return cls(**json.loads((folder / _FILE).read_bytes()))
