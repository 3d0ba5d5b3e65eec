"""Write docs/reference-*.md from the commands and the records. With --check, only compare.

A key's meaning is the docstring below its field, and an option's is its help.
"""

import inspect
import json
import sys
import typing
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import typer
from pydantic import BaseModel, ValidationError
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaMode, models_json_schema

import shuntsize
from shuntsize.cli import app
from shuntsize.commands.common import READ_FLAGS
from shuntsize.records import Document, Record, Sourced

# Reading docstrings slows every import, so only this script asks for it, before any record is made.
for base in (Record, Sourced, Document):
    base.model_config["use_attribute_docstrings"] = True

DOCS = Path(__file__).parents[1] / "docs"

Schema = dict[str, Any]

_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_NO_BOUND = 1e12
_TYPES = {"string": "text", "boolean": "true or false", "object": "table"}
_LONGEST_DEFAULT = 40
_READER_FLAGS = {f"--{key.replace('_', '-')}" for key in READ_FLAGS}


def commands_page() -> Iterator[str]:
    yield _opening("Commands", "Every command, with its arguments and options.")
    reader_options: list[Any] = []
    for name, command in _commands(typer.main.get_command(app), "shuntsize"):
        own = [one for one in command.params if one.opts[0] not in _READER_FLAGS]
        yield f"## {name}\n\n{inspect.cleandoc(command.help or '')}"
        yield _options_table(command, own)
        if shared := [one for one in command.params if one not in own]:
            reader_options = max(reader_options, shared, key=len)
            yield "It also takes [the reader's options](#the-readers-options)."
    yield "## The reader's options\n\nEach replaces a guess of [the reader](input-files.md)."
    yield _options_table(command, reader_options)


def study_page() -> Iterator[str]:
    yield _opening(
        "Study keys",
        "Every key of [a study](study.md). Every table is optional. The defaults under "
        "`[locomotive]` are a ChME3's.",
    )
    from shuntsize.study.loading import CatalogFiles

    yield from _study_tables(shuntsize.Study, "", is_list=False)
    yield from _study_tables(CatalogFiles, "catalogs", is_list=False)


def results_page() -> Iterator[str]:
    yield _opening(
        "Result keys",
        "Every key of what the library's functions return, and their commands print with `--json`. "
        "Numbers are unrounded, and what is unknown is `null`.",
    )
    functions = {name: getattr(shuntsize, name) for name in shuntsize.__all__}
    returned = {
        name: kind
        for name, function in functions.items()
        if inspect.isfunction(function)
        for kind in _records_in(inspect.signature(function, eval_str=True).return_annotation)
        if kind is not shuntsize.Study
    }
    links = ((f"`{name}`", _link(kind.__name__)) for name, kind in returned.items())
    yield _table(("Function", "Gives"), links)
    for name, schema in _schemas(returned.values(), "serialization").items():
        rows = [
            (f"`{key}`", _value(field, "null"), field.get("description", ""))
            for key, field in schema.get("properties", {}).items()
        ]
        yield f"## {name}\n\n{_summary(schema)}"
        yield _table(("Key", "Value", "Meaning"), rows)


def _opening(title: str, purpose: str) -> str:
    return f"# {title}\n\n{purpose}\n\n`make reference` writes this page from the code."


def _commands(command: Any, name: str) -> Iterator[tuple[str, Any]]:
    if command.params:
        yield name, command
    for word, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{name} {word}")


def _options_table(command: Any, parameters: Iterable[Any]) -> str:
    rows = []
    for one in parameters:
        usage, meaning = one.get_help_record(typer.Context(command))
        if one.param_type_name == "argument":
            usage = one.metavar or one.name.upper()
        rows.append((f"`{usage}`", meaning))
    return _table(("Argument or option", "Meaning"), rows)


