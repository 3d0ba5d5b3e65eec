"""The papers' figures in ``checks.toml``, each held against the product's own value of it."""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np

from shuntsize.baseline.calibration import fit_linear, mean_error_percent
from shuntsize.baseline.measurements import required_measurements, suspect_shifts
from shuntsize.baseline.models import burned_kg
from shuntsize.duty_cycles.duty import SHIFT_H, DutyCycle
from shuntsize.duty_cycles.state_matrix import required_storage_kwh, state_matrix_kwh
from shuntsize.errors import ShuntsizeError
from shuntsize.fuel_models import methods, twin_unit
from shuntsize.fuel_models.half_runs import half_runs, range_model
from shuntsize.fuel_models.locomotives import Locomotive, locomotive, published_column
from shuntsize.messages import message
from shuntsize.norms.shunting import Operations, WorkPlan, envelope_kg_per_h, shunting_norm
from shuntsize.norms.trip import Profile, Trip, base_norm_2m62, trip_norm
from shuntsize.records import Record, Text, packaged_toml
from shuntsize.storage_catalog.built_in import kne_densities
from shuntsize.study.study import Study
from shuntsize.units import MJ_PER_KWH, SECONDS_PER_HOUR, FloatArray
from shuntsize.verification.ranking import is_accepted, signed_rank

Figures = Iterator[tuple[str, float]]

_MISPRINTED_TRAIN = 3502
_IMPLIED_G_PER_KWH = {4: 261.0, 5: 237.0}
"""The specific fuel at notches 4 and 5 from which the twin units' printed totals follow."""
_BASE_POINTS = {1: (8, 10, 142), 2: (24, 10, 142), 3: (8, 25, 142, 273), 4: (24, 25, 142, 273)}


class Check(Record):
    """A figure of a paper. An erratum is one that the paper's own data contradict."""

    name: str
    computed: float | None
    """None if the model gave no finite number, which is a failure."""
    published: float
    status: Literal["reproduced", "erratum", "failed"]
    note: Text = ""
    reference: Literal["printed", "worked"] = "worked"
    """What ``computed`` is held against: a result that the paper prints, or this project's own
    working from the paper's formulas and tables, which is weaker evidence."""


class PublishedChecks(Record):
    checks: tuple[Check, ...]

    @property
    def failed(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if check.status == "failed")


class PublishedFigure(Record):
    """A row of ``checks.toml``, which says what its keys mean."""

    name: str
    published: float
    corrected: float | None = None
    tolerance: float
    printed: bool = False
    note: str = ""

    def check(self, computed: float) -> Check:
        """An erratum must meet its corrected value, so it guards a model as closely as any."""
        if self.corrected is None:
            is_met = abs(computed - self.published) <= self.tolerance
            fault = message(
                "check_missed", "Expected {published:g} ± {tolerance:g}.", **self.model_dump()
            )
        else:
            misprint = abs(self.published - self.corrected)
            is_met = abs(computed - self.corrected) <= self.tolerance < misprint
            fault = message(
                "erratum_missed",
                "Expected the corrected value, {corrected:g} ± {tolerance:g}, not the printed one.",
                **self.model_dump(),
            )
        status = "reproduced" if self.corrected is None else "erratum"
        return Check(
            name=self.name,
            computed=computed if math.isfinite(computed) else None,
            published=self.published,
            status=status if is_met else "failed",
            note=self.note if is_met else fault,
            reference="printed" if self.printed else "worked",
        )


def verify_published() -> PublishedChecks:
    """Recompute the papers' figures from the shipped tables, through the product's own models."""
    checks = []
    for topic, rows in packaged_toml(__package__, "checks.toml").items():
        try:
            computed = dict(TOPICS[topic]())
        except (ShuntsizeError, ValueError) as error:
            # A model that refuses its own paper's case has failed; the user's input is not bad.
            checks.append(
                Check(name=topic, computed=None, published=0, status="failed", note=str(error))
            )
        else:
            checks += [PublishedFigure(**row).check(computed[key]) for key, row in rows.items()]
    return PublishedChecks(checks=tuple(checks))


def _state_matrix() -> Figures:
    """The storage that a 100 kW engine needs, and the energy that 10,000 kg of each kind holds."""
    two_peaks = DutyCycle.from_samples([0, 130, 0, 400, 400, 0])
    one_peak = DutyCycle.from_samples([0, 100, 400, 0])
    yield "two_peaks", required_storage_kwh(two_peaks, 100)[0]
    yield "one_peak", required_storage_kwh(one_peak, 100)[0]
    yield "recursion", -state_matrix_kwh(two_peaks, 100).min()
    for density in kne_densities():
        yield density.id, 10_000 / density.kg_per_kwh * MJ_PER_KWH


