"""`catalog` and `init`."""

from pathlib import Path
from typing import Annotated, Literal, get_args

import typer

from shuntsize.commands.common import AsJson, StudyPath, show, study_with_flags

Part = Literal["engines", "storage", "locomotives", "kne"]


def catalog(
    part: Annotated[Part | None, typer.Argument(help="List only this part.")] = None,
    study: StudyPath = None,
    as_json: AsJson = False,
) -> None:
    """List the engines, storage types and locomotives."""
    from shuntsize.reports.terminal.catalog import print_catalog
    from shuntsize.study.catalog import catalog

    entries = catalog(study_with_flags(study, {}))
    if part is not None:
        entries = entries.model_copy(update=dict.fromkeys(set(get_args(Part)) - {part}, ()))
    show(entries, print_catalog, as_json)


def init(
    path: Annotated[Path, typer.Argument(help="The file to write.")] = Path("study.toml"),
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a commented study file to start from."""
    from shuntsize.study.loading import write_study_template

    write_study_template(path, replace=force)
    print(f"Wrote {path}. Edit it, then run: shuntsize size DUTY --study {path}")
