import numpy as np
import pytest
from pytest import approx

from shuntsize import DutyCycle, InputError, frontier, required_storage_kwh, state_matrix_kwh
from tests.sizing.builders import random_duty, study

TWO_PEAKS = DutyCycle.from_samples([0, 130, 0, 400, 400, 0])


def test_the_state_matrix_worked_by_hand():
    expected = [[0, 0, -1, 0, -10, -20, -50 / 3], [0, 0, 0, 0, -20 / 3, -40 / 3, -20 / 3]]
    assert approx(np.array(expected)) == state_matrix_kwh(TWO_PEAKS, [100, 200]).T


@pytest.mark.parametrize(("power_kw", "kwh"), [(TWO_PEAKS.power_kw, 20), ([0, 100, 400, 0], 10)])
def test_required_storage_of_the_published_method(power_kw, kwh):
    assert required_storage_kwh(DutyCycle.from_samples(power_kw), 100) == approx([kwh])


def test_the_default_ladder_runs_from_the_mean_to_the_peak():
    points = frontier(TWO_PEAKS).points
    assert len(points) == 24
    assert (points[0].engine_kw, points[-1].engine_kw, points[-1].storage_kwh) == approx(
        (155, 400, 0)
    )


def test_limits_are_nameplate_energy_not_rounded_to_modules():
    own = study(limits={"storage_mass_kg": 255, "storage_volume_m3": 0.33})
    (limit,) = frontier(TWO_PEAKS, own).limits
    assert (limit.by_mass_kwh, limit.by_volume_kwh) == approx((25.5, 33))


def test_the_kne_matrix_gives_the_published_limits_with_its_caveat():
    curve = frontier(TWO_PEAKS, study(limits={"storage_mass_kg": 10_000}), catalog="kne")
    megajoules = [limit.by_mass_kwh * 3.6 for limit in curve.limits]
    assert megajoules == approx([27.03, 147.06, 2380.95, 476.19, 33333.33], abs=0.005)
    assert "926 Wh/kg" in curve.warnings[0]


@pytest.mark.parametrize("engine_kw", [-1, float("nan"), float("inf")])
def test_an_impossible_engine_power_is_refused(engine_kw):
    with pytest.raises(InputError, match="Engine powers"):
        frontier(TWO_PEAKS, engine_kw=[engine_kw])


@pytest.mark.parametrize("seed", range(10))
def test_required_storage_never_rises_with_engine_power(seed):
    needed_kwh = required_storage_kwh(
        random_duty(np.random.default_rng(seed)), np.arange(0, 500, 7)
    )
    assert needed_kwh[0] > needed_kwh[-1] == 0
    assert (np.diff(needed_kwh) <= 1e-9).all()


@pytest.mark.parametrize("seed", range(10))
def test_splitting_a_sample_leaves_the_frontier_unchanged(seed):
    random = np.random.default_rng(seed)
    whole, n = random_duty(random, even=True), random.integers(1, 140)
    split = DutyCycle.from_samples(
        np.insert(whole.power_kw, n, whole.power_kw[n]),
        np.insert(whole.time_s, n + 1, whole.time_s[n] + random.uniform(1, 119)),
    )
    before, after = ([tuple(dict(p).values()) for p in frontier(d).points] for d in (whole, split))
    assert np.array(after) == approx(np.array(before), abs=1e-9)
