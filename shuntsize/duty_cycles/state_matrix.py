"""The published storage state matrix E_ij: no losses, no power limits and no fuel.

Source: "Determining the required energy capacity of storage and the power of the power plant of a
shunting diesel locomotive with hybrid traction" (in Ukrainian). See docs/sizing.md for its errata.
"""

import numpy as np
from numpy.typing import ArrayLike

from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.errors import InputError
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

LADDER_RUNGS = 24


def engine_ladder_kw(duty: DutyCycle) -> FloatArray:
    """Return candidate engine powers P_j, in geometric steps from the mean power to the peak."""
    if duty.mean_kw == 0 or np.isclose(duty.mean_kw, duty.peak_kw):
        return np.array([duty.peak_kw])
    return np.geomspace(duty.mean_kw, duty.peak_kw, LADDER_RUNGS)


def state_matrix_kwh(duty: DutyCycle, engine_kw: ArrayLike) -> FloatArray:
    """Return E_ij: how far below full storage is, before sample i, with engine power j.

    There is one more row than there are samples. The first row is 0, and no value is positive.
    """
    return np.column_stack([state_kwh(duty, power_kw) for power_kw in _powers(engine_kw)])


def required_storage_kwh(duty: DutyCycle, engine_kw: ArrayLike) -> FloatArray:
    """Return the least lossless storage that lets each engine power do the duty.

    This is the deepest point of each column of E_ij. Only one column is in memory at a time.
    """
    return np.array([abs(state_kwh(duty, power_kw).min()) for power_kw in _powers(engine_kw)])


def state_kwh(duty: DutyCycle, engine_kw: float) -> FloatArray:
    """Return one column of the state matrix."""
    surplus_kwh = np.zeros(duty.power_kw.size + 1)
    np.cumsum((engine_kw - duty.power_kw) * duty.duration_s / SECONDS_PER_HOUR, out=surplus_kwh[1:])
    # Capping E at 0 in every step is the same as measuring down from the highest surplus so far.
    return surplus_kwh - np.maximum.accumulate(surplus_kwh)


def _powers(engine_kw: ArrayLike) -> FloatArray:
    powers = np.atleast_1d(np.asarray(engine_kw, dtype=float))
    if powers.size == 0 or not ((powers >= 0) & (powers < 1e9)).all():
        raise InputError(f"Engine powers must be numbers of kW, 0 or more, not {powers.tolist()}.")
    return powers
