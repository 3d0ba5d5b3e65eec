"""Time in which the old engine was stopped is service time, in which nothing is burned or saved."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tests.sizing.builders import HOUR, duty, engine
from tests.sizing.decision.test_decision import IDLE_THEN_WORK, OLD, PRICED, simulated

# The crew has the engine stopped for two hours, idles for one, and works for one: 40 kg.
PARKED_FIRST = duty(
    (0, 2 * HOUR),
    (0, HOUR),
    (100, HOUR),
    engine_running=np.array([False, True, True]),
    fuel_kg=np.array([0.0, 10, 30]),
)


def test_the_hybrid_draws_nothing_while_the_old_engine_was_stopped():
    tables = PRICED | {"locomotive": OLD | {"auxiliary_kw": 5}}
    dispatch = simulated(PARKED_FIRST, 3, **tables).dispatch
    assert dispatch.query("time_s < 7200")["demand_kw"].max() == 0
    assert dispatch["demand_kw"] @ dispatch["duration_s"] / HOUR == approx(110)


def test_stopped_time_counts_in_the_year_and_gathers_no_engine_hours():
    # 2,000 hours are 500 such duties: 20,000 kg and 1,000 hours at 1.5, against 11,000 and 500.
    result = simulated(PARKED_FIRST, 0, **PRICED)
    assert result.design.year.old_fuel_kg == approx(20_000)
    assert result.design.money.net_present_value == approx(10 * (21_500 - 11_500) - 10_000)
    states = result.old_engine
    assert (states.working_h, states.idling_h, states.stopped_h) == approx((1, 1, 2))
    assert states.stops_s == ((0, 7200),)


def test_winters_extras_apply_to_running_hours_and_the_engine_may_stop_while_parked():
    winter = {"extra_auxiliary_kw": 0, "share_of_year": 1, "old_extra_fuel_kg_per_h": 2}
    design = simulated(PARKED_FIRST, 0, **PRICED, winter=winter).design
    assert (design.winter.engine_hours, design.winter.fuel_kg) == approx((2, 24))
    assert design.year.old_fuel_kg == approx(500 * 44)


def test_the_first_start_after_parking_has_no_delay():
    a_duty = duty((0, HOUR), (100, HOUR), engine_running=np.array([False, True]))
    design = simulated(a_duty, 0, engine=[engine(start_delay_s=30)]).design
    assert (design.unserved_kwh, design.fuel_kg) == approx((0, 22))


@pytest.mark.parametrize(("error_kg", "shifts"), [(1.5, None), (5, 7)])
def test_a_verdict_that_changes_within_the_gauges_range_says_how_many_shifts_would_settle_it(
    error_kg, shifts
):
    # The retrofit is worth 20,000, and each kg of baseline 10,000: 2 kg less undoes it.
    economics = PRICED["economics"] | {"conversion_price": 179_000, "stop_start_price": 1e6}
    measured = replace(IDLE_THEN_WORK, fuel_kg=np.array([10.0, 30]), fuel_error_kg=error_kg)
    result = simulated(measured, 0, **PRICED | {"economics": economics})
    assert result.decision.net_present_value == approx(20_000)
    assert (result.decision.settled, result.decision.shifts_to_settle) == (not shifts, shifts)
    assert any("About 7 shifts" in text for text in result.warnings) == bool(shifts)


def test_a_shift_that_lacks_its_handover_is_not_called_short():
    warnings = simulated(duty((50, 11.8 * HOUR)), 0, **PRICED).warnings
    assert not any("less than one shift" in text or "synthetic" in text for text in warnings)
