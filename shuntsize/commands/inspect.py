"""``shuntsize inspect``."""

from shuntsize.commands.common import AsJson, DutyPaths, StudyPath, print_json, print_warnings
from shuntsize.commands.inputs import study_with_flags, with_read_options


@with_read_options
def inspect(
    paths: DutyPaths,
    study_path: StudyPath = None,
    as_json: AsJson = False,
    *,
    reading: dict[str, object],
) -> None:
    """Summarise a trace or a shift report, and show how it was read."""
    from shuntsize.duty_cycles.reading import inspect_duty
    from shuntsize.reports.terminal.inspect import print_inspection

    study = study_with_flags(study_path, reading)
    found = inspect_duty(paths, study.input, locomotive=study.locomotive)
    if as_json:
        print_json(found)
    else:
        print_inspection(found)
    print_warnings(found.warnings)
