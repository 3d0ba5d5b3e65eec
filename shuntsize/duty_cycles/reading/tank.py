"""The fuel burned in each sample, from the noisy level of a tank that is sometimes refilled."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray

# Assumed: a jump is real if it is larger than both a small can of fuel and the gauge's noise.
LEAST_JUMP_KG = 30.0
LEAST_JUMP_IN_NOISE = 7.0
REFUELLING_S = 600.0
"""The time over which a rise is added up, since a pump takes minutes."""
_END_FIT_SAMPLES, _END_FIT_S = 40, 3600.0
_DEVIATION_PER_MEDIAN = 1.4826
"""Of a normal distribution: its standard deviation over its median absolute deviation."""


class TankReading(NamedTuple):
    burned_kg: FloatArray
    """NaN while the level jumps. The last sample has no level after it, and so burns nothing."""
    is_refuelling: BoolArray
    first_kg: float
    last_kg: float


def gauge_noise_kg(level_kg: FloatArray) -> float:
    """Return the standard deviation of the readings about a smooth line."""
    bends = np.abs(np.diff(level_kg, 2))
    return _DEVIATION_PER_MEDIAN * float(np.median(bends)) / 6**0.5 if bends.size > 4 else 0.0


def read_tank(
    level_kg: FloatArray,
    duration_s: FloatArray,
    power_kw: FloatArray,
    noise_kg: float,
    most_kg_per_h: float,
) -> TankReading:
    """Return what the levels of one segment, each at the start of its sample, say was burned."""
    jump_kg = max(LEAST_JUMP_KG, LEAST_JUMP_IN_NOISE * noise_kg)
    level_kg = _without_spikes(level_kg, jump_kg)
    is_refuelling = _refuelling(level_kg, float(np.median(duration_s)), jump_kg)
    most_kg = jump_kg + most_kg_per_h * duration_s / SECONDS_PER_HOUR
    is_jump = is_refuelling | (-np.diff(level_kg, append=level_kg[-1]) > most_kg)
    steady_kg = level_kg.copy()
    edges = np.concatenate([[0], np.flatnonzero(is_jump) + 1, [level_kg.size]])
    for start, end in pairwise(edges):
        part = slice(start, end)
        steady_kg[part] = _falling(level_kg[part], duration_s[part], power_kw[part])
    burned_kg = np.where(is_jump, np.nan, steady_kg - np.append(steady_kg[1:], steady_kg[-1]))
    return TankReading(burned_kg, is_refuelling, steady_kg[0], steady_kg[-1])


def _without_spikes(level_kg: FloatArray, jump_kg: float) -> FloatArray:
    if level_kg.size < 5 or np.abs(np.diff(level_kg)).max() <= jump_kg:
        return level_kg
    from scipy.ndimage import median_filter

    usual_kg = median_filter(level_kg, 5, mode="nearest")
    return np.where(np.abs(level_kg - usual_kg) > jump_kg, usual_kg, level_kg)


def _refuelling(level_kg: FloatArray, step_s: float, jump_kg: float) -> BoolArray:
    """Return the samples from the lowest level before each rise to the highest after it."""
    reach = min(max(1, round(REFUELLING_S / step_s)), level_kg.size)
    ahead_kg = np.append(level_kg[reach:], np.full(reach, level_kg[-1]))
    rises = np.flatnonzero(ahead_kg - level_kg > jump_kg)
    is_refuelling = np.zeros(level_kg.size, bool)
    for run in np.split(rises, np.flatnonzero(np.diff(rises) > reach) + 1) if rises.size else []:
        around = level_kg[run[0] : run[-1] + reach + 1]
        highest = int(around.argmax())
        lowest = highest - int(around[highest::-1].argmin())
        start, end = run[0] + lowest, run[0] + highest
        # Fuel that sloshes rises too, but does not stay up.
        before_kg = np.median(level_kg[max(0, start - reach) : start + 1])
        is_refuelling[start:end] = np.median(level_kg[end : end + reach + 1]) - before_kg > jump_kg
    return is_refuelling


def _falling(level_kg: FloatArray, duration_s: FloatArray, power_kw: FloatArray) -> FloatArray:
    """Return the nearest level that never rises.

    Such a fit clings to the noise at both ends, which would add fuel. The ends are therefore
    taken from a fit of the nearby levels to time and work, with which fuel rises nearly linearly.
    """
    if (np.diff(level_kg) <= 0).all():
        return level_kg
    from scipy.optimize import isotonic_regression

    count = max(_END_FIT_SAMPLES, round(_END_FIT_S / float(np.median(duration_s))))
    amounts = np.column_stack([duration_s, power_kw * duration_s])
    so_far = np.cumsum(amounts, axis=0) - amounts

    def fitted(part: slice) -> FloatArray:
        terms = np.insert(so_far[part] - so_far[part].mean(axis=0), 0, 1.0, axis=1)
        fit: FloatArray = terms @ np.linalg.lstsq(terms, level_kg[part])[0]
        return fit

    first_kg = fitted(slice(None, count))[0]
    last_kg = min(first_kg, fitted(slice(-count, None))[-1])
    falling: FloatArray = np.clip(
        isotonic_regression(level_kg, increasing=False).x, last_kg, first_kg
    )
    falling[0], falling[-1] = first_kg, last_kg
    return falling
