"""Read a recorder's files into a duty."""

from shuntsize.duty_cycles.reading.inspection import FileReading, Inspection, inspect_duty
from shuntsize.duty_cycles.reading.log import runs_text
from shuntsize.duty_cycles.reading.pipeline import (
    DUTY_SUFFIXES,
    PACKED_SUFFIXES,
    locomotives_in,
    read_duty,
)

__all__ = [
    "DUTY_SUFFIXES",
    "PACKED_SUFFIXES",
    "FileReading",
    "Inspection",
    "inspect_duty",
    "locomotives_in",
    "read_duty",
    "runs_text",
]
