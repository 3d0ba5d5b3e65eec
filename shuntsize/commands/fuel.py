"""``shuntsize fuel``."""

from typing import Annotated

import typer

from shuntsize.commands.common import AsJson, DutyPaths, StudyPath, print_json, print_warnings
from shuntsize.commands.inputs import load_inputs, with_read_options


@with_read_options
def fuel(
    paths: DutyPaths,
    reading: dict[str, object],
    model: Annotated[
        str | None,
        typer.Option(metavar="ID", help="One model, such as notch or method-3. Default: all."),
    ] = None,
    study_path: StudyPath = None,
    as_json: AsJson = False,
) -> None:
    """Give the old locomotive's fuel on a duty by the published models."""
    from shuntsize.reports.fuel_text import print_fuel
    from shuntsize.verification.fuel import estimate_fuel

    duty, study = load_inputs(paths, study_path, reading)
    estimate = estimate_fuel(duty, study, model=model)
    print_warnings(estimate.warnings)
    if as_json:
        print_json(estimate)
    else:
        print_fuel(estimate)
