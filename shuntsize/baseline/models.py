"""Every published fuel model behind one interface: a trace in, the fuel of each sample out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.errors import InputError
from shuntsize.fuel_models import methods
from shuntsize.fuel_models.locomotives import Locomotive, SpecificFuelCurve
from shuntsize.messages import joined, message
from shuntsize.records import Record, Text, did_you_mean
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

TOP_SPEED_KM_PER_H = 100.0
"""Assumed: no range is published for method 4's k, and no shunter runs faster."""
_ROUNDING = 1.001
"""A value that is the top of a range, rounded up in a file, is still within it."""


class NotApplicableError(InputError):
    """A model lacks an input, or the duty is outside its range."""


@dataclass(frozen=True, eq=False)
class Burn:
    """The fuel of each sample, and whole sentences on what was derived to get it."""

    fuel_kg: FloatArray
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class FuelModel:
    id: str
    label: str
    burn: Callable[[DutyCycle, Locomotive], Burn]
    needs_shape: bool = True
    """False if the totals of time and work decide the result."""


def notch_model(trace: DutyCycle, locomotive: Locomotive, *, floored: bool = False) -> Burn:
    """Return the notch model's fuel, on any trace: the baseline must not lack it.

    Above the top notch, fuel per kWh stays as at the top notch. ``floored`` mends the steps of the
    table that cost less than any engine can, as a baseline must.
    """
    curve = locomotive.fuel_curve.floored() if floored else locomotive.fuel_curve
    fuel_kg = curve.burned_kg(trace.power_kw, trace.running_s)
    if not locomotive.transition_fuel_kg:
        return Burn(fuel_kg)
    if trace.notch is None:
        notch, notes = methods.notch_at(trace.power_kw, locomotive), _derived_notch()
    else:
        notch, notes = trace.notch, ()
    return Burn(fuel_kg + _transitions_kg(notch, trace, locomotive), notes)


def _notch_model_in_range(trace: DutyCycle, locomotive: Locomotive) -> Burn:
    _within("power_kw", trace.power_kw, 0, locomotive.peak_kw)
    return notch_model(trace, locomotive)


def _notch_times(trace: DutyCycle, locomotive: Locomotive) -> Burn:
    _column("notch", trace.notch)
    notch, _ = _notch(trace, locomotive)
    idle, *table = locomotive.fuel_curve.fuel_kg_per_h
    steady_kg = _over_time(methods.notch_table_kg_per_h(notch, table, idle), trace)
    return Burn(steady_kg + _transitions_kg(notch, trace, locomotive))


def _traction_rules(trace: DutyCycle, locomotive: Locomotive) -> Burn:
    table = locomotive.traction_fuel
    if table is None:
        raise _lacks_key("traction_fuel")
    speed = _column("speed_km_per_h", trace.speed_km_per_h)
    notch, notes = _notch(trace, locomotive)
    _within("speed_km_per_h", speed[notch > 0], table.speed_km_per_h[0], table.speed_km_per_h[-1])
    hourly = methods.traction_rules_kg_per_h(notch, speed, table, locomotive.idle_fuel_kg_per_h)
    return Burn(_over_time(hourly, trace), notes)


def _method_1(trace: DutyCycle, locomotive: Locomotive, *, as_printed: bool) -> Burn:
    wheel_kw, notes = _wheel_kw(trace, methods.TRANSMISSION_EFFICIENCY)
    shaft_kw = methods.shaft_power_kw(wheel_kw)

    def hourly_on(curve: SpecificFuelCurve, power_kw: FloatArray) -> FloatArray:
        _within("shaft_kw", power_kw, 0, curve.shaft_kw[-1])
        idle = locomotive.idle_fuel_kg_per_h
        return methods.method_1_kg_per_h(power_kw, curve, idle, as_printed=as_printed)

    if not locomotive.specific_fuel_curve:
        through_notches = SpecificFuelCurve(
            shaft_kw=locomotive.notch_kw, fuel_g_per_kwh=locomotive.notch_fuel_g_per_kwh
        )
        return Burn(_over_time(hourly_on(through_notches, shaft_kw), trace), notes)
    notch, notch_notes = _notch(trace, locomotive)
    # Of two neighbouring notches, only the higher can give the sample's power.
    whole = np.clip(np.ceil(notch / _ROUNDING), 1, len(locomotive.notch_kw))
    hourly = np.empty_like(shaft_kw)
    for number, curve in enumerate(locomotive.specific_fuel_curve, start=1):
        hourly[whole == number] = hourly_on(curve, shaft_kw[whole == number])
    return Burn(_over_time(hourly, trace), notes + notch_notes)


