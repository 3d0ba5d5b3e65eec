"""The fuel norm of a ChME3 at a passenger station (Bolzhelarskyi 2007); docs/norms.md."""

import numpy as np

from shuntsize.duty_cycles.duty import SHIFT_H
from shuntsize.errors import InputError
from shuntsize.fuel_models import half_runs as model
from shuntsize.fuel_models.curve import FuelCurve
from shuntsize.fuel_models.locomotives import GENERATOR_KW_PER_SHAFT_KW, locomotive
from shuntsize.fuel_models.methods import TRANSMISSION_EFFICIENCY
from shuntsize.messages import message
from shuntsize.norms.work_plan import EngineTest, Operations, WorkPlan
from shuntsize.records import Record, Text
from shuntsize.units import KELVIN_AT_0_C, SECONDS_PER_HOUR

LOWER_CURVE = (0.015, 10.0)
UPPER_CURVE = (-0.000002, 0.0295, 10.0)
"""Hourly fuel in kg against the diesel's work in kWh a shift; highest power first."""
MOST_DIESEL_KWH = 1000.0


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
        raise InputError(
            message(
                "norm_work_too_large",
                "The diesel's work comes to {kwh:,.0f} kWh a shift, and the norm holds for 0 to "
                "{most:,.0f}. Give the counts and hours of one locomotive in one shift.",
                kwh=diesel_kwh,
                most=MOST_DIESEL_KWH,
            )
        )
    return float(np.polyval(LOWER_CURVE, diesel_kwh)), float(np.polyval(UPPER_CURVE, diesel_kwh))


def shunting_norm(plan: WorkPlan) -> ShuntingNorm:
    """Return the half-runs, the work, and the least and in-service norms of a work plan."""
    lines = [line for kind, one in plan.operations for line in _half_runs_of(kind, one, plan)]
    load_h, wheel_kwh = np.array([(line.load_h, line.wheel_kwh) for line in lines]).T
    if load_h.sum() + plan.cold_standing_h > SHIFT_H:
        raise InputError(
            message(
                "plan_longer_than_shift",
                "The plan needs {load_h:,.1f} h under load and stands cold for {cold_h:g} h, but a "
                "shift has {shift_h:g} h. Give the counts of one locomotive in one shift.",
                load_h=load_h.sum(),
                cold_h=plan.cold_standing_h,
                shift_h=SHIFT_H,
            )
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
        raise InputError(
            message(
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
        raise InputError(
            message(
                "half_run_above_engine_test",
                "A half-run needs {needed_kw:.0f} kW, and engine_test covers 0 to {most_kw:g} kW. "
                "Add the higher notches to it.",
                needed_kw=needed_kw,
                most_kw=test.generator_kw[-1],
            )
        )
    idle_kg_per_h = published.fuel_kg_per_h[0]
    return FuelCurve(
        np.append(0.0, test.generator_kw), np.append(idle_kg_per_h, test.fuel_kg_per_h)
    )


def _doubts(operations: Operations, plan: WorkPlan) -> list[str]:
    if not operations.loaded_half_runs:
        return []
    is_short = operations.cars <= model.SHORT_UP_TO_CARS
    is_fast = operations.speed_km_per_h > model.SLOW_UP_TO_KM_PER_H
    doubts = []
    if is_short and operations.axle_load_kn < model.TOO_LITTLE_WORK_BELOW_KN:
        doubts.append(
            message(
                "half_run_light_axles",
                "Below {load:g} kN an axle, the published work of up to {cars} cars can be up to "
                "15% less than their kinetic energy.",
                load=model.TOO_LITTLE_WORK_BELOW_KN,
                cars=model.SHORT_UP_TO_CARS,
            )
        )
    if is_short and is_fast:
        doubts.append(
            message(
                "half_run_misprinted",
                "The time of up to {cars} cars above {speed:g} km/h has misprinted coefficients "
                "that cannot be repaired. They are used as printed.",
                cars=model.SHORT_UP_TO_CARS,
                speed=model.SLOW_UP_TO_KM_PER_H,
            )
        )
    if is_fast and plan.as_printed:
        doubts.append(
            message(
                "half_run_as_printed",
                "as_printed leaves out the work to reach {speed:g} km/h, so the faster half-runs "
                "are understated.",
                speed=model.FAST_ADDS_FROM_KM_PER_H,
            )
        )
    return doubts
