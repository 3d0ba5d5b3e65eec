"""How `pybabel extract` finds the texts to translate. babel.cfg names these functions.

Babel's own extractors miss a call inside another's arguments, and a method in a template.
"""

import ast
import tomllib
from collections.abc import Iterator
from typing import Any, BinaryIO

from jinja2 import Environment, nodes

Found = Iterator[tuple[int, str, tuple[str, ...], list[str]]]
"""A line, the function of gettext that the call stands for, its texts, and comments."""


def in_python(file: BinaryIO, *_: object, options: dict[str, str]) -> Found:
    for node in ast.walk(ast.parse(file.read())):
        if isinstance(node, ast.Call):
            name = getattr(node.func, "id", getattr(node.func, "attr", ""))
            literals = [arg.value if isinstance(arg, ast.Constant) else None for arg in node.args]
            yield from _in_call(node.lineno, name, literals)


def in_template(file: BinaryIO, *_: object, options: dict[str, str]) -> Found:
    template = Environment().parse(file.read().decode())
    for node in template.find_all(nodes.Call):
        name = getattr(node.node, "name", getattr(node.node, "attr", ""))
        literals = [arg.value if isinstance(arg, nodes.Const) else None for arg in node.args]
        yield from _in_call(node.lineno, name, literals)


def in_toml(file: BinaryIO, *_: object, options: dict[str, str]) -> Found:
    """Find every text, or those of the option ``key``. ``tables`` adds the top tables' names.

    With ``codes``, each text is a message, and its key is its code.
    """
    data = tomllib.load(file)
    if "codes" in options:
        yield from ((1, "pgettext", entry, []) for entry in _texts_by_key(data))
        return
    keys = options.get("key", "").split()
    texts = [text for key, text in _texts_by_key(data) if key in keys or not keys]
    for text in [*texts, *(data if "tables" in options else ())]:
        yield 1, "gettext", (text,), []


def _in_call(line: int, name: str, literals: list[Any]) -> Found:
    match name, literals:
        case "tr" | "marked", [str(text), *_]:
            yield line, "gettext", (text,), []
        case "plural", [str(one), str(many), *_]:
            yield line, "ngettext", (one, many), []
        case "message" | "warn" | "refuse" | "refusal", [str(code), str(text), *_]:
            yield line, "pgettext", (code, text), []


def _texts_by_key(value: object, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, str):
        yield key, value
    elif isinstance(value, dict):
        for name, inner in value.items():
            yield from _texts_by_key(inner, name)
    elif isinstance(value, list):
        for inner in value:
            yield from _texts_by_key(inner, key)
