"""``shuntsize inspect``."""

from shuntsize.commands.common import AsJson, DutyPaths, StudyPath, print_json, print_warnings
from shuntsize.commands.inputs import load_inputs, with_read_options


@with_read_options
def inspect(
    paths: DutyPaths,
    study: StudyPath = None,
    as_json: AsJson = False,
    *,
    reading: dict[str, object],
) -> None:
    """Summarise a trace or a shift report, and show how it was read."""
    from shuntsize.duty_cycles.summary import summarise

    duty, _ = load_inputs(paths, study, reading)
    print_warnings(duty.warnings)
    print_json(summarise(duty))
