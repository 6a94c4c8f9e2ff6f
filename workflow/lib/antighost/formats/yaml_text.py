"""YAML without the traps of version 1.1: sexagesimal integers, octals and exponents read as text."""

import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import yaml

from antighost.errors import InputError
from antighost.formats.text import read_text

MAX_YAML_BYTES = 4 * 2**20
MAX_YAML_VALUES = 1_000_000

_TAG = "tag:yaml.org,2002:"
_INTEGER = re.compile(r"[-+]?[0-9]+(?:_[0-9]+)*$")
_FLOAT = re.compile(
    r"(?:[-+]?(?:[0-9]+(?:_[0-9]+)*(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
    r"|[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$"
)


class _Loader(yaml.SafeLoader):
    def resolve(self, kind: type, value: str, implicit: tuple[bool, bool]) -> str:
        tag = super().resolve(kind, value, implicit)
        if kind is not yaml.ScalarNode or not implicit[0]:
            return tag
        if _INTEGER.match(value):
            return _TAG + "int"
        if _FLOAT.match(value):
            return _TAG + "float"
        return _TAG + "str" if tag in (_TAG + "int", _TAG + "float", _TAG + "value") else tag

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        try:
            return super().construct_object(node, deep)
        except (ValueError, KeyError, IndexError, AttributeError) as error:
            raise _problem(node, f"{str(node.value)[:60]!r} is not a valid value ({error})") from None

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        lines: dict[Hashable, int] = {}
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in lines:
                    raise _problem(key, f"the key {key.value!r} is already set on line {lines[key.value]}")
                lines[key.value] = key.start_mark.line + 1
        return node

    def construct_document(self, node: yaml.Node) -> Any:
        if _expanded_size(node, {}) > MAX_YAML_VALUES:
            raise _problem(node, f"aliases expand to more than {MAX_YAML_VALUES:,} values")
        return super().construct_document(node)


_Loader.add_constructor(_TAG + "int", lambda _, node: int(node.value, 10))


def read_yaml(path: str | Path) -> Any:
    """A YAML file's content, in which 1.4e9 is a float, 060 is sixty and -30:15:00 is text."""
    return parse_yaml(read_text(path, limit=MAX_YAML_BYTES), path)


def parse_yaml(text: str, source: str | Path) -> Any:
    """As `read_yaml`, for text that is already decoded. `source` names the file in messages."""
    try:
        # Text pasted from a web page is indented and spaced with no-break spaces.
        return yaml.load(text.replace("\u00a0", " "), _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        problem = error.problem or "not valid YAML"
        if error.context and error.context_mark and error.context_mark.line + 1 != line:
            problem += f" ({error.context} on line {error.context_mark.line + 1})"
        fix = "Use spaces, not tabs" if "'\\t'" in problem else "Correct the YAML there"
        raise InputError(f"{source}, line {line}: {problem}. {fix}.") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{source}, line {line}: YAML allows no control characters. Remove it.") from None
    except RecursionError:
        raise InputError(f"{source}: nested too deeply, or an alias holds itself. Flatten it.") from None


def _problem(node: yaml.Node, problem: str) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)


def _expanded_size(node: yaml.Node, sizes: dict[int, int]) -> int:
    if isinstance(node, yaml.ScalarNode):
        return 1
    if id(node) not in sizes:
        is_mapping = isinstance(node, yaml.MappingNode)
        children = [part for pair in node.value for part in pair] if is_mapping else node.value
        sizes[id(node)] = 1 + sum(_expanded_size(child, sizes) for child in children)
    return sizes[id(node)]
