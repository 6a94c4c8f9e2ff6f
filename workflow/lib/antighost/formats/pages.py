"""HTML pages from templates. Whatever is put into one stays text."""

from collections.abc import Callable, Mapping
from importlib.resources import files
from typing import Any

import jinja2

from antighost.formats.printable import printable


def render(package: str, template: str, filters: Mapping[str, Callable[..., Any]], /, **values: Any) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"printable": printable, **filters}
    return environment.from_string(files(package).joinpath(template).read_text("utf-8")).render(values)
