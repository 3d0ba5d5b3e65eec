import numpy as np
import pytest
from pytest import approx

from shuntsize import DutyCycle, InfeasibleError, simulate, size, study_from
from shuntsize.sizing.dispatch.audit import AuditError
from shuntsize.sizing.dispatch.replay import Replay
from shuntsize.sizing.problem.problem import problem_of
from tests.sizing.builders import (
    HOUR,
    duty,
    engine,
    every_design,
    random_duty,
    random_tables,
    storage,
    study,
)
from tests.sizing.decision.hand_cases import (
    COLD_DATA,
    IDLE_THEN_WORK,
    OLD,
    PRICED,
    simulated,
)


def varied(design, assumption):
    return next(one for one in design.sensitivity if one.assumption == assumption)


def test_capability_from_full_and_from_the_reserve():
    power = simulated(
        IDLE_THEN_WORK, 2, locomotive=OLD, control={"reserve_kwh": 5}
    ).design.capability
    full = dict(zip(power.duration_s, power.from_full_kw, strict=True))
    reserve = dict(zip(power.duration_s, power.from_reserve_kw, strict=True))
    assert (full[60], full[900], full[3600]) == approx((300, 100 + 18 * 4, 100 + 18))
    assert (reserve[60], reserve[900]) == approx((300, 100 + 4.5 * 4))
    assert (power.peak_kw, power.continuous_kw, power.old_kw) == approx((300, 100, 440))


@pytest.mark.parametrize(("requirements", "warned"), [({}, True), ({"peak_kw": 120}, False)])
def test_a_weak_retrofit_is_warned_of_unless_a_requirement_was_set(requirements, warned):
    warnings = simulated(IDLE_THEN_WORK, 1, requirements=requirements).warnings
    assert any("136 kW for 15 minutes, against 761" in text for text in warnings) == warned


@pytest.mark.parametrize(("step_s", "warned"), [(120, True), (10, False)])
def test_a_step_too_coarse_for_the_storage_is_warned_of(step_s, warned):
    a_duty = DutyCycle.from_samples([0, 0, 190, 0, 0], step_s=step_s)
    assert any("too coarse" in text for text in simulated(a_duty, 1).warnings) == warned


def test_winter_needs_more_storage():
    # 90 kW short for 720 s is 20 kWh. In winter it is 99 kW and 22 kWh, of modules that hold 5.
    heavy, kinds = duty((190, 720), (0, HOUR)), [storage(**COLD_DATA)]
    winter = {"temperature_c": -20, "extra_auxiliary_kw": 9}
    assert not simulated(heavy, 2, storage=kinds).design.shortfalls
    failed = simulated(heavy, 4, storage=kinds, winter=winter).design
    assert failed.winter.status == "failed"
    assert "In winter: To be repeatable the duty needs 22.0 kWh" in failed.shortfalls[0]
    assert simulated(heavy, 5, storage=kinds, winter=winter).design.winter.status == "passed"
    with pytest.raises(InfeasibleError, match="In winter"):
        size(heavy, study(storage=kinds, winter=winter, limits={"storage_mass_kg": 400}))


def test_the_year_weighs_the_seasons_and_the_cold_keeps_the_engine_running():
    # 22 kg in two hours, and 24 in the cold, where it idles. The old engine burns 40, and 44.
    winter = {"extra_auxiliary_kw": 0, "share_of_year": 0.25, "old_extra_fuel_kg_per_h": 2}
    design = simulated(IDLE_THEN_WORK, 0, **PRICED, winter=winter).design
    assert (design.fuel_kg, design.winter.fuel_kg) == approx((22, 24))
    assert (design.year.fuel_kg, design.year.old_fuel_kg) == approx((22_500, 41_000))
    assert (design.year.engine_hours, design.year.engine_starts) == approx((1250, 1750))


@pytest.mark.parametrize(("data", "temperature_c"), [({}, -5), (COLD_DATA, -25)])
def test_winter_is_unchecked_without_data_that_cold(data, temperature_c):
    winter = {"temperature_c": temperature_c, "extra_auxiliary_kw": 0}
    result = simulated(IDLE_THEN_WORK, 1, storage=[storage(**data)], winter=winter)
    assert result.design.winter.status == "unchecked"
    assert any("Winter is unchecked for s" in text for text in result.warnings)


@pytest.mark.parametrize(("age", "life", "cause"), [(10, 2, "cycling"), (1.5, 1.5, "age")])
def test_storage_life_is_counted_from_the_replay(age, life, cause):
    # An hour at 4.5 kW draws half the storage, so 2,000 hours are 1,000 cycles.
    tables = PRICED | {"storage": [storage(cycle_life=2000, calendar_life_years=age)]}
    year = simulated(duty((4.5, HOUR)), 1, **tables, control={"reserve_kwh": 0}).design.year
    assert (year.storage_cycles, year.storage_life_years) == approx((1000, life))
    assert year.life_ends_by == cause


