"""Every published fuel model behind one interface: a trace in, the fuel of each sample out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.errors import InputError, refusal
from shuntsize.fuel_models import methods
from shuntsize.fuel_models.locomotives import Locomotive, SpecificFuelCurve
from shuntsize.messages import joined, message
from shuntsize.records import Record, Text, did_you_mean
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

TOP_SPEED_KM_PER_H = 100.0
"""Assumed: no range is published for method 4's k, and no shunter runs faster."""
_ROUNDING = 1.001
"""A value that is the top of a range, rounded up in a file, is still within it."""


@dataclass(eq=False)
class Inputs:
    """What a model reads of a duty and a locomotive. It refuses what is lacking or out of range."""

    trace: DutyCycle
    locomotive: Locomotive
    notes: list[str] = field(default_factory=list)
    """Whole sentences on what had to be derived."""

    def column(self, name: str) -> FloatArray:
        if (values := getattr(self.trace, name)) is None:
            raise refusal(
                "model_needs_column", "It needs a trace with the column {column}.", column=name
            )
        return np.asarray(values)

    def key(self, key: str) -> Any:
        if (value := getattr(self.locomotive, key)) is None:
            raise refusal(
                "model_needs_key", "It needs {key} under [locomotive] in the study.", key=key
            )
        return value

    def notch(self) -> FloatArray:
        if self.trace.notch is None:
            _within("power_kw", self.trace.power_kw, 0, self.locomotive.peak_kw)
        else:
            _within("notch", self.trace.notch, 0, len(self.locomotive.notch_kw))
        return self._any_notch()

    def wheel_kw(self, per_generator_kw: float) -> FloatArray:
        force, speed = self.trace.tractive_force_kn, self.trace.speed_km_per_h
        if force is None or speed is None:
            self.notes.append(
                message(
                    "wheel_power_assumed",
                    "Wheel power is taken as {ratio} × generator power.",
                    ratio=per_generator_kw,
                )
            )
            return per_generator_kw * self.trace.power_kw
        _within("tractive_force_kn", force, 0, np.inf)
        _within("speed_km_per_h", speed, 0, TOP_SPEED_KM_PER_H)
        return methods.wheel_power_kw(force, speed)

    def over_time(self, per_hour: FloatArray) -> FloatArray:
        return per_hour * self.trace.running_s / SECONDS_PER_HOUR

    def transitions_kg(self) -> FloatArray | float:
        if not self.locomotive.transition_fuel_kg:
            return 0.0
        changes = methods.notch_changes(self._any_notch(), self.trace.starts_segment)
        return np.where(changes & (self.trace.running_s > 0), self.locomotive.transition_fuel_kg, 0)

    def _any_notch(self) -> FloatArray:
        if self.trace.notch is not None:
            return self.trace.notch
        self.notes.append(message("notch_from_power", "The notch is derived from power."))
        return methods.notch_at(self.trace.power_kw, self.locomotive)


@dataclass(frozen=True)
class FuelModel:
    id: str
    label: str
    burn: Callable[[Inputs], FloatArray]
    needs_shape: bool = True
    """False if the totals of time and work decide the result."""


def notch_model(given: Inputs, *, floored: bool = False) -> FloatArray:
    """Return the notch model's fuel, on any trace: the baseline must not lack it.

    Above the top notch, fuel per kWh stays as at the top notch. ``floored`` mends the steps of the
    table that cost less than any engine can, as a baseline must.
    """
    curve = given.locomotive.fuel_curve.floored() if floored else given.locomotive.fuel_curve
    return curve.burned_kg(given.trace.power_kw, given.trace.running_s) + given.transitions_kg()


def _notch_model_in_range(given: Inputs) -> FloatArray:
    _within("power_kw", given.trace.power_kw, 0, given.locomotive.peak_kw)
    return notch_model(given)


def _notch_times(given: Inputs) -> FloatArray:
    given.column("notch")
    idle, *table = given.locomotive.fuel_curve.fuel_kg_per_h
    steady_kg = given.over_time(methods.notch_table_kg_per_h(given.notch(), table, idle))
    return steady_kg + given.transitions_kg()


def _traction_rules(given: Inputs) -> FloatArray:
    table, idle = given.key("traction_fuel"), given.locomotive.idle_fuel_kg_per_h
    speed, notch = given.column("speed_km_per_h"), given.notch()
    _within("speed_km_per_h", speed[notch > 0], table.speed_km_per_h[0], table.speed_km_per_h[-1])
    return given.over_time(methods.traction_rules_kg_per_h(notch, speed, table, idle))


