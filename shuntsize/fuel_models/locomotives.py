"""The locomotive as it is today: the `[locomotive]` table of a study."""

from functools import cache
from typing import Any

import numpy as np
from pydantic import model_validator

from shuntsize.fuel_models.curve import FuelCurve
from shuntsize.fuel_models.published import published_column
from shuntsize.records import (
    Efficiency,
    NonNegative,
    Positive,
    Sourced,
    did_you_mean,
    packaged_toml,
)

GENERATOR_KW_PER_SHAFT_KW = 0.88
"""The old engine's auxiliaries take β = 0.12 of its shaft power (Demchenko 2013)."""


class Locomotive(Sourced):
    """A diesel shunter. A key that is left out takes the value of the built-in ``model``."""

    model: str = "ChME3"
    engine_kw: Positive
    idle_fuel_kg_per_h: NonNegative
    notch_kw: tuple[Positive, ...]
    """Shaft power at each notch."""
    notch_fuel_g_per_kwh: tuple[Positive, ...]
    auxiliary_kw: NonNegative
    """What the hybrid's compressor, fans and cab draw, all the time that it is in service."""
    traction_converter_efficiency: Efficiency

    @model_validator(mode="before")
    @classmethod
    def _fill_from_model(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        name = str(given.get("model", "ChME3"))
        if name not in _built_in():
            raise ValueError(f'model "{name}" is unknown. {did_you_mean(name, list(_built_in()))}')
        defaults = _built_in()[name]
        return defaults | {"assumed": [k for k in defaults["assumed"] if k not in given]} | given

    @property
    def fuel_curve(self) -> FuelCurve:
        """The notch model: hourly fuel against generator output, from idle to the top notch."""
        shaft_kw = np.array(self.notch_kw)
        hourly_kg = shaft_kw * np.array(self.notch_fuel_g_per_kwh) / 1000
        return FuelCurve(
            power_kw=np.insert(shaft_kw * GENERATOR_KW_PER_SHAFT_KW, 0, 0.0),
            fuel_kg_per_h=np.insert(hourly_kg, 0, self.idle_fuel_kg_per_h),
        )

    @property
    def peak_kw(self) -> float:
        """Generator output at the top notch."""
        return self.notch_kw[-1] * GENERATOR_KW_PER_SHAFT_KW


def locomotive(model: str = "ChME3") -> Locomotive:
    """Return a built-in locomotive."""
    return Locomotive.model_validate({"model": model})


def built_in_locomotives() -> tuple[Locomotive, ...]:
    return tuple(locomotive(model) for model in _built_in())


@cache
def _built_in() -> dict[str, dict[str, Any]]:
    models = packaged_toml(__package__, "data/locomotives.toml")
    shaft_kw = published_column("notches", "chme3_diesel_kw")
    for entry in models.values():
        entry["notch_kw"] = (shaft_kw * entry["engine_kw"] / models["ChME3"]["engine_kw"]).tolist()
        entry["notch_fuel_g_per_kwh"] = published_column("notches", "chme3_fuel_g_per_kwh").tolist()
    return models