def test_the_money_of_a_design_worked_by_hand():
    # A year: 22,000 kg and 1,000 engine hours, against 40,000 kg and 2,000 hours at 1.5.
    result = simulated(IDLE_THEN_WORK, 0, **PRICED)
    assert result.design.lifetime_cost == approx(10_000 + 10 * 23_000)
    assert result.design.money.net_present_value == approx(10 * 20_000 - 10_000)
    assert result.design.payback_years == approx(0.5)
    assert (result.decision.action, result.decision.retrofit_pays) == ("new_engine", True)


def test_a_retrofit_that_does_not_pay_gives_way_to_the_best_alternative():
    dear = PRICED | {"economics": PRICED["economics"] | {"conversion_price": 1e6}}
    result = simulated(IDLE_THEN_WORK, 0, **dear)
    assert (result.decision.action, result.decision.retrofit_pays) == ("stop_start", False)
    assert simulated(duty((100, HOUR)), 0, **dear).decision.action == "keep"


def test_the_saving_splits_into_three_parts():
    # The old engine burns 10 kg idling and 0.1 h × 19 kg/h working. The new one would follow
    # 45 kW on 1.1 kg; through storage those 4.5 kWh cost 4.5 / 0.81 × 0.22 kg.
    a_duty = duty((0, HOUR), (45, 360))
    split = simulated(a_duty, 1, locomotive=OLD, control={"reserve_kwh": 0}).design.saving_split
    assert split.idling_avoided_kg == approx(10)
    assert split.better_engine_kg == approx(1.9 - 1.1)
    assert split.load_levelling_kg == approx(1.1 - 4.5 / 0.81 * 0.22)


def test_the_saving_at_half_and_double_the_auxiliaries():
    tables = PRICED | {"locomotive": OLD | {"auxiliary_kw": 10}}
    auxiliaries = varied(simulated(duty((85, HOUR)), 0, **tables).design, "auxiliaries")
    assert auxiliaries.low.saving_percent == approx(100 * (1 - 20 / 27))
    assert (auxiliaries.low.does_the_job, auxiliaries.high.does_the_job) == (True, False)


def test_what_moves_the_value_worked_by_hand():
    design = simulated(IDLE_THEN_WORK, 0, full=True, **PRICED).design
    assert varied(design, "fuel_price").high.net_present_value == approx(190_000 + 0.3 * 180_000)
    assert varied(design, "maintenance").low.net_present_value == approx(190_000 - 10_000)
    assert varied(design, "work_load").low.saving_percent == approx(100 * (1 - 18 / 36))
    assert varied(design, "baseline").low.saving_percent == approx(100 * (1 - 22 / 28))


def test_storage_price_and_life_move_the_value():
    # One module of 100 lasts 5 of the 10 years, so two are bought; four at half the life.
    tables = PRICED | {"storage": [storage(module_price=100, calendar_life_years=5)]}
    design = simulated(IDLE_THEN_WORK, 1, full=True, **tables).design
    value = design.money.net_present_value
    assert varied(design, "storage_price").high.net_present_value == approx(value - 60)
    assert varied(design, "storage_life").low.net_present_value == approx(value - 200)


def test_later_shifts_are_replayed_unseen():
    # The first four shifts need no storage. The last asks 50 kW too much for 360 s.
    shift = [(100, 6 * HOUR), (0, 6 * HOUR)]
    a_duty = duty(*[(90, 6 * HOUR), (0, 6 * HOUR)], *shift * 4, (150, 360), (0, 12 * HOUR - 360))
    result = size(a_duty, study(**PRICED), full=True)
    test = result.hold_out
    assert (test.earlier_shifts, test.later_shifts, test.modules) == (4, 2, 0)
    assert (test.fuel_kg, test.unserved_kwh) == approx((6 * 22 + 2.2, 5))
    assert (test.deciding_shift, test.first_short_shift) == ("2", "6")
    assert result.shifts[result.deciding_shift].name == "6"
    assert any("5.0 kWh unserved" in text for text in result.warnings)


def test_too_few_shifts_are_not_held_out():
    assert size(IDLE_THEN_WORK, study(), full=True).hold_out is None


def test_a_tenth_more_room_lets_the_better_engine_in():
    engines = [engine(), engine(id="better", fuel_kg_per_h=[2, 20], mass_kg=1080)]
    own = study(engine=engines, limits={"plant_mass_kg": 1000})
    room = size(duty((100, HOUR)), own, full=True).more_room
    assert (room.limit, room.design.engine) == ("plant_mass_kg", "better")
    assert (room.allowed, room.fuel_saved_kg) == approx((1100, 2))


def test_the_trade_off_runs_from_the_cheapest_design_to_the_least_fuel():
    random = np.random.default_rng(3)
    a_duty, own = random_duty(random), study_from(random_tables(random))
    result, designs = size(a_duty, own, full=True), every_design(problem_of(a_duty, own))
    prices, fuels = np.array([(point.price, point.fuel_kg) for point in result.trade_off]).T
    assert (np.diff(prices) > 0).all() and (np.diff(fuels) < 0).all()
    assert prices[0] == min(one.plant.price for one in designs)
    assert fuels[-1] == approx(min(one.fuel_kg for one in designs))
    assert result.design.fuel_kg == size(a_duty, own).design.fuel_kg


