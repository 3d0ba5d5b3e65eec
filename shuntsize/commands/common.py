"""Arguments and output that the commands share."""

import json
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, TypeVar

import typer

from shuntsize.messages import message

if TYPE_CHECKING:
    from pydantic import BaseModel

Answer = TypeVar("Answer", bound="BaseModel")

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
Force = Annotated[
    bool, typer.Option("--force", help="Replace files that shuntsize did not make; never an input.")
]
NoDispatch = Annotated[
    bool, typer.Option("--no-dispatch", help="Leave out the dispatch files, which are the largest.")
]
Full = Annotated[
    bool, typer.Option("--full", help="Add the slower analyses, such as every sensitivity.")
]


def _remember(context: typer.Context, lang: str) -> str:
    """Tell the program around the command, which words the progress and the errors."""
    context.ensure_object(dict)["lang"] = lang
    return lang


Lang = Annotated[
    Literal["en", "uk"],
    typer.Option(help="The language of the reports, the summary and errors.", callback=_remember),
]


def show(
    answer: Answer, printer: Callable[[Answer], None], as_json: bool, lang: str = "en"
) -> None:
    """Print an answer's warnings, and then the answer.

    Its JSON is ASCII, so it survives any console's code page.
    """
    print_warnings(getattr(answer, "warnings", ()), lang)
    if as_json:
        print(json.dumps(answer.model_dump(mode="json"), indent=2, allow_nan=False))
    else:
        printer(answer)


def print_warnings(warnings: Iterable[str], lang: str = "en") -> None:
    for warning in warnings:
        print(worded(message("warning", "warning: {text}", text=warning), lang), file=sys.stderr)


def worded(text: str, lang: str) -> str:
    if lang == "en":  # An English error must not wait for the catalog's library to load.
        return text
    from shuntsize.reports.translation.translator import translator

    return translator(lang).message(text)