def _hump_shifts() -> Figures:
    """Demchenko (2013): the 24 shifts of ChME3-2567 on a hump."""
    # One sample for each shift, at its mean power, so that no synthetic shape enters a check.
    trace = DutyCycle.from_samples(
        published_column("chme3_2567_shifts", "work_kwh") / SHIFT_H,
        step_s=SHIFT_H * SECONDS_PER_HOUR,
        fuel_kg=published_column("chme3_2567_shifts", "fuel_kg"),
        engine_running=np.ones(24),
    )
    measured = required_measurements(trace, Study())
    fuel_kg, work_kwh = measured.shifts.fuel_kg, measured.shifts.work_kwh
    yield "fuel", fuel_kg.sum()
    yield "work", work_kwh.sum()
    yield "mean_b", (fuel_kg / work_kwh).mean()
    yield "suspects", len(suspect_shifts(measured))

    terms = np.column_stack([np.ones_like(work_kwh), work_kwh])
    line = fit_linear(terms, fuel_kg, floors=np.zeros(2))
    yield from zip(("intercept", "slope"), line.coefficients, strict=True)
    yield "r_squared", 1 - np.var(fuel_kg - terms @ line.coefficients) / np.var(fuel_kg)
    yield "line_error", mean_error_percent(line.unseen_kg, fuel_kg) or 0.0

    by_work_kg = _burned_kg("method-3", trace)
    yield "method_3_error", mean_error_percent(by_work_kg, fuel_kg) or 0.0
    yield "method_3_fuel", by_work_kg.sum()
    yield "method_3_printed_bias", _bias_percent(_burned_kg("method-3-printed", trace), fuel_kg)
    yield "notch_bias", _bias_percent(_burned_kg("notch", trace), fuel_kg)


def _hump_trains() -> Figures:
    """Demchenko (2013): 17 trains whose fuel was measured on a hump."""

    def column(name: str) -> FloatArray:
        return published_column("hump_trains", name)

    measured_kg, accepted = column("measured_fuel_kg"), 0
    yield "fuel", measured_kg.sum()
    for method in ("method1", "method2", "method3", "method4_speed", "method4_constant"):
        t_plus, z_score = signed_rank(measured_kg, column(f"{method}_kg"))
        accepted += is_accepted(z_score)
        yield f"{method}_bias", _bias_percent(column(f"{method}_kg"), measured_kg)
        yield f"{method}_t_plus", t_plus
        yield f"{method}_z_score", z_score
    yield "accepted", accepted

    # The printed conversion, so that the product's own is checked too.
    wheel_kwh = column("mechanical_work_tf_km") * 2.7241
    speed_km_per_h = column("humping_speed_m_per_s") * methods.KM_PER_H_PER_M_PER_S
    a, b, c = locomotive().work_fuel_coefficients or (0.0, 0.0, 0.0)
    by_formula_kg, sign_reversed_kg = (
        methods.method_4_kg(wheel_kwh, methods.kg_per_tf_km_at(speed_km_per_h, coefficients))
        for coefficients in ((a, b, c), (a, -b, c))
    )
    misprinted = column("train") == _MISPRINTED_TRAIN
    yield "difference", np.abs(methods.method_4_kg(wheel_kwh) - column("method4_constant_kg")).max()
    yield "misprinted_train", sign_reversed_kg[misprinted].item()
    yield "other_trains", by_formula_kg[~misprinted].sum()


def _fuel_formulas() -> Figures:
    """The constants that no printed result tests, on cases that can be worked by hand."""
    each_notch = DutyCycle.from_samples(
        [0, 26.4, 79.2, 154, 242, 347.6, 484, 616, 761.2], step_s=SECONDS_PER_HOUR, notch=range(9)
    )
    idling, unlogged = (DutyCycle.from_samples([kw], step_s=SECONDS_PER_HOUR) for kw in (0, 100))
    # 193.6 kW at the wheel, which is the 275 kW of notch 4 at the shaft.
    pulling = DutyCycle.from_samples(
        [242], step_s=SECONDS_PER_HOUR, speed_km_per_h=[10], tractive_force_kn=[69.696]
    )
    for model in ("notch", "notch-times", "method-2"):
        yield model, _burned_kg(model, each_notch).sum()
    for model in ("method-4-speed", "method-1-printed", "method-1"):
        yield model, _burned_kg(model, pulling).sum()
    yield "method-4", _burned_kg("method-4", unlogged).sum()
    yield "chme3_peak", locomotive("ChME3").peak_kw
    yield "tem2_peak", locomotive("TEM2").peak_kw
    yield "tem2_idling", _burned_kg("notch", idling, "TEM2").sum()
    yield "tem2_pulling", _burned_kg("method-4-speed", pulling, "TEM2").sum()


