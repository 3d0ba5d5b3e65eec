"""The published formulas for an old locomotive's fuel; see docs/fuel-models.md.

The traction rules and methods 1 to 4 are from Demchenko 2013, fuel from notch times from Diatel
2022. Notch 0 is idling, and notch 2.25 is a sample with a quarter of its time at notch 3 and the
rest at notch 2. Each function trusts its caller to stay within the method's range.
"""

from collections.abc import Sequence

import numpy as np

from shuntsize.fuel_models.locomotives import (
    GENERATOR_KW_PER_SHAFT_KW,
    Locomotive,
    SpecificFuelCurve,
    TractionFuelTable,
)
from shuntsize.units import MJ_PER_KWH, STANDARD_GRAVITY_M_PER_S2, BoolArray, FloatArray

TRANSMISSION_EFFICIENCY = 0.8
"""η of method 1: wheel power over what the engine gives for traction."""
WHEEL_KW_PER_GENERATOR_KW = 0.98
"""The ratio that method 3 takes."""
FUEL_KG_PER_GENERATOR_KWH = 0.28
"""b of method 3: the mean of fuel over work on 24 shifts of ChME3-2567, idling included."""
FUEL_KG_PER_TF_KM = 0.85
"""k of method 4, whatever the speed."""
KWH_PER_TF_KM = STANDARD_GRAVITY_M_PER_S2 / MJ_PER_KWH
KM_PER_H_PER_M_PER_S = 3.6


def wheel_power_kw(force_kn: FloatArray, speed_km_per_h: FloatArray) -> FloatArray:
    return force_kn * speed_km_per_h / KM_PER_H_PER_M_PER_S


def notch_at(generator_kw: FloatArray, locomotive: Locomotive) -> FloatArray:
    """Return the mix of two neighbouring notches whose mean output is each power."""
    notch_kw = locomotive.fuel_curve.power_kw
    return np.asarray(np.interp(generator_kw, notch_kw, np.arange(notch_kw.size)))


def notch_table_kg_per_h(
    notch: FloatArray, table_kg_per_h: Sequence[float] | FloatArray, idle_kg_per_h: float
) -> FloatArray:
    """Return hourly fuel from a table by notch: method 2, and fuel from notch times."""
    with_idle = np.insert(table_kg_per_h, 0, idle_kg_per_h)
    return np.asarray(np.interp(notch, np.arange(with_idle.size), with_idle))


def notch_changes(notch: FloatArray, starts_segment: BoolArray) -> BoolArray:
    """Return which samples are at another whole notch than the one before, gaps aside."""
    whole = np.rint(notch)
    return np.asarray((np.diff(whole, prepend=whole[0]) != 0) & ~starts_segment)


def traction_rules_kg_per_h(
    notch: FloatArray, speed_km_per_h: FloatArray, table: TractionFuelTable, idle_kg_per_h: float
) -> FloatArray:
    """Return G(notch, speed), linear in both."""
    fuel_kg_per_h = np.zeros(notch.size)
    rows = ([idle_kg_per_h] * len(table.speed_km_per_h), *table.fuel_kg_per_h)
    for number, row in enumerate(rows):
        share = (1 - np.abs(notch.clip(max=len(rows) - 1) - number)).clip(min=0)
        fuel_kg_per_h += share * np.interp(speed_km_per_h, table.speed_km_per_h, row)
    return fuel_kg_per_h


def shaft_power_kw(wheel_kw: FloatArray) -> FloatArray:
    """Return N_e of method 1."""
    return wheel_kw / (TRANSMISSION_EFFICIENCY * GENERATOR_KW_PER_SHAFT_KW)


def method_1_kg_per_h(
    shaft_kw: FloatArray, curve: SpecificFuelCurve, idle_kg_per_h: float, *, as_printed: bool
) -> FloatArray:
    """Return g_e × N_e under load, and idle fuel off load. As printed, η divides a second time."""
    under_load = np.interp(shaft_kw, curve.shaft_kw, curve.fuel_g_per_kwh) * shaft_kw / 1000
    if as_printed:
        under_load /= TRANSMISSION_EFFICIENCY
    return np.where(shaft_kw > 0, under_load, idle_kg_per_h)


def method_3_kg_per_h(generator_kw: FloatArray, idle_kg_per_h: float) -> FloatArray:
    """Return idle + b × power. b already holds the idling, so 0 is the idle fuel that fits it."""
    return idle_kg_per_h + FUEL_KG_PER_GENERATOR_KWH * generator_kw


def method_4_kg(wheel_kwh: FloatArray, kg_per_tf_km: FloatArray | None = None) -> FloatArray:
    """Return k × mechanical work, with the constant k unless another is given."""
    return wheel_kwh / KWH_PER_TF_KM * (FUEL_KG_PER_TF_KM if kg_per_tf_km is None else kg_per_tf_km)


def kg_per_tf_km_at(speed_km_per_h: FloatArray, coefficients: Sequence[float]) -> FloatArray:
    """Return k of method 4 at each speed."""
    return np.asarray(np.polyval(coefficients, speed_km_per_h), dtype=float)
