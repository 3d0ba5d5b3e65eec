import numpy as np
import pytest
from scipy import stats

from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.verification.ranking import rank_models, signed_rank


def burning_as_method_3_printed(shifts):
    random = np.random.default_rng(0)
    power_kw = random.choice([0, 26.4, 154], 12 * shifts)
    fuel_kg = (9 + 0.28 * power_kw) * random.normal(1, 0.02, power_kw.size)
    return DutyCycle.from_samples(power_kw, step_s=3600, fuel_kg=fuel_kg)


def test_the_model_that_made_the_fuel_comes_first_and_alone_is_accepted():
    ranking = rank_models(burning_as_method_3_printed(12))
    assert ranking.shifts == 12
    assert ranking.models[0].model == "method-3-printed"
    assert ranking.models[0].error_percent < 1
    assert [each.verdict for each in ranking.models] == ["accepted"] + ["rejected"] * 6


def test_five_shifts_are_too_few_to_tell():
    ranking = rank_models(burning_as_method_3_printed(5))
    assert {each.verdict for each in ranking.models} == {"too few shifts"}
    assert "too few shifts" in ranking.warnings[-1]


def test_a_suspect_shift_has_its_number_by_the_clock_and_a_scrap_is_not_judged():
    hours = [*range(6), *range(24, 37)]
    fuel_kg = [9] * 6 + [30] * 12 + [40]
    trace = DutyCycle.from_samples([0] * 19, 3600 * np.array(hours), fuel_kg=fuel_kg)
    ranking = rank_models(trace)
    (suspect,) = ranking.calibration.suspect_shifts
    assert (ranking.shifts, suspect.shift, suspect.index, suspect.fuel_kg) == (2, "3", 1, 360)


def test_the_signed_rank_score_agrees_with_scipy():
    measured, model = np.random.default_rng(2).normal(200, 20, (2, 30))
    expected = stats.wilcoxon(measured, model, alternative="greater", method="approx")
    assert signed_rank(measured, model) == pytest.approx((expected.statistic, expected.zstatistic))


def test_equal_pairs_are_dropped_and_ties_share_a_rank():
    t_plus, _ = signed_rank(np.array([0.3, 1.0, 5.0, 7.0]), np.array([0.2, 1.1, 5.0, 4.0]))
    assert t_plus == 1.5 + 3
    assert signed_rank(np.ones(3), np.ones(3)) == (0, 0)
