"""The fuel that the old locomotive burns on a duty, and how sure that is."""

from typing import Literal

from shuntsize.records import Record


class ModelFuel(Record):
    """The duty's fuel by one model."""

    model: str
    label: str
    fuel_kg: float
    bias_percent: float | None
    """Against the measured fuel, if there is any."""
    note: str = ""


class Baseline(Record):
    """What a saving is measured against."""

    fuel_kg: float
    source: Literal["measured", "calibrated", "model"]
    description: str
    low_kg: float
    high_kg: float
    """With ``low_kg``, the range in which the true fuel plausibly lies."""
    range_basis: str
    condition: float | None
    """Measured over calculated fuel: the state of the engine."""
    models: tuple[ModelFuel, ...]
    warnings: tuple[str, ...]