def _method_1(given: Inputs, *, as_printed: bool = False) -> FloatArray:
    locomotive = given.locomotive
    shaft_kw = methods.shaft_power_kw(given.wheel_kw(methods.TRANSMISSION_EFFICIENCY))

    def hourly_on(curve: SpecificFuelCurve, power_kw: FloatArray) -> FloatArray:
        _within("shaft_kw", power_kw, 0, curve.shaft_kw[-1])
        idle = locomotive.idle_fuel_kg_per_h
        return methods.method_1_kg_per_h(power_kw, curve, idle, as_printed=as_printed)

    if not locomotive.specific_fuel_curve:
        through_notches = SpecificFuelCurve(
            shaft_kw=locomotive.notch_kw, fuel_g_per_kwh=locomotive.notch_fuel_g_per_kwh
        )
        return given.over_time(hourly_on(through_notches, shaft_kw))
    # Of two neighbouring notches, only the higher can give the sample's power.
    whole = np.clip(np.ceil(given.notch() / _ROUNDING), 1, len(locomotive.notch_kw))
    hourly = np.empty_like(shaft_kw)
    for number, curve in enumerate(locomotive.specific_fuel_curve, start=1):
        hourly[whole == number] = hourly_on(curve, shaft_kw[whole == number])
    return given.over_time(hourly)


def _method_2(given: Inputs) -> FloatArray:
    table, idle = given.key("notch_fuel_kg_per_h"), given.locomotive.idle_fuel_kg_per_h
    return given.over_time(methods.notch_table_kg_per_h(given.notch(), table, idle))


def _method_3(given: Inputs, *, as_printed: bool = False) -> FloatArray:
    idle = given.locomotive.idle_fuel_kg_per_h if as_printed else 0.0
    return given.over_time(methods.method_3_kg_per_h(given.trace.power_kw, idle))


def _method_4(given: Inputs, kg_per_tf_km: FloatArray | None = None) -> FloatArray:
    wheel_kwh = given.over_time(given.wheel_kw(methods.WHEEL_KW_PER_GENERATOR_KW))
    return methods.method_4_kg(wheel_kwh, kg_per_tf_km)


def _method_4_by_speed(given: Inputs) -> FloatArray:
    coefficients, speed = given.key("work_fuel_coefficients"), given.column("speed_km_per_h")
    _within("speed_km_per_h", speed, 0, TOP_SPEED_KM_PER_H)
    kg_per_tf_km = methods.kg_per_tf_km_at(speed, coefficients)
    _within("kg_per_tf_km", kg_per_tf_km, 0, np.inf)
    return _method_4(given, kg_per_tf_km)


NOTCH_MODEL = FuelModel("notch", message("model_notch", "Notch model"), _notch_model_in_range)

FUEL_MODELS = (
    NOTCH_MODEL,
    FuelModel("notch-times", message("model_notch_times", "Logged notch times"), _notch_times),
    FuelModel("traction-rules", message("model_traction_rules", "Traction rules"), _traction_rules),
    FuelModel("method-1", message("model_method_1", "Method 1, specific fuel"), _method_1),
    FuelModel(
        "method-1-printed",
        message("model_method_1_printed", "Method 1 as printed"),
        partial(_method_1, as_printed=True),
    ),
    FuelModel("method-2", message("model_method_2", "Method 2, hourly fuel"), _method_2),
    FuelModel(
        "method-3",
        message("model_method_3", "Method 3, {b} kg/kWh", b=methods.FUEL_KG_PER_GENERATOR_KWH),
        _method_3,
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
        raise refusal(
            "fuel_model_unknown",
            'No fuel model is called "{name}". {hint}',
            name=name,
            hint=did_you_mean(name, list(by_id)),
        )
    return by_id[name]


def burned_kg(model: str, trace: DutyCycle, locomotive: Locomotive) -> FloatArray:
    """Return each sample's fuel by the model of this name."""
    return model_named(model).burn(Inputs(trace, locomotive))


def _within(quantity: str, values: FloatArray, low: float, high: float) -> None:
    # Written so that NaN is outside too.
    if values.size and not (values.min() >= low and values.max() <= high * _ROUNDING):
        raise refusal(
            "outside_model_range",
            "It holds for {quantity} from {low:g} to {high:g}, but the duty reaches {value:g}.",
            quantity=quantity,
            low=low,
            high=high,
            value=values.min() if values.min() < low else values.max(),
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
    for model in models:
        inputs = Inputs(trace, locomotive)
        try:
            fuel_kg = float(model.burn(inputs).sum())
        except InputError as error:
            skipped.append(SkippedModel(model=model.id, label=model.label, reason=str(error)))
            continue
        if trace.synthetic and (model.needs_shape or trace.shift_report is None):
            inputs.notes += [message("model_on_synthetic_shape", "It rests on a synthetic shape.")]
        totals.append(
            ModelFuel(
                model=model.id,
                label=model.label,
                fuel_kg=fuel_kg,
                bias_percent=None if measured_kg is None else 100 * (fuel_kg / measured_kg - 1),
                note=joined(inputs.notes),
            )
        )
    return tuple(totals), tuple(skipped)
