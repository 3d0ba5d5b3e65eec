"""Wilcoxon's signed-rank test, in the form that Demchenko 2013 uses to judge a fuel model."""

import math

import numpy as np

from shuntsize.units import FloatArray

CRITICAL_Z = 1.96
"""Two-sided, at 5%."""
_DECIMALS = 6
"""Differences that are equal on paper must tie, whatever floating point makes of them."""


def signed_rank(measured: FloatArray, model: FloatArray) -> tuple[float, float]:
    """Return T⁺, the sum of ranks where the measurement is larger, and its normal score T⁺⁺.

    Pairs that agree exactly are dropped, and ties share their mean rank.
    """
    from scipy.stats import rankdata  # Takes most of a second to import.

    differences = np.round(measured - model, _DECIMALS)
    differences = differences[differences != 0]
    count = differences.size
    if count == 0:
        return 0.0, 0.0
    t_plus = float(rankdata(np.abs(differences))[differences > 0].sum())
    deviation = math.sqrt(count * (count + 1) * (2 * count + 1) / 24)
    return t_plus, (t_plus - count * (count + 1) / 4) / deviation


def is_accepted(z_score: float) -> bool:
    return abs(z_score) <= CRITICAL_Z
