"""The power that the old engine loses at each notch, from a test of it (Bolzhelarskyi 2007)."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from shuntsize.fuel_models.user_tables import check_one_each, check_rising, check_specific_fuel
from shuntsize.records import Positive, Record
from shuntsize.units import FloatArray

_SURFACE_TERMS = 6


class EngineMap(Record):
    """Points of the engine's map of specific fuel. No map is published, so it is the user's."""

    power_kw: tuple[Positive, ...] = Field(min_length=1)
    rpm: tuple[Positive, ...]
    fuel_g_per_kwh: tuple[Positive, ...]

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_one_each("rpm", self.rpm, "power_kw", self.power_kw)
        check_one_each("fuel_g_per_kwh", self.fuel_g_per_kwh, "power_kw", self.power_kw)
        check_specific_fuel("fuel_g_per_kwh", self.fuel_g_per_kwh)
        if np.linalg.matrix_rank(self._terms(self.power_kw, self.rpm)) < _SURFACE_TERMS:
            raise ValueError(
                f"these points do not fix a second-order surface. Give {_SURFACE_TERMS} or more, "
                "at three or more speeds and powers, and not all along one curve."
            )
        return self

    def fitted_g_per_kwh(self, power_kw: ArrayLike, rpm: ArrayLike) -> FloatArray:
        """Return specific fuel from the second-order surface of least squares."""
        terms = self._terms(self.power_kw, self.rpm)
        coefficients = np.linalg.lstsq(terms, np.array(self.fuel_g_per_kwh))[0]
        return np.asarray(self._terms(power_kw, rpm) @ coefficients)

    def _terms(self, power_kw: ArrayLike, rpm: ArrayLike) -> FloatArray:
        power, speed = np.divide(power_kw, max(self.power_kw)), np.divide(rpm, max(self.rpm))
        return np.column_stack([power**0, power, speed, power**2, power * speed, speed**2])


class EngineTest(Record):
    """What was measured at each notch under load, and the engine's map."""

    generator_kw: tuple[Positive, ...] = Field(min_length=1)
    rpm: tuple[Positive, ...]
    fuel_kg_per_h: tuple[Positive, ...]
    map: EngineMap

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_rising("generator_kw", self.generator_kw)
        check_one_each("rpm", self.rpm, "generator_kw", self.generator_kw)
        check_one_each("fuel_kg_per_h", self.fuel_kg_per_h, "generator_kw", self.generator_kw)
        for key, values, mapped in (
            ("generator_kw", self.generator_kw, self.map.power_kw),
            ("rpm", self.rpm, self.map.rpm),
        ):
            if outside := [value for value in values if not min(mapped) <= value <= max(mapped)]:
                raise ValueError(
                    f"{key} has {outside[0]:g}, outside the map, {min(mapped):g} to "
                    f"{max(mapped):g}. Add points to the map, or leave that notch out."
                )
        fitted = self.map.fitted_g_per_kwh(self.generator_kw, self.rpm)
        check_specific_fuel("the surface fitted to the map", fitted.tolist())
        if (self.loss_kw < 0).any():
            raise ValueError(
                f"at notch {np.argmax(self.loss_kw < 0) + 1} the engine burns less than its map "
                "allows for the generator's power alone. Check fuel_kg_per_h and the map."
            )
        return self

    @property
    def loss_kw(self) -> FloatArray:
        """(measured kg/h − g_e × generator kW) / g_e, at each notch."""
        kg_per_kwh = self.map.fitted_g_per_kwh(self.generator_kw, self.rpm) / 1000
        return np.asarray(np.divide(self.fuel_kg_per_h, kg_per_kwh) - self.generator_kw)
