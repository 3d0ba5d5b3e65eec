from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from shuntsize import DutyCycle, InputError, ShiftReport, load_result, read_duty, study_from, trial

RELEASED = Path(__file__).parent / "released"
WORK_KWH = np.linspace(400, 1000, 12)


def report(work_kwh, fuel_kg, hours=12.0):
    names = tuple(map(str, range(len(work_kwh))))
    return ShiftReport(names, np.array(work_kwh), np.full(len(names), hours), np.array(fuel_kg))


def old_kg(work_kwh, hours=12.0):
    return 7 * hours + 0.2 * work_kwh


def saving(percent, work_kwh=WORK_KWH, off_kg=0.0):
    """Shifts that save so much, and miss their line by ``off_kg`` without moving it."""
    misses = np.resize([1, -1, -1, 1], len(work_kwh))
    return report(work_kwh, old_kg(work_kwh) * (1 - percent / 100) + off_kg * misses)


def codes(result):
    return {warning.code for warning in result.warnings}


def test_less_work_and_shorter_shifts_are_no_saving():
    hours = np.resize([8.0, 12.0, 10.0], 12)
    later = report(0.6 * WORK_KWH, old_kg(0.6 * WORK_KWH, hours), hours)
    result = trial(saving(0), later)
    assert result.expected_kg == pytest.approx(7 * 120 + 0.2 * 0.6 * 8400)
    assert result.saving_percent == pytest.approx(0, abs=1e-9)
    assert "trial_other_work" in codes(result)


def test_the_interval_on_equal_scatter_is_students():
    work_kwh = np.repeat([600.0, 800.0], 8)
    result = trial(saving(0, work_kwh, 10), saving(0, work_kwh, 10))
    # Each mean of 224 kg has a variance of (1600 / 14) / 16, and t(28) = 1.701.
    half = 100 * 1.701 * np.sqrt(2 * 1600 / 14 / 16) / 224
    assert (result.high_percent - result.low_percent) / 2 == pytest.approx(half, rel=0.002)
    assert "trial_other_work" not in codes(result)


@pytest.mark.parametrize("share_of_work", [1.0, 0.6])
@pytest.mark.parametrize(
    ("shifts", "noise_kg", "noise_share"),
    [((8, 6), 15, 0), ((24, 24), 0, 0.1), ((30, 10), 8, 0.06)],
)
def test_the_interval_holds_the_true_saving_nine_times_in_ten(
    shifts, noise_kg, noise_share, share_of_work
):
    random = np.random.default_rng(0)

    def shifts_of(count, share, left):
        work_kwh = share * random.uniform(300, 1100, count)
        true_kg = left * old_kg(work_kwh)
        return report(work_kwh, random.normal(true_kg, np.hypot(noise_kg, noise_share * true_kg)))

    study, held = study_from({}), 0
    for _ in range(400):
        result = trial(shifts_of(shifts[0], 1, 1), shifts_of(shifts[1], share_of_work, 0.8), study)
        held += result.low_percent < 20 < result.high_percent
    assert 85 <= held / 4 <= 95


@pytest.mark.parametrize("first", [np.arange(24) < 12, np.arange(24) % 2 == 0])
def test_two_halves_of_the_real_hump_shifts_show_no_saving(examples, first):
    real = read_duty(examples / "chme3_2567_shifts.csv")
    halves = [report(real.work_kwh[half], real.fuel_kg[half]) for half in (first, ~first)]
    for result in (trial(*halves), trial(*halves[::-1])):
        assert result.low_percent < 0 < result.high_percent


def test_as_many_more_shifts_as_are_needed_narrow_it_to_five_points():
    work_kwh = np.resize([500.0, 500.0, 900.0, 900.0], 400)
    few = trial(saving(0, work_kwh[:24], 35), saving(20, work_kwh[:12], 35))
    earlier = 24 + few.earlier_shifts_needed
    later = 12 + few.shifts_needed - few.earlier_shifts_needed
    more = trial(saving(0, work_kwh[:earlier], 35), saving(20, work_kwh[:later], 35))
    assert few.high_percent - few.low_percent > 15
    assert 9 < more.high_percent - more.low_percent <= 10
    assert more.shifts_needed == 0


def test_shifts_that_lie_on_their_line_still_have_the_gauges_error():
    result = trial(saving(0), saving(0))
    # 3% at 95% for each of twice 12 shifts, and t is about 1.75.
    assert result.high_percent == pytest.approx(1.75 * 3 / 1.96 * np.sqrt(2 / 12), rel=0.05)


