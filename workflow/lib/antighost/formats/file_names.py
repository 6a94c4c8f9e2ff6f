"""Users' names as the names of files."""

import hashlib
import os
import re

SAFE_PATTERN = r"[A-Za-z0-9_][A-Za-z0-9_.+-]*"
_LONGEST = 80


def digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:12]


def file_name(name: str) -> str:
    """The name itself, if it is safe in a path, a shell and a link. Else its safe part and a checksum."""
    if re.fullmatch(SAFE_PATTERN, name) and len(name) <= _LONGEST:
        return name
    return f"{re.sub('[^A-Za-z0-9]+', '_', name)[:40]}-{digest(name)}"
