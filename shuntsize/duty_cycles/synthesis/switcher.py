"""The US switcher duty cycle (40 CFR 1033.530), which gives a share of time for each notch."""

from functools import cache

import numpy as np

from shuntsize.duty_cycles.duty import SHIFT_H
from shuntsize.duty_cycles.synthesis.phases import Phases, Shape
from shuntsize.fuel_models.locomotives import published_column
from shuntsize.units import FloatArray

# Assumed: the regulation gives no order of the notches, and no lengths.
_NOTCHES_PER_MOVE = 5
_AT_A_NOTCH_S = (20.0, 100.0)


@cache
def _time_shares() -> FloatArray:
    return published_column("us_switcher_cycle", "time_percent") / 100


def _draw_moves(random: np.random.Generator, count: int, notch_kw: FloatArray) -> Phases:
    """Each row is a pause and a few notches, each as likely as its share of the time."""
    size = (count, _NOTCHES_PER_MOVE)
    loaded = _time_shares()[1:]
    held_kw = random.choice(notch_kw[1:], size, p=loaded / loaded.sum())
    return Phases(
        np.hstack(
            [random.exponential(1, (count, 1)), random.uniform(*_AT_A_NOTCH_S, size)]
        ).ravel(),
        np.hstack([np.zeros((count, 1)), held_kw]).ravel(),
    )


def _published_kwh(notch_kw: FloatArray) -> FloatArray:
    return np.array([_time_shares() @ notch_kw * SHIFT_H])


SWITCHER = Shape(_draw_moves, _published_kwh)
