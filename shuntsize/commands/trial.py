"""``shuntsize trial``."""

from pathlib import Path
from typing import Annotated

import typer

from shuntsize.commands.common import (
    AsJson,
    Force,
    Lang,
    StudyPath,
    load_inputs,
    show,
    with_read_options,
)


@with_read_options
def trial(
    reading: dict[str, object],
    before: Annotated[
        list[Path],
        typer.Option(
            metavar="DUTY", help="A trace or a shift report with fuel, from before. Repeat it."
        ),
    ],
    after: Annotated[list[Path], typer.Option(metavar="DUTY", help="The same, from after.")],
    expect: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="A stored result, whose promised saving is judged."),
    ] = None,
    study_path: StudyPath = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", file_okay=False, help="Write trial.json and report.html here."),
    ] = None,
    lang: Lang = "en",
    as_json: AsJson = False,
    force: Force = False,
) -> None:
    """Measure a change's saving, from shifts before and after it."""
    from shuntsize.duty_cycles.reading import read_duty
    from shuntsize.reports.outputs import check_out_folder
    from shuntsize.reports.trial_report import print_trial, write_trial
    from shuntsize.sizing.result.stored import RESULT_FILE, load_result_alone
    from shuntsize.study.loading import study_files
    from shuntsize.trials import TRIAL_FILES, trial

    if out:
        promise = [expect / RESULT_FILE] if expect else []
        inputs = [*before, *after, *promise, *study_files([study_path])]
        check_out_folder(out, TRIAL_FILES, inputs, force)
    promised = load_result_alone(expect) if expect else None
    earlier, study = load_inputs(before, study_path, reading)
    later = read_duty(after, study.input, locomotive=study.locomotive, is_hybrid=True)
    result = trial(earlier, later, study, expect=promised)
    if out:
        write_trial(result, out, lang=lang, force=force)
    show(result, lambda result: print_trial(result, lang, out), as_json, lang)
