"""The texts to translate. ``python -m shuntsize.reports.extraction`` updates the catalogs."""

import ast
import io
from collections.abc import Iterator
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po
from jinja2 import Environment, nodes

from shuntsize.files import whole_file
from shuntsize.reports.language import STORED

PACKAGE = Path(__file__).parent.parent
CATALOGS = sorted((PACKAGE / "reports" / "locales").glob("*.po"))

Calls = Iterator[tuple[str, list[object]]]
"""The name of each function that is called, with those of its arguments that are literals."""


def texts_in_use() -> Catalog:
    """Return every text that the package's code and templates can show in a report."""
    catalog = Catalog()
    for path in sorted([*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.html")]):
        calls = _python_calls if path.suffix == ".py" else _template_calls
        place = [(path.relative_to(PACKAGE).as_posix(), 0)]
        for call in calls(path.read_text(encoding="utf-8")):
            match call:
                case "tr" | "marked", [str(text), *_]:
                    catalog.add(text, locations=place)
                case "plural", [str(one), str(many), *_]:
                    catalog.add((one, many), locations=place)
                case "message", [str(text)]:
                    catalog.add(text, locations=place, context=STORED)
    return catalog


def update_catalogs() -> None:
    """Add new texts to each catalog, untranslated, and drop those that are no longer used."""
    for path in CATALOGS:
        content = path.read_text(encoding="utf-8")
        catalog = read_po(io.StringIO(content))
        catalog.update(texts_in_use(), no_fuzzy_matching=True, update_creation_date=False)
        for entry in catalog:
            entry.flags.clear()  # Babel takes "5% of" for a printf field.
        with whole_file(path) as scratch, scratch.open("wb") as file:
            # Keep our own header: Babel's names a translator and a date.
            file.write(content.partition("\n\n")[0].encode() + b"\n\n")
            write_po(
                file, catalog, 100, omit_header=True, ignore_obsolete=True, include_lineno=False
            )


def _python_calls(source: str) -> Calls:
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call):
            name = getattr(node.func, "id", getattr(node.func, "attr", ""))
            yield name, [arg.value if isinstance(arg, ast.Constant) else None for arg in node.args]


def _template_calls(source: str) -> Calls:
    for node in Environment().parse(source).find_all(nodes.Call):
        name = getattr(node.node, "name", getattr(node.node, "attr", ""))
        yield name, [arg.value if isinstance(arg, nodes.Const) else None for arg in node.args]


if __name__ == "__main__":
    update_catalogs()
