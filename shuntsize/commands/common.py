"""Arguments and output that the commands share."""

import json
import sys
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from pydantic import BaseModel

DutyPaths = Annotated[
    list[Path],
    typer.Argument(
        metavar="DUTY...", help="A trace or a shift report. Several files are joined in time order."
    ),
]
StudyPath = Annotated[
    Path | None,
    typer.Option("--study", metavar="FILE", help="The study. Without it: a ChME3's defaults."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]


class Language(StrEnum):
    en = "en"
    uk = "uk"


Lang = Annotated[Language, typer.Option("--lang", help="The language of the report and workbook.")]


def print_json(document: "BaseModel") -> None:
    """Print a document as JSON. It is ASCII, so it survives any console's code page."""
    print(json.dumps(document.model_dump(mode="json"), indent=2, allow_nan=False))


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
