"""Overrides for what the reader would guess: the `[input]` table of a study."""

from shuntsize.records import Record


class ReadOptions(Record):
    """Each key replaces one guess of the reader."""

    power_column: str | None = None
