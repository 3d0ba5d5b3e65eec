"""A year of samples through every fuel model, against the time that it takes to read them."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import EXAMPLES, Row, least_seconds
from shuntsize.baseline.models import FUEL_MODELS
from shuntsize.duty_cycles.duty import RECORDER_STEP_S
from shuntsize.duty_cycles.reading import read_duty
from shuntsize.study.loading import load_study
from shuntsize.verification.ranking import estimate_fuel

STUDY = EXAMPLES / "own_locomotive.toml"
MOST_RATIO = 1.5
SAMPLES = round(365 * 24 * 3600 / RECORDER_STEP_S)


def measure(scratch: Path) -> list[Row]:
    study = load_study(STUDY)
    path = scratch / "year_with_notches.csv"
    _year(study.locomotive.fuel_curve.power_kw).to_csv(path, index=False, float_format="%.1f")
    duty = read_duty(path)
    models_run = len(estimate_fuel(duty, study).models)
    read_s = least_seconds(lambda: read_duty(path))
    models_s = least_seconds(lambda: estimate_fuel(duty, study))
    return [
        {
            "what": f"A year of 2-minute samples through {models_run} fuel models",
            "target": f"about the time to read it: {MOST_RATIO} × at most",
            "measured": f"{models_s / read_s:.2f} × ({models_s:.2f} s against {read_s:.2f} s)",
            "met": models_run == len(FUEL_MODELS) and models_s <= MOST_RATIO * read_s,
        }
    ]


def _year(notch_kw: np.ndarray) -> pd.DataFrame:
    random = np.random.default_rng(0)
    notch = random.integers(0, notch_kw.size, SAMPLES)
    power_kw = notch_kw[notch] * random.uniform(0.9, 0.98, SAMPLES)
    speed_km_per_h = random.integers(5, 30, SAMPLES)
    return pd.DataFrame(
        {
            "time_s": np.arange(SAMPLES) * RECORDER_STEP_S,
            "power_kw": power_kw,
            "notch": notch,
            "speed_km_per_h": speed_km_per_h,
            "tractive_force_kn": 0.8 * power_kw * 3.6 / speed_km_per_h,
        }
    )