def test_a_stated_error_of_the_totals_is_not_narrowed_by_more_shifts():
    result = trial(saving(0), saving(0), study_from({"baseline": {"gauge_error_percent": 10}}))
    assert result.high_percent > 1.645 * 10 / 1.96
    assert result.shifts_needed is None


def recording(stops=False, started=None, error_kg=None):
    """Eight shifts by the hour. With ``stops``, the engine is off in its idle hours."""
    power_kw = np.repeat(np.linspace(60, 160, 8), 12) * np.resize([1, 0], 96)
    running = power_kw > 0 if stops else np.ones(96, bool)
    details = {"engine_running": running, "started_at": started, "fuel_error_kg": error_kg}
    fuel_kg = 8 * running + 0.2 * power_kw
    return DutyCycle.from_samples(power_kw, step_s=3600, fuel_kg=fuel_kg, **details)


def test_stop_start_is_credited_with_the_hours_that_it_does_not_run():
    result = trial(recording(), recording(stops=True))
    assert result.expected_kg - result.measured_kg == pytest.approx(8 * 48)


def test_a_tanks_own_error_widens_the_interval():
    result = trial(recording(), recording(error_kg=0.1 * 1824))
    assert result.high_percent > 1.645 * 10 / 1.96


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (datetime(2025, 1, 10), datetime(2025, 7, 10), {"trial_other_season"}),
        (datetime(2025, 7, 10), datetime(2026, 7, 20), set()),
        (datetime(2025, 4, 10), datetime(2025, 10, 25), set()),
        (datetime(2026, 7, 20), datetime(2025, 7, 10), {"trial_out_of_order"}),
        (datetime(1970, 1, 1), datetime(2025, 7, 10), {"trial_without_dates"}),
    ],
)
def test_the_dates_of_the_periods_are_compared(before, after, expected):
    assert codes(trial(recording(started=before), recording(started=after))) == expected


def test_a_locomotive_that_is_charged_may_burn_less_than_its_work_needs():
    result = trial(saving(0), saving(90))
    assert result.saving_percent == pytest.approx(90)
    assert "trial_fuel_below_work" in codes(result)


def test_made_up_shifts_are_said_to_prove_nothing():
    assert "trial_synthetic" in codes(trial(saving(0), replace(saving(9), synthetic=True)))


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (saving(0, WORK_KWH[:5]), saving(20), "too few shifts to measure a saving: 5"),
        (saving(0), saving(20, WORK_KWH[:3]), "too few shifts to measure a saving: 3"),
        (saving(0), replace(saving(0), fuel_kg=None), "has no measured fuel"),
        (saving(99.9), saving(0), "too little to run an engine"),
        (saving(0), saving(-99_900), "far more than"),
        (saving(0, np.full(12, 700.0)), saving(0, 0.6 * WORK_KWH), "cannot tell what the later"),
    ],
)
def test_what_cannot_give_a_saving_is_refused(before, after, words):
    with pytest.raises(InputError, match=words):
        trial(before, after)


@pytest.mark.parametrize(("release", "kg_per_h"), [("b3c3031", 9.5903), ("316f0cc", 9.5903)])
def test_a_released_results_promise_is_its_decisions_yearly_saving(release, kg_per_h):
    result = trial(saving(0), saving(0), expect=load_result(RELEASED / release / "stored" / "size"))
    assert result.promised_percent == pytest.approx(100 * (1 - kg_per_h / 14.8958), abs=0.01)


@pytest.mark.parametrize(
    ("kinds", "percent"),
    [(("quote", "stop_start", "hybrid", "keep"), 10), (("keep", "hybrid", "stop_start"), 0)],
)
def test_the_promise_is_that_of_the_first_option_that_is_no_quote(kinds, percent):
    stored = load_result(RELEASED / "316f0cc" / "stored" / "size")
    year_kg = {"keep": 1000, "stop_start": 900, "hybrid": 700, "quote": 600}
    options = tuple(stored.table[0].derived(kind=k, fuel_kg_per_year=year_kg[k]) for k in kinds)
    result = trial(saving(0), saving(0), expect=stored.derived(options=options))
    assert result.promised_percent == pytest.approx(percent)


@pytest.mark.parametrize(
    ("percent", "off_kg", "verdict"),
    [
        (50, 10, "confirmed"),
        (35.6, 5, "confirmed"),
        (35.6, 40, "undecided"),
        (30, 5, "not_met"),
        (0, 40, "not_met"),
    ],
)
def test_a_promise_of_36_percent_is_judged_by_the_interval(percent, off_kg, verdict):
    promise = load_result(RELEASED / "316f0cc" / "stored" / "size")
    result = trial(saving(0, off_kg=off_kg), saving(percent, off_kg=off_kg), expect=promise)
    assert result.verdict == verdict
