"""The figures of the papers on fuel models: Demchenko 2013, and Falendysh and Hatchenko 2011."""

import numpy as np

from shuntsize.baseline.calibration import fit_linear, mean_error_percent
from shuntsize.baseline.measurements import (
    Measurements,
    Periods,
    required_measurements,
    suspect_shifts,
)
from shuntsize.baseline.models import model_named
from shuntsize.duty_cycles.duty import SHIFT_H, DutyCycle
from shuntsize.fuel_models import methods, twin_unit
from shuntsize.fuel_models.locomotives import (
    Locomotive,
    locomotive,
    published_column,
    published_rows,
)
from shuntsize.study.study import Study
from shuntsize.units import SECONDS_PER_HOUR, FloatArray
from shuntsize.verification.check import Check, erratum, reproduces
from shuntsize.verification.ranking import is_accepted, signed_rank

_FROM_TABLE = "Worked from the printed table."

# Each method's column, then its bias in percent, T⁺ and T⁺⁺ as worked from it, then printed T⁺.
_METHODS = {
    "method 1": ("method1_kg", 191.0, 0, -3.62, 129),
    "method 2": ("method2_kg", 101.4, 0, -3.62, 145),
    "method 3": ("method3_kg", -11.8, 130, 2.53, 52),
    "method 4 by speed": ("method4_speed_kg", 8.2, 37, -1.87, 67),
    "method 4": ("method4_constant_kg", 0.2, 86, 0.45, 76),
}
_MISPRINTED_TRAIN = 3502

_BY_HAND = "Worked by hand from the printed constants."

_FUEL_BY_PRINTED_TABLE_KG = (297.9, 291.6, 276.1, 291.8, 269.0)
_IMPLIED_G_PER_KWH = {4: 261.0, 5: 237.0}
"""The specific fuel at notches 4 and 5 from which the paper's totals follow."""


def hump_shifts() -> list[Check]:
    """Check the 24 shifts of ChME3-2567 on a hump."""
    # One sample for each shift, at its mean power, so that no synthetic shape enters a check.
    trace = DutyCycle.from_samples(
        published_column("chme3_2567_shifts", "work_kwh") / SHIFT_H,
        step_s=SHIFT_H * SECONDS_PER_HOUR,
        fuel_kg=published_column("chme3_2567_shifts", "fuel_kg"),
        engine_running=np.ones(24),
    )
    measured = required_measurements(trace, Study())
    return [*_table(measured), *_straight_line(measured.shifts), *_models(measured.shifts)]


def _table(measured: Measurements) -> list[Check]:
    shifts = measured.shifts
    suspects = [suspect.shift for suspect in suspect_shifts(measured)]
    mean_b = (shifts.fuel_kg / shifts.work_kwh).mean()
    return [
        reproduces("24 shifts: fuel, kg", shifts.fuel_kg.sum(), 4720, tolerance=0.05),
        reproduces("24 shifts: work, kWh", shifts.work_kwh.sum(), 17111.6, tolerance=0.05),
        reproduces("24 shifts: mean b, kg/kWh", mean_b, 0.2798, tolerance=5e-5),
        reproduces(
            "24 shifts: suspect shifts",
            len(suspects),
            2,
            tolerance=0,
            note=f"Shifts {' and '.join(suspects)}. The paper does not flag them.",
        ),
    ]


def _straight_line(shifts: Periods) -> list[Check]:
    terms = np.column_stack([np.ones_like(shifts.work_kwh), shifts.work_kwh])
    line = fit_linear(terms, shifts.fuel_kg, floors=np.zeros(2))
    intercept_kg, kg_per_kwh = line.coefficients
    r_squared = 1 - np.var(shifts.fuel_kg - terms @ line.coefficients) / np.var(shifts.fuel_kg)
    unseen_percent = mean_error_percent(line.unseen_kg, shifts.fuel_kg) or 0.0
    return [
        reproduces(f"24 shifts: {name}", computed, expected, tolerance=tolerance, note=_FROM_TABLE)
        for name, computed, expected, tolerance in (
            ("line's intercept, kg", intercept_kg, 64.57, 0.005),
            ("line's slope, kg/kWh", kg_per_kwh, 0.18527, 5e-6),
            ("line's R²", r_squared, 0.573, 5e-4),
            ("line's error on unseen shifts, %", unseen_percent, 14.2, 0.05),
        )
    ]


