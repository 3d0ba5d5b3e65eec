"""The fuel norm of a ChME3 at a passenger station (Bolzhelarskyi 2007); docs/norms.md."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Field, model_validator

from shuntsize.duty_cycles.duty import SHIFT_H
from shuntsize.errors import refusal
from shuntsize.fuel_models import half_runs as model
from shuntsize.fuel_models.curve import FuelCurve
from shuntsize.fuel_models.locomotives import (
    GENERATOR_KW_PER_SHAFT_KW,
    check_one_each,
    check_rising,
    check_specific_fuel,
    locomotive,
)
from shuntsize.fuel_models.methods import TRANSMISSION_EFFICIENCY
from shuntsize.messages import message
from shuntsize.records import NonNegative, Number, Positive, Record, Text, read_toml, validated
from shuntsize.units import KELVIN_AT_0_C, SECONDS_PER_HOUR, FloatArray

LOWER_CURVE = (0.015, 10.0)
UPPER_CURVE = (-0.000002, 0.0295, 10.0)
"""Hourly fuel in kg against the diesel's work in kWh a shift; highest power first."""
MOST_DIESEL_KWH = 1000.0
WORK_KINDS = ("local_trains", "through_groups", "mail_groups", "repair_cars", "trains_to_wash")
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
            raise refusal(
                "engine_map_too_few_points",
                "these points do not fix a second-order surface. Give {count} or more, at "
                "three or more speeds and powers, and not all along one curve.",
                count=_SURFACE_TERMS,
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
                raise refusal(
                    "engine_test_outside_map",
                    "{key} has {value:g}, outside the map, {low:g} to {high:g}. Add points to "
                    "the map, or leave that notch out.",
                    key=key,
                    value=outside[0],
                    low=min(mapped),
                    high=max(mapped),
                )
        fitted = self.map.fitted_g_per_kwh(self.generator_kw, self.rpm)
        check_specific_fuel(
            message("engine_map_surface", "the surface fitted to the map"), fitted.tolist()
        )
        if (self.loss_kw < 0).any():
            raise refusal(
                "engine_test_below_map",
                "at notch {notch} the engine burns less than its map allows for the "
                "generator's power alone. Check fuel_kg_per_h and the map.",
                notch=np.argmax(self.loss_kw < 0) + 1,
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
            raise refusal(
                "plan_outside_model",
                "{value:g} is outside the half-run model, {low:g} to {high:g}.",
                value=value,
                low=low,
                high=high,
            )
        return value

    return AfterValidator(check)


Speed = Annotated[Number, _within(*model.SPEED_RANGE_KM_PER_H)]
Cars = Annotated[int, Field(strict=True), _within(1, model.CARS_RANGE[1])]
AxleLoad = Annotated[Number, _within(*model.AXLE_LOAD_RANGE_KN)]
Celsius = Annotated[
    Number, _within(*(round(kelvin - KELVIN_AT_0_C) for kelvin in model.TEMPERATURE_RANGE_K))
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
    axle_load_kn: AxleLoad = model.BASE_AXLE_LOAD_KN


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
            raise refusal(
                "plan_without_work",
                "has no work. Add a table such as [[{table}]].",
                table=WORK_KINDS[0],
            )
        if (self.observed_load_h or 0) + self.cold_standing_h > SHIFT_H:
            raise refusal(
                "plan_hours_above_shift",
                "observed_load_h and cold_standing_h come to more than the shift's {hours:g} "
                "h. Give both in hours a shift.",
                hours=SHIFT_H,
            )
        return self

    @property
    def operations(self) -> list[tuple[str, Operations]]:
        """Every entry that has work to do, with its kind."""
        return [(kind, one) for kind in WORK_KINDS for one in getattr(self, kind) if one.count]


def load_work_plan(path: str | Path) -> WorkPlan:
    """Return the work plan in a TOML file."""
    return validated(WorkPlan, read_toml(Path(path)), str(path))


class PlannedHalfRuns(Record):
    """Half-runs that are alike. Time and work are those of them all."""

    kind: str
    count: float
    cars: int
    speed_km_per_h: float
    load_h: float
    wheel_kwh: float


class ShuntingNorm(Record):
    """What `norm shunting` prints. Every figure is for one 12-hour shift."""

    lines: tuple[PlannedHalfRuns, ...]
    half_runs: float
    load_h: float
    wheel_kwh: float
    loss_kwh: float
    diesel_kwh: float
    notch_loss_kw: tuple[float, ...] | None
    """From the plan's engine test. Without one, the losses are the published share."""
    by_notches_kg: float
    """Σ share(notch) × hourly fuel(notch), idling included."""
    least_kg: float
    upper_kg: float
    load_time_factor: float
    warm_time_factor: float
    in_service_kg: float
    warnings: tuple[Text, ...]


def envelope_kg_per_h(diesel_kwh: float) -> tuple[float, float]:
    """Return the lower and the upper hourly fuel, for 0 to 1,000 kWh of diesel work a shift."""
    if not 0 <= diesel_kwh <= MOST_DIESEL_KWH:
        raise refusal(
            "norm_work_too_large",
            "The diesel's work comes to {kwh:,.0f} kWh a shift, and the norm holds for 0 to "
            "{most:,.0f}. Give the counts and hours of one locomotive in one shift.",
            kwh=diesel_kwh,
            most=MOST_DIESEL_KWH,
        )
    return float(np.polyval(LOWER_CURVE, diesel_kwh)), float(np.polyval(UPPER_CURVE, diesel_kwh))


def shunting_norm(plan: WorkPlan) -> ShuntingNorm:
    """Return the half-runs, the work, and the least and in-service norms of a work plan."""
    lines = [line for kind, one in plan.operations for line in _half_runs_of(kind, one, plan)]
    load_h, wheel_kwh = np.array([(line.load_h, line.wheel_kwh) for line in lines]).T
    if load_h.sum() + plan.cold_standing_h > SHIFT_H:
        raise refusal(
            "plan_longer_than_shift",
            "The plan needs {load_h:,.1f} h under load and stands cold for {cold_h:g} h, but a "
            "shift has {shift_h:g} h. Give the counts of one locomotive in one shift.",
            load_h=load_h.sum(),
            cold_h=plan.cold_standing_h,
            shift_h=SHIFT_H,
        )
    curve, test = locomotive("ChME3").fuel_curve, plan.engine_test
    wheel_kw = wheel_kwh / load_h
    if test is None:
        generator_kw = wheel_kw / TRANSMISSION_EFFICIENCY
        loss_kw = generator_kw / GENERATOR_KW_PER_SHAFT_KW - wheel_kw
    else:
        # The paper's sum has no term between the generator and the wheels.
        generator_kw, curve = wheel_kw, _tested_curve(test, curve, float(wheel_kw.max()))
        loss_kw = np.interp(wheel_kw, curve.power_kw, np.append(0.0, test.loss_kw))
    diesel_kwh = float(wheel_kwh.sum() + loss_kw @ load_h)
    idle_kg = curve.hourly_kg(0.0) * (SHIFT_H - load_h.sum())
    least_kg_per_h, upper_kg_per_h = envelope_kg_per_h(diesel_kwh)
    load_factor = plan.observed_load_h / load_h.sum() if plan.observed_load_h else 1.0
    if diesel_kwh * load_factor > MOST_DIESEL_KWH:
        raise refusal(
            "observed_load_too_long",
            "observed_load_h is {factor:.1f} times the calculated {hours:.2f} h, which scales "
            "the diesel's work to {kwh:,.0f} kWh, and the norm holds for 0 to {most:,.0f}. "
            "Count only the hours under power, without coasting, or add the work that the plan "
            "lacks.",
            factor=load_factor,
            hours=load_h.sum(),
            kwh=diesel_kwh * load_factor,
            most=MOST_DIESEL_KWH,
        )
    warm_factor = 1 - plan.cold_standing_h / SHIFT_H
    return ShuntingNorm(
        lines=tuple(lines),
        half_runs=sum(line.count for line in lines),
        load_h=load_h.sum(),
        wheel_kwh=wheel_kwh.sum(),
        loss_kwh=loss_kw @ load_h,
        diesel_kwh=diesel_kwh,
        notch_loss_kw=None if test is None else tuple(test.loss_kw),
        by_notches_kg=curve.hourly_kg(generator_kw) @ load_h + idle_kg,
        least_kg=least_kg_per_h * SHIFT_H,
        upper_kg=upper_kg_per_h * SHIFT_H,
        load_time_factor=load_factor,
        warm_time_factor=warm_factor,
        in_service_kg=envelope_kg_per_h(diesel_kwh * load_factor)[0] * warm_factor * SHIFT_H,
        warnings=tuple(dict.fromkeys(w for _, one in plan.operations for w in _doubts(one, plan))),
    )


def _half_runs_of(kind: str, operations: Operations, plan: WorkPlan) -> list[PlannedHalfRuns]:
    light = model.HALF_RUNS_PER_OPERATION - operations.loaded_half_runs
    # The paper's 243 to 303 K are −30 to 30 °C, rounded.
    temperature_k = plan.temperature_c + round(KELVIN_AT_0_C)
    lines = []
    for each, cars, speed in (
        (operations.loaded_half_runs, operations.cars, operations.speed_km_per_h),
        (light, 0, operations.light_speed_km_per_h or operations.speed_km_per_h),
    ):
        if count := each * operations.count:
            run = model.half_runs(
                speed, cars, operations.axle_load_kn, temperature_k, as_printed=plan.as_printed
            )
            lines.append(
                PlannedHalfRuns(
                    kind=kind,
                    count=count,
                    cars=cars,
                    speed_km_per_h=speed,
                    load_h=count * float(run.time_s) / SECONDS_PER_HOUR,
                    wheel_kwh=count * float(run.wheel_kwh),
                )
            )
    return lines


def _tested_curve(test: EngineTest, published: FuelCurve, needed_kw: float) -> FuelCurve:
    if needed_kw > test.generator_kw[-1]:
        raise refusal(
            "half_run_above_engine_test",
            "A half-run needs {needed_kw:.0f} kW, and engine_test covers 0 to {most_kw:g} kW. "
            "Add the higher notches to it.",
            needed_kw=needed_kw,
            most_kw=test.generator_kw[-1],
        )
    idle_kg_per_h = published.fuel_kg_per_h[0]
    return FuelCurve(
        np.append(0.0, test.generator_kw), np.append(idle_kg_per_h, test.fuel_kg_per_h)
    )


def _doubts(operations: Operations, plan: WorkPlan) -> Iterator[str]:
    if not operations.loaded_half_runs:
        return
    is_short = operations.cars <= model.SHORT_UP_TO_CARS
    is_fast = operations.speed_km_per_h > model.SLOW_UP_TO_KM_PER_H
    if is_short and operations.axle_load_kn < model.TOO_LITTLE_WORK_BELOW_KN:
        yield message(
            "half_run_light_axles",
            "Below {load:g} kN an axle, the published work of up to {cars} cars can be up to "
            "15% less than their kinetic energy.",
            load=model.TOO_LITTLE_WORK_BELOW_KN,
            cars=model.SHORT_UP_TO_CARS,
        )
    if is_short and is_fast:
        yield message(
            "half_run_misprinted",
            "The time of up to {cars} cars above {speed:g} km/h has misprinted coefficients "
            "that cannot be repaired. They are used as printed.",
            cars=model.SHORT_UP_TO_CARS,
            speed=model.SLOW_UP_TO_KM_PER_H,
        )
    if is_fast and plan.as_printed:
        yield message(
            "half_run_as_printed",
            "as_printed leaves out the work to reach {speed:g} km/h, so the faster half-runs "
            "are understated.",
            speed=model.FAST_ADDS_FROM_KM_PER_H,
        )
