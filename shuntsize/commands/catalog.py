"""`catalog` and `init`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from shuntsize.commands.common import AsJson, StudyPath, print_json


class Part(StrEnum):
    engines = "engines"
    storage = "storage"
    locomotives = "locomotives"
    kne = "kne"


def catalog(
    part: Annotated[Part | None, typer.Argument(help="List only this part.")] = None,
    study: StudyPath = None,
    as_json: AsJson = False,
) -> None:
    """List the engines, storage types and locomotives."""
    from shuntsize.reports.terminal.catalog import print_catalog
    from shuntsize.study.catalog import catalog
    from shuntsize.study.loading import load_study

    entries = catalog(load_study(*filter(None, [study])))
    if part is not None:
        entries = entries.model_copy(update={other.value: () for other in Part if other != part})
    (print_json if as_json else print_catalog)(entries)


def init(
    path: Annotated[Path, typer.Argument(help="The file to write.")] = Path("study.toml"),
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a commented study file to start from."""
    from shuntsize.study.loading import write_study_template

    write_study_template(path, replace=force)
    print(f"Wrote {path}. Edit it, then run: shuntsize size DUTY --study {path}")
