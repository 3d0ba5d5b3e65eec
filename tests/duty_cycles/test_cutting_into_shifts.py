import numpy as np

from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.duty_cycles.shifts import Shifts


def test_a_trace_is_cut_by_the_clock_and_a_shift_within_a_gap_keeps_its_number():
    hours = np.array([5, 6, 7, 16, 17, 18, 41, 42])
    duty = DutyCycle.from_samples(np.arange(8), 3600 * hours)
    shifts = Shifts.of(duty)
    assert shifts.names == ("1", "2", "4")
    assert shifts.totals(duty.power_kw).tolist() == [6, 9, 13]
    assert shifts.first_sample.tolist() == [0, 4, 6]
