"""Every figure that the papers print, recomputed by the models that the product uses.

The state matrix and the norms are checked here, and the fuel models in `fuel_checks`.
"""

from itertools import pairwise

from shuntsize.duty_cycles.duty import RECORDER_STEP_S, SHIFT_H, DutyCycle
from shuntsize.duty_cycles.state_matrix import required_storage_kwh, state_matrix_kwh
from shuntsize.errors import ShuntsizeError
from shuntsize.fuel_models.half_runs import half_runs, range_model
from shuntsize.fuel_models.locomotives import published_column
from shuntsize.norms.shunting import envelope_kg_per_h, shunting_norm
from shuntsize.norms.trip import (
    Factors,
    HarmfulDescent,
    Profile,
    Trip,
    base_norm_2m62,
    equivalent_grade_per_mille,
    uncorrected_grade_per_mille,
)
from shuntsize.norms.trip_norm import trip_norm
from shuntsize.norms.work_plan import Operations, WorkPlan
from shuntsize.records import Record
from shuntsize.storage_catalog.built_in import kne_densities
from shuntsize.units import MJ_PER_KWH, SECONDS_PER_HOUR
from shuntsize.verification import fuel_checks
from shuntsize.verification.check import Check, erratum, reproduces

_ENGINE_KW = 100.0
_TWO_PEAKS_KW = (0.0, 130.0, 0.0, 400.0, 400.0, 0.0)
_ONE_PEAK_KW = (0.0, 100.0, 400.0, 0.0)

_BASE_POINTS = {1: (8, 10, 142), 2: (24, 10, 142), 3: (8, 25, 142, 273), 4: (24, 25, 142, 273)}
_BASE_VALUES = {
    ("time_h", 1): 0.00446,
    ("time_h", 3): 0.004327,
    ("time_h", 4): 0.013884,
    ("work_kwh", 1): 0.5613,
    ("work_kwh", 2): 3.83,
    ("work_kwh", 3): 1.243,
    ("work_kwh", 4): 9.035,
}
_BY_HAND = "The printed formula, worked by hand."

_LENGTH_KM = 101.0


class PublishedChecks(Record):
    checks: tuple[Check, ...]

    @property
    def failed(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if check.status == "failed")


def verify_published() -> PublishedChecks:
    """Recompute the papers' figures from the shipped tables, through the product's own models."""
    topics = {
        "State matrix": _state_matrix,
        "24 shifts": fuel_checks.hump_shifts,
        "17 trains": fuel_checks.hump_trains,
        "Fuel formulas": fuel_checks.fuel_formulas,
        "Twin units": fuel_checks.twin_units,
        "Half-runs": _half_runs,
        "Trip norm": _trip,
    }
    checks = []
    for topic, run in topics.items():
        try:
            checks += run()
        except (ShuntsizeError, ValueError) as error:
            # A model that refuses its own paper's case has failed; the user's input is not bad.
            checks.append(
                Check(name=topic, computed=None, published=0, status="failed", note=str(error))
            )
    return PublishedChecks(checks=tuple(checks))


