"""How the old locomotive's fuel is found: the `[baseline]` table of a study."""

from pydantic import InstanceOf

from shuntsize.duty_cycles.duty import ShiftReport
from shuntsize.records import Record


class BaselineOptions(Record):
    """Measurements to calibrate the baseline on, for a duty that has no fuel of its own."""

    shift_report: InstanceOf[ShiftReport] | None = None
    """In a file this is a path. It is read with the study, which then needs no disk."""