def _models(shifts: Periods) -> list[Check]:
    by_work_kg, as_printed_kg, by_notch_kg = (
        model_named(name).burn(shifts.trace, locomotive()).fuel_kg
        for name in ("method-3", "method-3-printed", "notch")
    )
    measured_kg = shifts.fuel_kg.sum()
    return [
        reproduces(
            "24 shifts: error of method 3, %",
            mean_error_percent(by_work_kg, shifts.fuel_kg) or 0.0,
            10.5,
            tolerance=0.05,
            note=_FROM_TABLE,
        ),
        erratum(
            "24 shifts: fuel by method 3, kg",
            by_work_kg.sum(),
            as_printed_kg.sum(),
            corrected=4791.25,
            tolerance=0.01,
            note="b already holds the idling, and the printed formula adds it again.",
        ),
        reproduces(
            "24 shifts: bias of method 3 as printed, %",
            100 * (as_printed_kg.sum() / measured_kg - 1),
            56.4,
            tolerance=0.05,
            note=_FROM_TABLE,
        ),
        reproduces(
            "24 shifts: bias of the notch model, %",
            100 * (by_notch_kg.sum() / measured_kg - 1),
            25,
            tolerance=5,
            note="Expected 20 to 30, with each shift held at its mean power.",
        ),
    ]


def hump_trains() -> list[Check]:
    """Check the 17 trains whose fuel was measured on a hump."""
    total_kg = _column("measured_fuel_kg").sum()
    return [
        reproduces("17 trains: measured fuel, kg", total_kg, 110.54, tolerance=0.005),
        *_statistics(),
        *_method_4(),
    ]


def _statistics() -> list[Check]:
    measured_kg = _column("measured_fuel_kg")
    found, accepted = [], 0
    for method, (column, bias, t_plus, z_score, printed_t_plus) in _METHODS.items():
        model_kg = _column(column)
        our_t_plus, our_z_score = signed_rank(measured_kg, model_kg)
        our_bias = 100 * (model_kg.sum() / measured_kg.sum() - 1)
        accepted += is_accepted(our_z_score)
        name = f"17 trains, {method}"
        found += [
            reproduces(f"{name}: bias, %", our_bias, bias, tolerance=0.05, note=_FROM_TABLE),
            erratum(
                f"{name}: T⁺",
                our_t_plus,
                printed_t_plus,
                corrected=t_plus,
                tolerance=0,
                note="The printed statistic does not follow from the printed table.",
            ),
            reproduces(f"{name}: T⁺⁺", our_z_score, z_score, tolerance=0.005, note=_FROM_TABLE),
        ]
    verdicts = erratum(
        "17 trains: methods accepted",
        accepted,
        3,
        corrected=2,
        tolerance=0,
        note="The printed T⁺ accepts method 3. Recomputed, only method 4 stands, in both forms.",
    )
    return [*found, verdicts]


def _method_4() -> list[Check]:
    # The printed conversion, so that the product's own is checked too.
    wheel_kwh = _column("mechanical_work_tf_km") * 2.7241
    speed_km_per_h = _column("humping_speed_m_per_s") * methods.KM_PER_H_PER_M_PER_S
    a, b, c = locomotive().work_fuel_coefficients or (0.0, 0.0, 0.0)
    by_formula_kg, sign_reversed_kg = (
        methods.method_4_kg(wheel_kwh, methods.kg_per_tf_km_at(speed_km_per_h, coefficients))
        for coefficients in ((a, b, c), (a, -b, c))
    )
    printed_kg = _column("method4_speed_kg")
    misprinted = _column("train") == _MISPRINTED_TRAIN
    return [
        reproduces(
            "17 trains, method 4: largest difference from its column, kg",
            np.abs(methods.method_4_kg(wheel_kwh) - _column("method4_constant_kg")).max(),
            0,
            tolerance=0.01,
            printed=True,
        ),
        erratum(
            f"17 trains, method 4 by speed: train {_MISPRINTED_TRAIN}, kg",
            sign_reversed_kg[misprinted].item(),
            printed_kg[misprinted].item(),
            corrected=10.64,
            tolerance=0.005,
            note="A misprint: the rule that gives the rest of its column gives this.",
        ),
        erratum(
            "17 trains, method 4 by speed: the other 16, kg",
            by_formula_kg[~misprinted].sum(),
            printed_kg[~misprinted].sum(),
            corrected=107.71,
            tolerance=0.005,
            note="The column was worked with +0.0030v, but the formula has −0.0030v.",
        ),
    ]


def _column(name: str) -> FloatArray:
    return published_column("hump_trains", name)