def _burned_kg(model: str, trace: DutyCycle, locomotive_model: str = "ChME3") -> FloatArray:
    return burned_kg(model, trace, locomotive(locomotive_model))


def _bias_percent(model_kg: FloatArray, measured_kg: FloatArray) -> float:
    return float(100 * (model_kg.sum() / measured_kg.sum() - 1))


def _twin_units() -> Figures:
    """Falendysh and Hatchenko (2011): five shifts of two locomotives worked as one."""
    printed = locomotive("ChME3")
    by_notch = dict(enumerate(printed.notch_fuel_g_per_kwh, start=1)) | _IMPLIED_G_PER_KWH
    implied = Locomotive.model_validate({"notch_fuel_g_per_kwh": tuple(by_notch.values())})
    observed_s = twin_unit.published_shifts_s()
    for shift, seconds in observed_s.items():
        steady = twin_unit.steady_state(twin_unit.rates_by_paper(seconds))
        for state in twin_unit.OBSERVED_STATES:
            yield f"{shift}_state_{state}", steady[state - 1]
        yield f"{shift}_fuel", SHIFT_H * twin_unit.hourly_fuel_kg(steady, printed)
        yield f"{shift}_implied_fuel", SHIFT_H * twin_unit.hourly_fuel_kg(steady, implied)
    yield "observed_share", observed_s["Z1"][5 - 1] / observed_s["Z1"].sum()


def _half_runs() -> Figures:
    """Bolzhelarskyi (2007): half-runs, and the norm of a passenger station."""
    for quantity in ("time_h", "work_kwh"):
        for number, point in _BASE_POINTS.items():
            yield f"{quantity}_{number}", float(range_model(quantity, number)(*point))
    for quantity, number, k in (("time_h", 3, 11), ("time_h", 4, 3), ("work_kwh", 4, 5)):
        yield f"k{k}", np.ravel(range_model(quantity, number).triples)[k - 1]

    just_fast_km_per_h = 16 + 1e-9
    yield "slow", float(half_runs(16, 10).wheel_kwh)
    yield "fast_as_printed", float(half_runs(just_fast_km_per_h, 10, as_printed=True).wheel_kwh)
    yield "fast", float(half_runs(just_fast_km_per_h, 10).wheel_kwh)
    for speed in (14, 15):
        yield f"light_{speed}_time", float(half_runs(speed, 0).time_s)
        yield f"light_{speed}_work", float(half_runs(speed, 0).wheel_kwh)

    one_train = WorkPlan(local_trains=(Operations(count=1, cars=10, speed_km_per_h=8),))
    least, upper = envelope_kg_per_h(1000)
    yield "one_train", shunting_norm(one_train).half_runs
    yield "least", least
    yield "upper", upper
    # The lower curve is a straight line, whose end two of these shifts run just past.
    at_no_work, work_kwh = (
        envelope_kg_per_h(0)[0],
        published_column("chme3_2567_shifts", "work_kwh"),
    )
    least_kg = SHIFT_H * (at_no_work + (least - at_no_work) * work_kwh / 1000)
    yield "below_least", (published_column("chme3_2567_shifts", "fuel_kg") < least_kg).sum()


def _trip() -> Figures:
    """Diatel (2022): the norm of a trip from Kovel to Sarny."""
    given = packaged_toml(__package__, "kovel_to_sarny.toml")
    trip, profile = Trip(**given["trip"]), Profile(**given["profile"])
    norm = trip_norm(trip)
    yield "speed", norm.speed_km_per_h
    yield "norm", norm.norm_kg_per_10000_t_km
    yield "fuel_kg", norm.fuel_kg
    yield "fuel_l", norm.fuel_l
    for key, changes in (
        ("rounded_k_i", {"factors": trip.factors.derived(grade=0.04 / (1.07 * 0.07))}),
        ("counted_once", {"standing_counted_twice": False}),
    ):
        yield key, trip_norm(trip.derived(**changes)).norm_kg_per_10000_t_km
    yield "uncorrected_grade", profile.uncorrected_grade_per_mille(trip.length_km)
    yield "grade", profile.equivalent_grade_per_mille(trip.length_km)
    yield "curves", Profile(rise_m=0, curve_degrees=100).equivalent_grade_per_mille(1)
    yield "n0", base_norm_2m62().read({"train_t": 1600, "speed_km_per_h": 50}, "n0")
    yield "n0_sum", sum(map(sum, base_norm_2m62().rows))


TOPICS = {
    "State matrix": _state_matrix,
    "24 shifts": _hump_shifts,
    "17 trains": _hump_trains,
    "Fuel formulas": _fuel_formulas,
    "Twin units": _twin_units,
    "Half-runs": _half_runs,
    "Trip norm": _trip,
}
"""What recomputes each table of ``checks.toml``."""