def test_every_input_says_where_it_comes_from():
    own = study_from({"limits": {"plant_mass_kg": 9000}, "economics": {"years": 10}})
    result = simulate(IDLE_THEN_WORK, own, engine="diesel-240", storage="lto", modules=30)
    basis = {item.key: item.basis for item in result.inputs}
    assert basis["limits.plant_mass_kg"] == basis["economics.years"] == "given"
    assert basis["locomotive.idle_fuel_kg_per_h"] == "published"
    assumed = ("locomotive.auxiliary_kw", "economics.fuel_price_per_kg", "storage.lto.module_price")
    assert {basis[key] for key in assumed} == {"assumed"}


def test_the_reserve_holds_the_sustained_job_so_it_can_come_at_any_time():
    # 190 kW for 720 s takes 20 kWh. A long light spell first drains storage to the reserve.
    needs = {"sustained_kw": 190, "sustained_s": 720}
    control = simulated(duty((10, 5 * HOUR)), 3, requirements=needs).design.control
    assert control.reserve_kwh == approx(20)
    surprise = duty((10, 0.9 * HOUR), (190, 720), (0, HOUR))
    assert simulated(surprise, 3, control=control.model_dump()).design.unserved_kwh == 0


def test_a_sustained_job_that_needs_nearly_full_storage_is_warned_of():
    result = simulated(duty((10, HOUR)), 2, requirements={"sustained_kw": 190, "sustained_s": 720})
    assert any(
        "takes 20.0 kWh, and storage may be down to 16.0" in text for text in result.warnings
    )


def test_capability_says_what_there_is_while_the_engine_starts():
    slow = simulated(IDLE_THEN_WORK, 2, engine=[engine(start_delay_s=10)]).design.capability
    assert (slow.peak_kw, slow.while_starting_kw) == (300, 200)


def test_earlier_shifts_that_no_design_can_repeat_are_reported():
    a_duty = duty(*[(101, 12 * HOUR)] * 4, *[(0, 12 * HOUR)] * 2)
    result = size(a_duty, study(), full=True)
    assert result.hold_out is None
    assert any("No design could repeat the earlier shifts" in text for text in result.warnings)


@pytest.mark.parametrize("fuel_kg_per_h", [[210, 215], [0.002, 0.022]])
def test_a_fuel_curve_in_the_wrong_unit_is_warned_of(fuel_kg_per_h):
    result = simulated(IDLE_THEN_WORK, 0, engine=[engine(fuel_kg_per_h=fuel_kg_per_h)])
    assert any("unlike any diesel" in text for text in result.warnings)


@pytest.mark.parametrize(("seconds", "warned"), [(3000, False), (3120, True)])
def test_an_hour_above_the_continuous_rating_is_warned_of(seconds, warned):
    # 100 kW for 3,060 s is an hour's mean of 85 kW.
    a_duty = duty((0, 1000), (100, seconds), (0, HOUR))
    warnings = simulated(a_duty, 0, engine=[engine(continuous_kw=85)]).warnings
    assert any("gives 87 kW on average" in text for text in warnings) == warned


def test_the_later_shifts_keep_the_settings_of_the_earlier_ones():
    # The earlier shifts need no reserve, and 40 kW drain storage before the last peak. Tuned
    # on the later shifts, the controller would hold 5 kWh back for it.
    own = study(engine=[engine(start_fuel_kg=0.01)], limits={"storage_mass_kg": 100})
    earlier = [(4, 12 * HOUR)] * 4
    a_duty = duty(*earlier, (0, 12 * HOUR), (4, 2 * HOUR), (190, 180), (0, 9 * HOUR))
    # 8 kWh at the terminals leave 1 of the 9, and the peak wants 4.5.
    assert size(a_duty, own, full=True).hold_out.unserved_kwh == approx(3.5)


@pytest.mark.parametrize("pick", ["least_fuel", "least_lifetime_cost"])
@pytest.mark.parametrize("in_winter", [False, True])
def test_every_pick_is_audited_in_every_season(monkeypatch, pick, in_winter):
    tables = PRICED | {"winter": {}, "storage": [storage(module_price=1e5, **COLD_DATA)]}
    a_duty, honest = duty((20, 10 * HOUR)), Replay.dispatch
    picks = size(a_duty, study(**tables)).picks
    assert picks.least_fuel.modules != picks.least_lifetime_cost.modules

    def dispatch(self):
        is_it = self.plant.bank.modules == getattr(picks, pick).modules
        is_it &= (self.season.winter is not None) == in_winter
        return honest(self).assign(fuel_kg=0.0) if is_it else honest(self)

    monkeypatch.setattr(Replay, "dispatch", dispatch)
    with pytest.raises(AuditError):
        size(a_duty, study(**tables))