def _state_matrix() -> list[Check]:
    two_peaks, one_peak = map(DutyCycle.from_samples, (_TWO_PEAKS_KW, _ONE_PEAK_KW))
    allowed_mj = (27.03, 147.06, 2380.95, 476.19, 33333.33)
    return [
        *(
            reproduces(
                f"State matrix: storage for {name}, kWh",
                required_storage_kwh(duty, _ENGINE_KW)[0],
                expected_kwh,
                tolerance=1e-9,
                note="Worked by hand: the paper prints no result.",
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


def _half_runs() -> list[Check]:
    """Bolzhelarskyi (2007): half-runs, and the norm of a passenger station."""
    return [*_base_points(), *_misprints(), *_speed_ranges(), *_light_engine(), *_station_norm()]


def _base_points() -> list[Check]:
    return [
        reproduces(
            f"Half-runs: {quantity} at the base point of range {number}",
            float(range_model(quantity, number)(*_BASE_POINTS[number])),
            base,
            tolerance=base * 2e-4,
            printed=True,
        )
        for (quantity, number), base in _BASE_VALUES.items()
    ]


def _misprints() -> list[Check]:
    found = []
    for quantity, number, k in (("time_h", 3, 11), ("time_h", 4, 3), ("work_kwh", 4, 5)):
        triple, place = divmod(k - 1, 3)
        printed = range_model(quantity, number, repaired=False).triples[triple]
        found.append(
            erratum(
                f"Half-runs: k{k} of {quantity} in range {number}",
                range_model(quantity, number).triples[triple][place],
                printed[place],
                corrected=1 - sum(printed) + printed[place],
                tolerance=5e-5,
                note=f"Its triple must sum to 1, and as printed sums to {sum(printed):.4f}.",
            )
        )
    unrepaired = erratum(
        "Half-runs: time_h at the base point of range 2",
        float(range_model("time_h", 2)(*_BASE_POINTS[2])),
        0.010639,
        corrected=0.010639 * 0.995 * 1.03,
        tolerance=2e-6,
        note="Two triples sum to 0.995 and 1.03. With no evident repair, they stand as printed.",
    )
    return [*found, unrepaired]


def _speed_ranges() -> list[Check]:
    just_fast_km_per_h = 16 + 1e-9
    printed_kwh = float(half_runs(just_fast_km_per_h, 10, as_printed=True).wheel_kwh)
    name = "Half-runs: kWh for 10 cars at 16 km/h"
    return [
        reproduces(f"{name}, range 1", float(half_runs(16, 10).wheel_kwh), 2.335, tolerance=1e-3),
        reproduces(f"{name}, range 2 as printed", printed_kwh, 0.573, tolerance=1e-3),
        erratum(
            f"{name}, range 2",
            float(half_runs(just_fast_km_per_h, 10).wheel_kwh),
            0.573,
            corrected=0.573 + 2.047,
            tolerance=1e-3,
            note="The printed form is below the train's kinetic energy, 1.93 kWh. Ranges 2 and 4 "
            "give only the part above 15 km/h, so the lower range's value there is added.",
        ),
    ]


def _light_engine() -> list[Check]:
    found = []
    for speed, time_s, work_kwh in ((14, 25.2072, 0.3254), (15, 36.54, 0.45)):
        run, name = half_runs(speed, 0), f"Half-runs: a light engine to {speed} km/h"
        found += [
            reproduces(f"{name}, s", float(run.time_s), time_s, tolerance=1e-4, note=_BY_HAND),
            reproduces(
                f"{name}, kWh", float(run.wheel_kwh), work_kwh, tolerance=1e-6, note=_BY_HAND
            ),
        ]
    return found


def _station_norm() -> list[Check]:
    one_train = WorkPlan(local_trains=(Operations(count=1, cars=10, speed_km_per_h=8),))
    least, upper = envelope_kg_per_h(1000)
    work_kwh = published_column("chme3_2567_shifts", "work_kwh")
    # Only the lower curve is needed, and it is a straight line, which two shifts run just past.
    at_no_work = envelope_kg_per_h(0)[0]
    least_kg = SHIFT_H * (at_no_work + (least - at_no_work) * work_kwh / 1000)
    return [
        reproduces(
            "Shunting norm: half-runs for one train",
            shunting_norm(one_train).half_runs,
            8,
            tolerance=0,
        ),
        reproduces(
            "Shunting norm: least kg/h at 1,000 kWh", least, 25, tolerance=1e-6, note=_BY_HAND
        ),
        reproduces(
            "Shunting norm: upper kg/h at 1,000 kWh", upper, 37.5, tolerance=1e-6, note=_BY_HAND
        ),
        erratum(
            "Shunting norm: shifts of ChME3-2567 below the least possible norm",
            float((published_column("chme3_2567_shifts", "fuel_kg") < least_kg).sum()),
            0,
            corrected=23,
            tolerance=0,
            note="Of 24 measured hump shifts, even with their generator work taken as the "
            "diesel's. The curve is no lower limit for other locomotives and other work.",
        ),
    ]


def _trip() -> list[Check]:
    """Diatel (2022): the norm of a trip from Kovel to Sarny."""
    return [*_trip_totals(), *_grade(), *_base_norm()]


def _kovel_to_sarny(grade_factor: float = 0.489, *, counted_twice: bool = True) -> Trip:
    return Trip(
        train_t=4476,
        axles=212,
        length_km=_LENGTH_KM,
        time_h=2.48,
        standing_h=0.36,
        stops=2,
        equivalent_grade_per_mille=0.07,
        standing_counted_twice=counted_twice,
        factors=Factors(
            base_norm=19.7,
            axle_load=-0.091,
            grade=grade_factor,
            grade_correction=1.07,
            temperature=0.979,
            condition=1.126,
            stop=0.92,
            idle_share=0.296,
            idle_norm=2.16,
        ),
    )


def _trip_totals() -> list[Check]:
    norm = trip_norm(_kovel_to_sarny())
    with_rounded_k_i = trip_norm(_kovel_to_sarny(grade_factor=0.04 / (1.07 * 0.07)))
    return [
        reproduces(
            "Trip norm: speed, km/h", norm.speed_km_per_h, 47.64, tolerance=0.005, printed=True
        ),
        reproduces(
            "Trip norm: kg per 10,000 t km",
            norm.norm_kg_per_10000_t_km,
            22.97,
            tolerance=0.005,
            printed=True,
        ),
        reproduces("Trip norm: fuel, kg", norm.fuel_kg, 1038, tolerance=0.5, printed=True),
        reproduces("Trip norm: fuel, l", norm.fuel_l, 1236, tolerance=0.5, printed=True),
        erratum(
            "Trip norm: with k_i rounded to 1.04",
            with_rounded_k_i.norm_kg_per_10000_t_km,
            22.97,
            corrected=23.04,
            tolerance=0.005,
            note="The printed result needs k_i unrounded, 1.0366.",
        ),
        erratum(
            "Trip norm: with the standing share counted once",
            trip_norm(_kovel_to_sarny(counted_twice=False)).norm_kg_per_10000_t_km,
            22.97,
            corrected=23.24,
            tolerance=0.005,
            note="The printed formula has the standing share in both theta and k'_x.",
        ),
    ]


def _grade() -> list[Check]:
    descents = tuple(
        HarmfulDescent(grade_per_mille=grade, length_m=length, resistance_n_per_kn=resistance)
        for grade, length, resistance in ((-1.4, 150, 1.3), (-0.3, 350, 1.1), (-1.5, 200, 1.2))
    )
    profile = Profile(rise_m=29.072, harmful_descents=descents, correction_per_mille=0.215)
    return [
        erratum(
            "Trip norm: grade before its correction, per mille",
            uncorrected_grade_per_mille(profile, _LENGTH_KM),
            0.282,
            corrected=0.2736,
            tolerance=5e-5,
            note="The printed sum does not give the printed result.",
        ),
        erratum(
            "Trip norm: equivalent grade, per mille",
            equivalent_grade_per_mille(profile, _LENGTH_KM),
            0.07,
            corrected=0.2736 - 0.215,
            tolerance=5e-5,
            note="It follows from the misprint above. The trip's checks take the printed 0.07.",
        ),
        reproduces(
            "Trip norm: grade of 100 degrees of curves in 1 km, per mille",
            equivalent_grade_per_mille(Profile(rise_m=0, curve_degrees=100), 1),
            1.2,
            tolerance=1e-9,
            note="The printed formula, worked by hand.",
        ),
    ]


def _base_norm() -> list[Check]:
    table = base_norm_2m62()
    return [
        reproduces(
            "Trip norm: n0 of a 2M62 with 1,600 t at 50 km/h",
            table.read({"train_t": 1600, "speed_km_per_h": 50}, "n0"),
            35.5,
            tolerance=1e-9,
            printed=True,
        ),
        reproduces(
            "Trip norm: sum of the 72 values of n0",
            sum(map(sum, table.rows)),
            2705.3,
            tolerance=0.01,
            note="The printed table, added up.",
        ),
    ]
