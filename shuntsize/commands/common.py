"""What the commands share: their arguments, the reader's flags, loading inputs and printing."""

import functools
import inspect
import json
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

import typer

from shuntsize.messages import message

if TYPE_CHECKING:
    from pydantic import BaseModel

    from shuntsize.duty_cycles.duty import Duty
    from shuntsize.study.study import Study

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


READ_FLAGS: dict[str, tuple[Any, str, str]] = {
    "encoding": (str, "NAME", "The text's encoding, such as cp1251."),
    "separator": (str, "CHAR", 'What separates columns: a character, "tab" or "space".'),
    "decimal": (str, ".|,", "The decimal mark."),
    "sheet": (str, "NAME", 'A sheet, by name or number; "all" joins them.'),
    "locomotive": (str, "NAME", "The one to read, of a file that names several."),
    "header_row": (int, "ROW", "The header's first row; 0 if there is no header."),
    "time_column": (str, "COLUMN", 'Time. A COLUMN is a header, a number from 1, or "none".'),
    "date_column": (str, "COLUMN", "The date, if it is apart from the time."),
    "power_column": (list[str], "COLUMN", "Power. Repeat it to add several columns."),
    "voltage_column": (str, "COLUMN", "The generator's voltage."),
    "current_column": (str, "COLUMN", "The generator's current."),
    "fuel_column": (list[str], "COLUMN", "Measured fuel. Repeat it to add several columns."),
    "notch_column": (str, "COLUMN", "The controller's notch."),
    "speed_column": (str, "COLUMN", "Speed."),
    "force_column": (str, "COLUMN", "Tractive force."),
    "running_column": (str, "COLUMN", "Whether the old engine runs."),
    "rpm_column": (str, "COLUMN", "The old engine's speed, which tells when it was stopped."),
    "braking_column": (str, "COLUMN", "Braking power at the wheels."),
    "locomotive_column": (str, "COLUMN", "The locomotive's name or number."),
    "shift_column": (str, "COLUMN", "A shift's name."),
    "work_column": (str, "COLUMN", "The work of a shift or a row."),
    "duration_column": (str, "COLUMN", "The length of a shift or a row."),
    "power_unit": (str, "UNIT", "W, kW, MW or hp (metric)."),
    "power_from": (str, "notch", "Estimate the power from the notch, if its sensor has failed."),
    "blank_power": (str, "KIND", "What a blank or a dash as power means: zero or lost."),
    "uneven_rows": (str, "KIND", "Rows of another width: drop them, or pad them with blanks."),
    "work_unit": (str, "UNIT", "Wh, kWh, MWh or MJ."),
    "energy_kind": (str, "KIND", "Take a trace's power from its energy: amount or counter."),
    "fuel_kind": (str, "KIND", "burned, rate (per hour), level (in the tank) or counter."),
    "fuel_unit": (str, "UNIT", "kg, l, lb, us-gal or imp-gal."),
    "fuel_density_kg_per_l": (float, "X", "Converts litres. Default: 0.84."),
    "time_unit": (str, "UNIT", "Of times or lengths that are numbers: ms, s, min, h or days."),
    "date_order": (str, "ORDER", "dmy, mdy or ymd."),
    "time_zone": (str, "ZONE", "The clock's zone, such as Europe/Kyiv; UTC if it never changes."),
    "step_s": (float, "S", "The step of a trace without times. Default: 120."),
    "gap_after_s": (float, "S", "A longer step is a gap. Default: 600, or five usual steps."),
    "shift_h": (float, "H", "The length of a shift that states none. Default: 12."),
    "average_s": (float, "S", "Average the trace to this step, keeping energy and fuel."),
}
"""The type, placeholder and help of the flag for each key of `ReadOptions`."""

_PREFIX = "reading_"


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reader's flags. It receives those that were set as ``reading``.

    That holds them by their keys in a study, such as ``input.encoding``, to override it with.
    """

    @functools.wraps(command)
    def run(**arguments: object) -> None:
        flags = {f"input.{key}": arguments.pop(_PREFIX + key) for key in READ_FLAGS}
        reading = {key: value for key, value in flags.items() if value not in (None, [])}
        command(**arguments, reading=reading)

    own = inspect.signature(command, eval_str=True).parameters
    parameters = [
        *(p.replace(kind=p.KEYWORD_ONLY) for name, p in own.items() if name != "reading"),
        *(_flag(key, *declaration) for key, declaration in READ_FLAGS.items()),
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _flag(key: str, kind: Any, metavar: str, description: str) -> inspect.Parameter:
    option = typer.Option(f"--{key.replace('_', '-')}", metavar=metavar, help=description)
    return inspect.Parameter(
        _PREFIX + key,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, option],
    )


def load_inputs(
    paths: list[Path], study_path: Path | None, flags: Mapping[str, object]
) -> tuple["Duty", "Study"]:
    """Return the duty, and the study as `study_with_flags` gives it."""
    from shuntsize.duty_cycles.reading import read_duty

    study = study_with_flags(study_path, flags)
    return study.for_duty(read_duty(paths, study.input, locomotive=study.locomotive))


def study_with_flags(study_path: Path | None, flags: Mapping[str, object]) -> "Study":
    """Return the study. The flags, by their dotted keys, beat its own values."""
    from shuntsize.study.loading import load_study

    return load_study(*filter(None, [study_path]), overrides=flags)
