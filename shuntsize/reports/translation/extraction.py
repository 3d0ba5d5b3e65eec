"""The texts to translate. Run this module to update the catalogs."""

import ast
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import write_po
from jinja2 import Environment, nodes

from shuntsize.engine_catalog.built_in import built_in_engines
from shuntsize.files import whole_file
from shuntsize.fuel_models.locomotives import built_in_locomotives
from shuntsize.reports.translation.translator import catalog_entries
from shuntsize.storage_catalog.built_in import built_in_storage

PACKAGE = Path(__file__).parents[2]
LOCALES = Path(__file__).with_name("locales")
_HEADER = r"""msgid ""
msgstr ""
"Language: {lang}\n"
"Plural-Forms: {plural_forms}\n"
"Content-Type: text/plain; charset=utf-8\n"

"""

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
                case "message" | "warn" | "refuse" | "refusal", [str(code), str(text), *_]:
                    catalog.add(text, locations=place, context=code)
    for entry in (*built_in_engines(), *built_in_storage(), *built_in_locomotives()):
        catalog.add(entry.source, locations=[("reports", 0)])
    for locomotive in built_in_locomotives():
        catalog.add(locomotive.model, locations=[("fuel_models", 0)])
    for table in tomllib.loads(
        (PACKAGE / "reports/summary/names.toml").read_text("utf-8")
    ).values():
        for name in table.values():
            catalog.add(name, locations=[("reports", 0)])
    return catalog


def update_catalogs(lang: str = "uk") -> None:
    """Add new texts to a language's catalogs, untranslated, and drop those no longer used.

    Each part of the program has its own catalog. A text that moves takes its translation along.
    """
    known = {entry.id: entry.string for entry in catalog_entries(lang) if entry.string}
    catalogs: dict[str, Catalog] = defaultdict(lambda: Catalog(locale=lang))
    for text in filter(lambda text: text.id, texts_in_use()):
        entry = catalogs[_part_of(text.locations[0][0])].add(
            text.id, known.get(text.id), text.locations, context=text.context
        )
        entry.flags.clear()  # Babel takes "5% of" for a printf field.
    for stale in (LOCALES / lang).glob("*.po"):
        if stale.stem not in catalogs:
            stale.unlink()
    for part, catalog in catalogs.items():
        with whole_file(LOCALES / lang / f"{part}.po") as scratch, scratch.open("wb") as file:
            # Babel's own header names a translator and a date.
            file.write(_HEADER.format(lang=lang, plural_forms=catalog.plural_forms).encode())
            write_po(file, catalog, 100, omit_header=True, no_location=True)


def _part_of(source_file: str) -> str:
    package = source_file.partition("/")[0].removesuffix(".py")
    return "fleet_reports" if package == "reports" and "fleet" in source_file else package


def _python_calls(source: str) -> Calls:
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call):
            name = getattr(node.func, "id", getattr(node.func, "attr", ""))
            yield name, [arg.value if isinstance(arg, ast.Constant) else None for arg in node.args]


def _template_calls(source: str) -> Calls:
    for node in Environment(extensions=["jinja2.ext.do"]).parse(source).find_all(nodes.Call):
        name = getattr(node.node, "name", getattr(node.node, "attr", ""))
        yield name, [arg.value if isinstance(arg, nodes.Const) else None for arg in node.args]


if __name__ == "__main__":
    update_catalogs()
