import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from shuntsize.duty_cycles.duty import DutyCycle, ShiftReport
from shuntsize.duty_cycles.synthesis.options import SynthesisOptions
from shuntsize.duty_cycles.synthesis.shifts import SHAPES, as_trace
from shuntsize.errors import InputError
from shuntsize.fuel_models.locomotives import Locomotive, locomotive

CHME3 = locomotive()


def report(work_kwh, duration_h=12.0):
    work = np.array(work_kwh, dtype=float)
    names = tuple(str(number + 1) for number in range(work.size))
    return ShiftReport(names, work, np.full(work.shape, duration_h), None, "depot.csv", ("Odd.",))


def trace_of(shifts, engine=CHME3, **options):
    return as_trace(shifts, engine, SynthesisOptions(**options))


def test_a_trace_comes_back_unchanged():
    trace = DutyCycle.from_samples([0, 100])
    assert trace_of(trace) is trace


def test_a_report_becomes_one_segment_that_says_it_is_synthetic():
    shifts = report([700, 500])
    trace = trace_of(shifts)
    assert trace.synthetic and trace.shift_report is shifts and trace.fuel_kg is None
    assert np.flatnonzero(trace.starts_segment).tolist() == [0]
    assert (trace.name, trace.warnings[0], trace.step_s) == ("depot.csv", "Odd.", 60)
    assert "synthetic" in trace.warnings[1]


@pytest.mark.parametrize("shape", SHAPES)
@given(
    shifts=st.lists(
        st.tuples(st.floats(0.001, 30), st.sampled_from([0, 1e-9, 1]) | st.floats(1e-6, 1)),
        min_size=1,
        max_size=4,
    ),
    step_s=st.sampled_from([7.0, 60.0, 120.0, 1e5]),
    seed=st.integers(0, 99),
)
@example(shifts=[(12, 1), (12, 0), (0.001, 0.9), (11.37, 0.08)], step_s=60.0, seed=0)
def test_every_shift_keeps_its_length_and_work_below_the_peak(shape, shifts, step_s, seed):
    hours, load = np.array(shifts).T
    work_kwh = CHME3.peak_kw * hours * load
    trace = trace_of(report(work_kwh, hours), shape=shape, step_s=step_s, seed=seed)
    ends_s = trace.time_s + trace.duration_s
    last = np.abs(ends_s - hours.cumsum()[:, None] * 3600).argmin(axis=1)
    assert ends_s[last] == pytest.approx(hours.cumsum() * 3600)
    done_kwh = np.add.reduceat(trace.power_kw * trace.duration_s, np.append(0, last[:-1] + 1))
    assert done_kwh / 3600 == pytest.approx(work_kwh, rel=1e-6)
    assert trace.power_kw.min() >= 0 and trace.peak_kw <= CHME3.peak_kw
    assert trace.duration_s.min() > 0


@pytest.mark.parametrize("shape", SHAPES)
def test_a_locomotive_with_its_own_two_notches_stays_below_its_peak(shape):
    small = Locomotive(notch_kw=(40.0, 100.0), notch_fuel_g_per_kwh=(260.0, 220.0))
    trace = trace_of(report([300]), small, shape=shape, step_s=1)
    assert trace.energy_kwh == pytest.approx(300)
    assert trace.peak_kw <= 88


def test_the_seed_decides_the_trace():
    first, again, other = (trace_of(report([700]), seed=seed).power_kw for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).any()


def test_changing_one_shift_leaves_the_next_as_it_was():
    light, heavy = (trace_of(report([work, 700])).power_kw for work in (100, 900))
    assert (light[720:] == heavy[720:]).all()


def test_a_longer_step_is_the_mean_of_the_same_work():
    fine, coarse = (trace_of(report([700]), step_s=step).power_kw for step in (10, 120))
    assert fine.reshape(-1, 12).mean(axis=1) == pytest.approx(coarse, abs=1e-6)


@pytest.mark.parametrize(
    ("shifts", "complaint"),
    [
        (report([700, 12000]), r"depot.csv, shift 2: .* 1,000.0 kW, .* at most 761.2 kW"),
        (report([np.nan]), "shift 1: nan kWh"),
        (report([0], 0.0), "duration above 0"),
        (report([]), "no shifts"),
        (report([700], 1e6), "longer step"),
    ],
)
def test_an_impossible_report_is_refused(shifts, complaint):
    with pytest.raises(InputError, match=complaint):
        trace_of(shifts)