def _study_tables(kind: type[BaseModel], path: str, is_list: bool) -> Iterator[str]:
    schema, defaults = _schemas([kind], "validation")[kind.__name__], _defaults(kind)
    rows = []
    inner: list[str] = []
    for name, field in kind.model_fields.items():
        key = field.alias or name
        if key == "catalogs":  # A file may hold more under it than the study keeps.
            continue
        if records := list(_records_in(field.annotation)):
            is_inner_list = typing.get_origin(field.annotation) is tuple
            inner += _study_tables(records[0], f"{path}.{key}".lstrip("."), is_inner_list)
        elif about := schema["properties"].get(key):
            default = defaults.get(key, about.get("default"))
            shown = json.dumps(default, ensure_ascii=False)
            if default in (None, []) or len(shown) > _LONGEST_DEFAULT:
                shown = "required" if field.is_required() and key not in defaults else ""
            if price := getattr(kind, "DEFAULT_PRICES_USD", {}).get(key):
                shown = f"{price:,g} USD"
            flag_help = READ_FLAGS[key][2] if path == "input" else ""
            rows.append(
                (f"`{key}`", _value(about, ""), shown, flag_help or field.description or "")
            )
    if path:
        yield f"## `{f'[[{path}]]' if is_list else f'[{path}]'}`\n\n{_summary(schema)}"
        yield _table(("Key", "Value", "Default", "Meaning"), rows)
    yield from inner


def _defaults(kind: type[BaseModel]) -> dict[str, Any]:
    """Return the values of an empty table, many of which its validator fills in."""
    with suppress(ValidationError):
        return kind.model_validate({}).model_dump(mode="json", by_alias=True)
    return {}


def _records_in(annotation: object) -> Iterator[type[BaseModel]]:
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for part in typing.get_args(annotation):
        yield from _records_in(part)


class _Lenient(GenerateJsonSchema):
    """Passes over the fields that JSON cannot hold, such as a duty that has been read."""

    def emit_warning(self, kind: str, detail: str) -> None:
        pass

    def handle_invalid_for_json_schema(self, schema: object, error_info: str) -> Schema:
        return {}


def _schemas(kinds: Iterable[type[BaseModel]], mode: JsonSchemaMode) -> dict[str, Schema]:
    wanted = [(kind, mode) for kind in dict.fromkeys(kinds)]
    return dict(models_json_schema(wanted, schema_generator=_Lenient)[1]["$defs"])


def _value(schema: Schema, null: str) -> str:
    """Return what a key may hold, in words. ``null`` is the word for no value."""
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return " or ".join(filter(None, dict.fromkeys(_value(one, null) for one in choices)))
    if "$ref" in schema:
        return _link(schema["$ref"].rpartition("/")[2])
    if "enum" in schema or "const" in schema:
        return ", ".join(
            f"`{json.dumps(one)}`" for one in schema.get("enum", [schema.get("const")])
        )
    if schema.get("type") == "array":
        items = schema.get("prefixItems", [schema.get("items", {})])
        return f"[{', '.join(_value(one, null) for one in items)}{', …' * ('items' in schema)}]"
    bounds = [
        f"{sign} {schema[name]:g}"
        for name, sign in _BOUNDS.items()
        if abs(schema.get(name, _NO_BOUND)) < _NO_BOUND
        and not (sign == ">" and "minimum" in schema)
    ]
    kind = schema.get("type", "any")
    return f"{null if kind == 'null' else _TYPES.get(kind, kind)} {', '.join(bounds)}".strip()


def _summary(schema: Schema) -> str:
    return str(schema.get("description", "")).replace("``", "`")


def _link(name: str) -> str:
    return f"[{name}](#{name.lower()})"


def _table(headers: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    def line(cells: Iterable[str]) -> str:
        plain = (" ".join(cell.replace("``", "`").replace("|", r"\|").split()) for cell in cells)
        return f"| {' | '.join(plain)} |"

    return "\n".join(map(line, [headers, ("---",) * len(headers), *rows]))


def main(only_check: bool) -> None:
    pages = {"commands": commands_page, "study": study_page, "results": results_page}
    for name, page in pages.items():
        path = DOCS / f"reference-{name}.md"
        text = "\n\n".join(part.strip() for part in page()) + "\n"
        if not only_check:
            path.write_text(text, encoding="utf-8", newline="")
        elif path.read_text(encoding="utf-8") != text:
            sys.exit(f"docs/{path.name} is out of date. Run `make reference`.")


if __name__ == "__main__":
    main(only_check="--check" in sys.argv)
