"""The file that `norm shunting` reads: a passenger station's work, and a test of the engine."""

from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Field, model_validator

from shuntsize.duty_cycles.duty import SHIFT_H
from shuntsize.fuel_models import half_runs
from shuntsize.fuel_models.locomotives import check_one_each, check_rising, check_specific_fuel
from shuntsize.messages import message
from shuntsize.records import NonNegative, Number, Positive, Record, read_toml, validated
from shuntsize.units import KELVIN_AT_0_C, FloatArray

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
                message(
                    "engine_map_too_few_points",
                    "these points do not fix a second-order surface. Give {count} or more, at "
                    "three or more speeds and powers, and not all along one curve.",
                    count=_SURFACE_TERMS,
                )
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
                    message(
                        "engine_test_outside_map",
                        "{key} has {value:g}, outside the map, {low:g} to {high:g}. Add points to "
                        "the map, or leave that notch out.",
                        key=key,
                        value=outside[0],
                        low=min(mapped),
                        high=max(mapped),
                    )
                )
        fitted = self.map.fitted_g_per_kwh(self.generator_kw, self.rpm)
        check_specific_fuel(
            message("engine_map_surface", "the surface fitted to the map"), fitted.tolist()
        )
        if (self.loss_kw < 0).any():
            raise ValueError(
                message(
                    "engine_test_below_map",
                    "at notch {notch} the engine burns less than its map allows for the "
                    "generator's power alone. Check fuel_kg_per_h and the map.",
                    notch=np.argmax(self.loss_kw < 0) + 1,
                )
            )
        return self

    @property
    def loss_kw(self) -> FloatArray:
        """(measured kg/h − g_e × generator kW) / g_e, at each notch."""
        kg_per_kwh = self.map.fitted_g_per_kwh(self.generator_kw, self.rpm) / 1000
        return np.asarray(np.divide(self.fuel_kg_per_h, kg_per_kwh) - self.generator_kw)


def _within(low: float, high: float) -> Any:
    def check(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(
                message(
                    "plan_outside_model",
                    "{value:g} is outside the half-run model, {low:g} to {high:g}.",
                    value=value,
                    low=low,
                    high=high,
                )
            )
        return value

    return AfterValidator(check)


Speed = Annotated[Number, _within(*half_runs.SPEED_RANGE_KM_PER_H)]
Cars = Annotated[int, Field(strict=True), _within(1, half_runs.CARS_RANGE[1])]
AxleLoad = Annotated[Number, _within(*half_runs.AXLE_LOAD_RANGE_KN)]
Celsius = Annotated[
    Number, _within(*(round(kelvin - KELVIN_AT_0_C) for kelvin in half_runs.TEMPERATURE_RANGE_K))
]


class Operations(Record):
    """Operations of one kind, each of eight half-runs."""

    count: NonNegative
    """In a shift; a mean over many shifts need not be whole."""
    cars: Cars
    speed_km_per_h: Speed
    light_speed_km_per_h: Speed | None = None
    """Of the engine alone. Default: as with cars."""
    loaded_half_runs: Annotated[int, Field(strict=True, ge=0, le=8)] = 4
    """How many of the eight move the cars. The paper does not say; half is an assumption."""
    axle_load_kn: AxleLoad = half_runs.BASE_AXLE_LOAD_KN


class WorkPlan(Record):
    """What a ChME3 has to do in a 12-hour shift. A kind of work may have several entries."""

    local_trains: tuple[Operations, ...] = ()
    through_groups: tuple[Operations, ...] = ()
    mail_groups: tuple[Operations, ...] = ()
    repair_cars: tuple[Operations, ...] = ()
    trains_to_wash: tuple[Operations, ...] = ()
    temperature_c: Celsius = 0.0
    observed_load_h: Positive | None = None
    """Time under load in such a shift, as observed. Default: as calculated."""
    cold_standing_h: NonNegative = 0.0
    as_printed: Annotated[bool, Field(strict=True)] = False
    """Leave out the way up to 15 km/h from faster half-runs, as the printed form does."""
    engine_test: EngineTest | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.operations:
            raise ValueError(
                message(
                    "plan_without_work",
                    "has no work. Add a table such as [[{table}]].",
                    table=WORK_KINDS[0],
                )
            )
        if (self.observed_load_h or 0) + self.cold_standing_h > SHIFT_H:
            raise ValueError(
                message(
                    "plan_hours_above_shift",
                    "observed_load_h and cold_standing_h come to more than the shift's {hours:g} "
                    "h. Give both in hours a shift.",
                    hours=SHIFT_H,
                )
            )
        return self

    @property
    def operations(self) -> list[tuple[str, Operations]]:
        """Every entry that has work to do, with its kind."""
        return [(kind, one) for kind in WORK_KINDS for one in getattr(self, kind) if one.count]


WORK_KINDS = ("local_trains", "through_groups", "mail_groups", "repair_cars", "trains_to_wash")


def load_work_plan(path: str | Path) -> WorkPlan:
    """Return the work plan in a TOML file."""
    return validated(WorkPlan, read_toml(Path(path)), str(path))
