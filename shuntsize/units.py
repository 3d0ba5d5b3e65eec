"""Array types and exact unit conversions."""

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]

SECONDS_PER_HOUR = 3600.0
MJ_PER_KWH = 3.6
STANDARD_GRAVITY_M_PER_S2 = 9.80665
KELVIN_AT_0_C = 273.15


def rough(value: float) -> float:
    """Return an estimate to three significant digits, for a sentence."""
    return float(f"{value:.3g}")
