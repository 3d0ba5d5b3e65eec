"""The storage state matrix and the ``kne`` matrix."""

from itertools import pairwise

from shuntsize.duty_cycles.duty import RECORDER_STEP_S, DutyCycle
from shuntsize.duty_cycles.state_matrix import required_storage_kwh, state_matrix_kwh
from shuntsize.storage_catalog.built_in import kne_densities
from shuntsize.units import MJ_PER_KWH, SECONDS_PER_HOUR
from shuntsize.verification.checks.check import Check, erratum, reproduces

_ENGINE_KW = 100.0
_TWO_PEAKS_KW = (0.0, 130.0, 0.0, 400.0, 400.0, 0.0)
_ONE_PEAK_KW = (0.0, 100.0, 400.0, 0.0)
_BY_HAND = "Worked by hand: the paper prints no result."


def checks() -> list[Check]:
    two_peaks, one_peak = map(DutyCycle.from_samples, (_TWO_PEAKS_KW, _ONE_PEAK_KW))
    allowed_mj = (27.03, 147.06, 2380.95, 476.19, 33333.33)
    return [
        *(
            reproduces(
                f"State matrix: storage for {name}, kWh",
                required_storage_kwh(duty, _ENGINE_KW)[0],
                expected_kwh,
                tolerance=1e-9,
                note=_BY_HAND,
            )
            for name, duty, expected_kwh in (
                ("two peaks", two_peaks, 20),
                ("one peak", one_peak, 10),
            )
        ),
        erratum(
            "State matrix: the recursion as printed, kWh",
            -state_matrix_kwh(two_peaks, _ENGINE_KW).min(),
            _misprinted_storage_kwh(_TWO_PEAKS_KW),
            corrected=20.0,
            tolerance=1e-9,
            note="One sample chooses the branch and the next one steps, so storage overfills.",
        ),
        *(
            reproduces(
                f"State matrix: 10,000 kg of {density.id}, MJ",
                10_000 / density.kg_per_kwh * MJ_PER_KWH,
                expected_mj,
                tolerance=0.005,
                note="Read as kg/kJ: the matrix has no units.",
            )
            for density, expected_mj in zip(kne_densities(), allowed_mj, strict=True)
        ),
    ]


def _misprinted_storage_kwh(power_kw: tuple[float, ...]) -> float:
    state_kwh = deepest_kwh = 0.0
    for chooses_kw, steps_kw in pairwise(power_kw):
        state_kwh -= (steps_kw - _ENGINE_KW) * RECORDER_STEP_S / SECONDS_PER_HOUR
        if chooses_kw <= _ENGINE_KW:
            state_kwh = min(state_kwh, 0.0)
        deepest_kwh = min(deepest_kwh, state_kwh)
    return -deepest_kwh
