"""The fuel that the old locomotive burns on a duty, and how sure that is."""

from typing import Literal

from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.duty_cycles.summary import summarise
from shuntsize.records import Record
from shuntsize.study.study import Study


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


def estimate_baseline(duty: DutyCycle, study: Study) -> Baseline:
    """Return the old locomotive's fuel on a duty: as measured, or else by the notch model."""
    measured_kg = summarise(duty).fuel_kg
    model_kg = float(study.locomotive.fuel_curve.burned_kg(duty.power_kw, duty.duration_s).sum())
    fuel_kg = measured_kg or model_kg
    bias = 100 * (model_kg / measured_kg - 1) if measured_kg else None
    return Baseline(
        fuel_kg=fuel_kg,
        source="measured" if measured_kg else "model",
        description="measured fuel" if measured_kg else "the uncalibrated notch model",
        low_kg=measured_kg or model_kg / 1.3,
        high_kg=fuel_kg,
        range_basis="The notch model is up to 30% above measurement.",
        condition=measured_kg / model_kg if measured_kg else None,
        models=(
            ModelFuel(model="notch", label="Notch model", fuel_kg=model_kg, bias_percent=bias),
        ),
        warnings=(),
    )