def fuel_formulas() -> list[Check]:
    """Check, on cases worked by hand, the constants that no printed result tests."""
    each_notch = DutyCycle.from_samples(
        [0, 26.4, 79.2, 154, 242, 347.6, 484, 616, 761.2], step_s=SECONDS_PER_HOUR, notch=range(9)
    )
    idling = DutyCycle.from_samples([0], step_s=SECONDS_PER_HOUR)
    # 193.6 kW at the wheel, which is the 275 kW of notch 4 at the shaft.
    pulling = DutyCycle.from_samples(
        [242], step_s=SECONDS_PER_HOUR, speed_km_per_h=[10], tractive_force_kn=[69.696]
    )
    unlogged = DutyCycle.from_samples([100], step_s=SECONDS_PER_HOUR)
    cases = (
        ("Notch model: an hour at each notch, kg", _kg("notch", each_notch), 697.842),
        ("Notch times: an hour at each notch, kg", _kg("notch-times", each_notch), 697.842),
        ("Notch model: an hour of a TEM2 idling, kg", _kg("notch", idling, "TEM2"), 6),
        ("Notch model: a ChME3's peak at the generator, kW", locomotive().peak_kw, 761.2),
        ("Notch model: a TEM2's peak at the generator, kW", locomotive("TEM2").peak_kw, 676.878),
        ("Method 2: an hour at each notch, kg", _kg("method-2", each_notch), 943),
        ("Method 4: 100 kWh at the generator, kg", _kg("method-4", unlogged), 30.579),
        ("Method 4: a ChME3 at 10 km/h, kg", _kg("method-4-speed", pulling), 63.3946),
        ("Method 4: a TEM2 at 10 km/h, kg", _kg("method-4-speed", pulling, "TEM2"), 67.232),
        ("Method 1 as printed: an hour at notch 4, kg", _kg("method-1-printed", pulling), 81.764),
    )
    return [
        *(reproduces(*case, tolerance=0.001, note=_BY_HAND) for case in cases),
        erratum(
            "Method 1: an hour at notch 4, kg",
            _kg("method-1", pulling),
            81.764,
            corrected=65.4115,
            tolerance=0.001,
            note="The printed formula divides by the transmission's efficiency twice.",
        ),
    ]


def _kg(model: str, trace: DutyCycle, locomotive_model: str = "ChME3") -> float:
    return float(model_named(model).burn(trace, locomotive(locomotive_model)).fuel_kg.sum())


def twin_units() -> list[Check]:
    """Check the five shifts of two locomotives worked as one."""
    printed, implied = locomotive("ChME3"), _implied_locomotive()
    observed_s = twin_unit.published_shifts_s()
    found = []
    for row, corrected_kg in zip(
        published_rows("twin_unit_shifts"), _FUEL_BY_PRINTED_TABLE_KG, strict=True
    ):
        name, total_kg = f"Twin units, shift {row['shift']}", float(row["calculated_fuel_kg"])
        steady = twin_unit.steady_state(twin_unit.rates_by_paper(observed_s[row["shift"]]))
        found += [
            reproduces(
                f"{name}: probability of state {state}",
                steady[state - 1],
                float(row[f"p{state}"]),
                tolerance=0.0002,
                printed=True,
            )
            for state in twin_unit.OBSERVED_STATES
        ]
        found += [
            erratum(
                f"{name}: fuel, kg",
                SHIFT_H * twin_unit.hourly_fuel_kg(steady, printed),
                total_kg,
                corrected=corrected_kg,
                tolerance=0.5,
                note="The printed total does not follow from the printed specific fuel.",
            ),
            reproduces(
                f"{name}: fuel with 261 and 237 g/kWh at notches 4 and 5, kg",
                SHIFT_H * twin_unit.hourly_fuel_kg(steady, implied),
                total_kg,
                tolerance=0.5,
                printed=True,
            ),
        ]
    return [*found, _steady_against_observed()]


def _implied_locomotive() -> Locomotive:
    printed = enumerate(locomotive("ChME3").notch_fuel_g_per_kwh, start=1)
    specific = tuple(_IMPLIED_G_PER_KWH.get(notch, value) for notch, value in printed)
    return Locomotive.model_validate({"model": "ChME3", "notch_fuel_g_per_kwh": specific})


def _steady_against_observed() -> Check:
    observed_s = twin_unit.published_shifts_s()["Z1"]
    return erratum(
        "Twin units, shift Z1: observed share of state 5",
        observed_s[5 - 1] / observed_s.sum(),
        0.5421,
        corrected=0.314,
        tolerance=0.0005,
        note="The paper's steady state is far from the time that it observed, because its rates "
        "are inverses of total times and not of mean stays.",
    )
