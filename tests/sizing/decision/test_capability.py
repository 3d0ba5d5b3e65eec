from pytest import approx

from shuntsize import size
from tests.sizing.builders import HOUR, duty, study
from tests.sizing.decision.hand_cases import IDLE_THEN_WORK, OLD, simulated

TRAIN = {"mass_t": 1000, "grade_permille": 2.5, "speed_kmh": 15, "duration_s": 1200}
# At 15 km/h up 2.5‰ the locomotive's 123 t take 4.6175 N/kN, and wagons 3.453125.
KW_PER_T_PERMILLE = 9.80665e-3 * 15 / 3.6 / 0.8


def train_t(traction_kw):
    return (traction_kw / KW_PER_T_PERMILLE - 123 * 4.6175) / 3.453125


def test_a_train_is_a_power_held_for_its_time():
    # 205.4 kW for 20 minutes take 39.0 kWh of storage beside the engine's 100 kW.
    needed_kw = (123 * 4.6175 + 1000 * 3.453125) * KW_PER_T_PERMILLE
    needs = {"locomotive": OLD, "requirements": {"train": [TRAIN]}}
    light = duty((10, HOUR))
    assert simulated(light, 3, **needs).design.shortfalls
    assert not simulated(light, 4, **needs).design.shortfalls
    (job,) = size(light, study(**needs)).recommendation.jobs
    assert (job.source, job.traction_kw, job.duration_s) == ("train", approx(needed_kw), 1200)


def test_a_train_that_the_locomotive_cannot_start_is_warned_of():
    heavy = TRAIN | {"mass_t": 3300, "grade_permille": 10, "speed_kmh": 1}
    result = simulated(IDLE_THEN_WORK, 1, locomotive=OLD, requirements={"train": [heavy]})
    assert any("cannot start 3,300 t" in warning for warning in result.warnings)


def test_capability_is_given_as_a_train_on_a_grade():
    # 10 kWh in reserve give 36 kW for 15 minutes.
    design = simulated(IDLE_THEN_WORK, 2, locomotive=OLD, control={"reserve_kwh": 10}).design
    train = design.capability.trains[0]
    assert (train.grade_permille, train.speed_kmh) == (2.5, 15)
    assert (train.mass_t, train.old_mass_t) == approx((train_t(136), train_t(440)))


def test_no_power_is_advertised_beyond_what_the_motors_take():
    power = simulated(IDLE_THEN_WORK, 10, locomotive=OLD).design.capability
    assert power.peak_kw == max(power.from_full_kw) == approx(440)


def test_one_module_out_leaves_what_the_others_hold():
    out = simulated(duty((250, 36), (0, HOUR)), 1, locomotive=OLD).design.one_string_out
    assert (out.held_kw, out.continuous_kw, out.unserved_kwh) == approx((100, 100, 1.5))
