"""From Typst sources, figures and values to a PDF, with no network and none of the machine's fonts."""

import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

from antighost.errors import InputError

NEEDS_TYPST = "The article needs the typst package: pip install typst. It is antighost's extra `article`."


def typeset(files: Iterable[str | Path]) -> bytes:
    """`files` are `article.typ` and all that it reads, each by its bare name."""
    try:
        import typst
    except ImportError:
        raise InputError(NEEDS_TYPST) from None

    with tempfile.TemporaryDirectory(prefix="antighost-") as folder:
        for file in files:
            shutil.copy(file, folder)
        try:
            return typst.compile(Path(folder, "article.typ"), format="pdf", ignore_system_fonts=True)
        except typst.TypstError as error:
            raise InputError(f"The article cannot be typeset. {error.diagnostic}") from None