def _method_2(trace: DutyCycle, locomotive: Locomotive) -> Burn:
    table = locomotive.notch_fuel_kg_per_h
    if table is None:
        raise _lacks_key("notch_fuel_kg_per_h")
    notch, notes = _notch(trace, locomotive)
    hourly = methods.notch_table_kg_per_h(notch, table, locomotive.idle_fuel_kg_per_h)
    return Burn(_over_time(hourly, trace), notes)


def _method_3(trace: DutyCycle, locomotive: Locomotive, *, as_printed: bool) -> Burn:
    idle = locomotive.idle_fuel_kg_per_h if as_printed else 0.0
    return Burn(_over_time(methods.method_3_kg_per_h(trace.power_kw, idle), trace))


def _method_4(trace: DutyCycle, _: Locomotive) -> Burn:
    wheel_kw, notes = _wheel_kw(trace, methods.WHEEL_KW_PER_GENERATOR_KW)
    return Burn(methods.method_4_kg(_over_time(wheel_kw, trace)), notes)


def _method_4_by_speed(trace: DutyCycle, locomotive: Locomotive) -> Burn:
    if locomotive.work_fuel_coefficients is None:
        raise _lacks_key("work_fuel_coefficients")
    speed = _column("speed_km_per_h", trace.speed_km_per_h)
    _within("speed_km_per_h", speed, 0, TOP_SPEED_KM_PER_H)
    kg_per_tf_km = methods.kg_per_tf_km_at(speed, locomotive.work_fuel_coefficients)
    _within("kg_per_tf_km", kg_per_tf_km, 0, np.inf)
    wheel_kw, notes = _wheel_kw(trace, methods.WHEEL_KW_PER_GENERATOR_KW)
    return Burn(methods.method_4_kg(_over_time(wheel_kw, trace), kg_per_tf_km), notes)


NOTCH_MODEL = FuelModel("notch", message("model_notch", "Notch model"), _notch_model_in_range)

FUEL_MODELS = (
    NOTCH_MODEL,
    FuelModel("notch-times", message("model_notch_times", "Logged notch times"), _notch_times),
    FuelModel("traction-rules", message("model_traction_rules", "Traction rules"), _traction_rules),
    FuelModel(
        "method-1",
        message("model_method_1", "Method 1, specific fuel"),
        partial(_method_1, as_printed=False),
    ),
    FuelModel(
        "method-1-printed",
        message("model_method_1_printed", "Method 1 as printed"),
        partial(_method_1, as_printed=True),
    ),
    FuelModel("method-2", message("model_method_2", "Method 2, hourly fuel"), _method_2),
    FuelModel(
        "method-3",
        message("model_method_3", "Method 3, {b} kg/kWh", b=methods.FUEL_KG_PER_GENERATOR_KWH),
        partial(_method_3, as_printed=False),
        needs_shape=False,
    ),
    FuelModel(
        "method-3-printed",
        message("model_method_3_printed", "Method 3 as printed"),
        partial(_method_3, as_printed=True),
        needs_shape=False,
    ),
    FuelModel(
        "method-4",
        message("model_method_4", "Method 4, {k} kg/tf·km", k=methods.FUEL_KG_PER_TF_KM),
        _method_4,
        needs_shape=False,
    ),
    FuelModel(
        "method-4-speed",
        message("model_method_4_by_speed", "Method 4, k by speed"),
        _method_4_by_speed,
    ),
)


def model_named(name: str) -> FuelModel:
    by_id = {model.id: model for model in FUEL_MODELS}
    if name not in by_id:
        raise InputError(
            message(
                "fuel_model_unknown",
                'No fuel model is called "{name}". {hint}',
                name=name,
                hint=did_you_mean(name, list(by_id)),
            )
        )
    return by_id[name]


def _over_time(per_hour: FloatArray, trace: DutyCycle) -> FloatArray:
    return per_hour * trace.running_s / SECONDS_PER_HOUR


def _transitions_kg(notch: FloatArray, trace: DutyCycle, locomotive: Locomotive) -> FloatArray:
    changes = methods.notch_changes(notch, trace.starts_segment)
    return np.where(changes & (trace.running_s > 0), locomotive.transition_fuel_kg, 0.0)


def _notch(trace: DutyCycle, locomotive: Locomotive) -> tuple[FloatArray, tuple[str, ...]]:
    if trace.notch is not None:
        _within("notch", trace.notch, 0, len(locomotive.notch_kw))
        return trace.notch, ()
    _within("power_kw", trace.power_kw, 0, locomotive.peak_kw)
    return methods.notch_at(trace.power_kw, locomotive), _derived_notch()


def _derived_notch() -> tuple[str, ...]:
    return (message("notch_from_power", "The notch is derived from power."),)


def _wheel_kw(trace: DutyCycle, per_generator_kw: float) -> tuple[FloatArray, tuple[str, ...]]:
    force, speed = trace.tractive_force_kn, trace.speed_km_per_h
    if force is None or speed is None:
        note = message(
            "wheel_power_assumed",
            "Wheel power is taken as {ratio} × generator power.",
            ratio=per_generator_kw,
        )
        return per_generator_kw * trace.power_kw, (note,)
    _within("tractive_force_kn", force, 0, np.inf)
    _within("speed_km_per_h", speed, 0, TOP_SPEED_KM_PER_H)
    return methods.wheel_power_kw(force, speed), ()


def _column(name: str, values: FloatArray | None) -> FloatArray:
    if values is None:
        raise NotApplicableError(
            message("model_needs_column", "It needs a trace with the column {column}.", column=name)
        )
    return values


def _lacks_key(key: str) -> NotApplicableError:
    return NotApplicableError(
        message("model_needs_key", "It needs {key} under [locomotive] in the study.", key=key)
    )


def _within(quantity: str, values: FloatArray, low: float, high: float) -> None:
    # Written so that NaN is outside too.
    if values.size and not (values.min() >= low and values.max() <= high * _ROUNDING):
        raise NotApplicableError(
            message(
                "outside_model_range",
                "It holds for {quantity} from {low:g} to {high:g}, but the duty reaches {value:g}.",
                quantity=quantity,
                low=low,
                high=high,
                value=values.min() if values.min() < low else values.max(),
            )
        )


class ModelFuel(Record):
    """The duty's fuel by one model."""

    model: str
    label: Text
    fuel_kg: float
    bias_percent: float | None
    """Against the measured fuel, if there is any."""
    note: Text = ""
    """What was derived or synthetic, in whole sentences."""


class SkippedModel(Record):
    """A model that lacks an input, or whose range the duty leaves."""

    model: str
    label: Text
    reason: Text


def fuel_by_model(
    trace: DutyCycle,
    locomotive: Locomotive,
    measured_kg: float | None,
    models: Sequence[FuelModel] = FUEL_MODELS,
) -> tuple[tuple[ModelFuel, ...], tuple[SkippedModel, ...]]:
    """Return the totals of the models that apply, and the reasons of those that do not."""
    totals, skipped = [], []
    for model, burn in run_models(trace, locomotive, models):
        if isinstance(burn, SkippedModel):
            skipped.append(burn)
        else:
            totals.append(total_of(model, burn, trace, measured_kg))
    return tuple(totals), tuple(skipped)


def run_models(
    trace: DutyCycle, locomotive: Locomotive, models: Sequence[FuelModel] = FUEL_MODELS
) -> Iterator[tuple[FuelModel, Burn | SkippedModel]]:
    """Yield each model's outcome in turn, so that a long trace's arrays are not all held."""
    for model in models:
        try:
            yield model, model.burn(trace, locomotive)
        except NotApplicableError as error:
            yield model, SkippedModel(model=model.id, label=model.label, reason=str(error))


def total_of(
    model: FuelModel, burn: Burn, trace: DutyCycle, measured_kg: float | None
) -> ModelFuel:
    fuel_kg = float(burn.fuel_kg.sum())
    notes = burn.notes
    if trace.synthetic and (model.needs_shape or trace.shift_report is None):
        notes += (message("model_on_synthetic_shape", "It rests on a synthetic shape."),)
    return ModelFuel(
        model=model.id,
        label=model.label,
        fuel_kg=fuel_kg,
        bias_percent=None if measured_kg is None else 100 * (fuel_kg / measured_kg - 1),
        note=joined(notes),
    )
