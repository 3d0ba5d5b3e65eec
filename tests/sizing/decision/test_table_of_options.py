"""Every option is judged by the same rules, the old engine's too."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from shuntsize import (
    InputError,
    SynthesisOptions,
    appraise,
    average_duty,
    catalog,
    read_duty,
    simulate,
    size,
    study_from,
    synthetic_duty,
)
from shuntsize.sizing.economics.option import evaluate
from shuntsize.sizing.problem.problem import problem_of
from tests.sizing.builders import HOUR, duty, engine, random_duty, storage, study, with_stops
from tests.sizing.decision.hand_cases import IDLE_THEN_WORK, OLD, PRICED

USUAL_STOPS = {"stop_start": {}}
DEFAULTS = study_from({})


@pytest.fixture(scope="module")
def shift():
    return synthetic_duty(DEFAULTS.locomotive, SynthesisOptions(shape="yard", step_s=3), 1)


@pytest.fixture(scope="module")
def sized(shift):
    return size(shift, compact=True)


def row_of(result, kind):
    return next(row for row in result.table if row.kind == kind)


def stop_start_by_a_plain_loop(a_duty):
    """Return the old engine's hours and own starts, second by second, from the default rules."""
    runs = (
        np.ones(a_duty.time_s.size, bool)
        if a_duty.engine_running is None
        else a_duty.engine_running
    )
    speeds = a_duty.power_kw * 0 if a_duty.speed_km_per_h is None else a_duty.speed_km_per_h
    samples = zip(
        a_duty.duration_s, a_duty.power_kw, speeds, runs, a_duty.starts_segment, strict=True
    )
    now = running_s = stood_s = started = stopped = cool_since = 0
    own_starts, is_on, crew_runs = [], False, False
    for seconds, kw, speed, crew, begins in samples:
        if crew and (begins or not crew_runs):
            is_on, started = True, now
        crew_runs, stands = crew, not crew or not (kw or speed)
        is_on, stood_s = is_on and crew, 0 if begins else stood_s
        for _ in range(round(seconds)):
            if crew and not is_on and (not stands or now - stopped >= 3600):
                is_on, started = True, now
                own_starts.append(now)
            may_restart = len(own_starts) < 2 or now - own_starts[-2] >= 3600
            is_due = stands and stood_s >= 600 and now - started >= 600 and now - cool_since >= 180
            if is_on and is_due and may_restart:
                is_on, stopped = False, now
            now, running_s, stood_s = now + 1, running_s + is_on, (stood_s + 1) * stands
            cool_since = now if kw + 10 > 77.1 else cool_since
    return running_s / HOUR, len(own_starts)


def test_stop_start_worked_by_hand():
    # It idles for 600 s on 10 kg/h, and rests for 3,000 s. A start burns 10 s of 98 kg/h, and for
    # 20 s the driver waits. What was put off is made up at 98 / 445 kg a kWh, over 0.9.
    tables = PRICED | USUAL_STOPS | {"locomotive": OLD | {"auxiliary_kw": 5}}
    design = simulate(IDLE_THEN_WORK, study(**tables), engine="old").design
    put_off_kwh = (3000 * 5 + 20 * 105) / HOUR
    burned_kg = (620 * 10 + 10 * 98 + 3580 * 30) / HOUR
    assert design.fuel_kg == approx(burned_kg + put_off_kwh / 0.9 * 98 / 445)
    assert (design.kind, design.engine_starts, design.wait_s) == ("stop_start", 2, approx(20))
    # A thousand such duties a year: 3,000 s less of upkeep at 1.5, a start at 2, 20 s at 60.
    yearly = 1000 * (40 - design.fuel_kg + 1.5 * 3000 / HOUR - 2 - 60 * 20 / HOUR)
    assert design.money.net_present_value == approx(10 * yearly - 500)


def test_an_engine_without_storage_runs_while_the_locomotive_rolls_and_rests_for_an_hour_at_most():
    rolling = duty((0, HOUR), (0, 3 * HOUR), speed_km_per_h=np.array([20.0, 0]))
    rows = simulate(rolling, study(**PRICED | USUAL_STOPS), engine="old").dispatch
    switches_s = rows["time_s"][np.diff(rows["engine_on"], prepend=0) != 0]
    assert switches_s.tolist() == [0, 4200, 7800, 8400, 12_000, 12_600]


@pytest.mark.parametrize(
    ("winter", "saves"),
    [
        ({}, False),
        ({"preheater": True, "old_preheater_price": 0}, True),
        ({"keep_running_below_c": -5}, True),
    ],
)
def test_the_old_engine_stops_in_a_frost_only_with_a_preheater(winter, saves):
    winter = {"temperature_c": 0, "share_of_year": 1, "old_extra_fuel_kg_per_h": 2} | winter
    result = simulate(IDLE_THEN_WORK, study(**PRICED | USUAL_STOPS, winter=winter), engine="old")
    assert result.design.year.old_fuel_kg == approx(44_000)
    assert (result.design.year.fuel_kg == approx(44_000)) != saves


@pytest.mark.parametrize("seed", range(6))
def test_stop_start_agrees_with_a_plain_loop_and_the_crews_stops_alone_burn_the_baseline(seed):
    random = np.random.default_rng(seed)
    powers_kw = np.repeat(random.choice([0, 0, 60, 300], 60), random.integers(1, 20, 60))
    a_duty = with_stops(random, duty(*[(kw, 60) for kw in powers_kw]))
    measured_kg = random.uniform(0.8, 1.3) * (9 * a_duty.running_s + 0.2 * powers_kw * 60) / HOUR
    own = study_from({"locomotive": {"standing_auxiliary_kw": (4, 15)[seed % 2]}})
    problem = problem_of(replace(a_duty, fuel_kg=measured_kg), own)
    keep, stop_start = (
        evaluate(problem, p) for p in problem.offers.old_plants() if p.drives_directly
    )
    assert keep.fuel_kg == approx(measured_kg.sum())
    totals = stop_start.ordinary.totals
    assert (totals.engine_hours, totals.own_starts) == approx(stop_start_by_a_plain_loop(a_duty))


@pytest.mark.parametrize("name", ["yard", "trips_1", "trips_2", "parked"])
def test_so_they_do_on_a_recorded_shift(recordings, name):
    problem = problem_of(read_duty(recordings / f"{name}.csv"), DEFAULTS)
    keep, stop_start = (
        evaluate(problem, p) for p in problem.offers.old_plants() if p.drives_directly
    )
    assert keep.fuel_kg == approx(problem.duty.fuel_kg.sum(), rel=0.01)
    hours, starts = stop_start_by_a_plain_loop(problem.duty)
    totals = stop_start.ordinary.totals
    assert (totals.engine_hours, totals.own_starts) == (approx(hours, rel=0.002), starts)


def test_the_old_engine_is_no_better_than_its_published_best_as_far_as_the_baseline_allows():
    def old_engine(fuel_kg):
        measured = replace(IDLE_THEN_WORK, fuel_kg=np.array(fuel_kg))
        return problem_of(measured, study(locomotive=OLD)).offers.old_engine.fuel_curve

    assert old_engine([9.0, 27]).best_kg_per_kwh == approx(98 / 440)
    assert old_engine([9.0, 27]).hourly_kg([0, 100]).sum() == approx(36)
    assert old_engine([2.0, 18]).best_kg_per_kwh < 0.2


def test_every_option_is_repeated_by_simulate_and_the_alternatives_are_views(shift, sized):
    kinds = {"keep", "stop_start", "old_engine_hybrid", "new_engine", "hybrid"}
    assert {row.kind for row in sized.options} == kinds
    values = [row.net_present_value for row in sized.options]
    assert values == sorted(values, reverse=True) and sized.decision.net_present_value == values[0]
    for row in (row for row in sized.options if row.kind != "keep"):
        named = row.model_dump(include={"engine", "storage", "modules"})
        again = simulate(shift, for_job=True, compact=True, **named)
        assert (again.design.fuel_kg, again.design.wait_s) == (row.fuel_kg, row.wait_s)
        assert again.design.money == row.money == appraise(row.money.investment, sized.economics)
        assert again.alternatives == sized.alternatives and not again.options
    for one in sized.alternatives:
        assert (one.fuel_kg, one.money) == (
            row_of(sized, one.kind).fuel_kg,
            row_of(sized, one.kind).money,
        )
    first = next(row for row in sized.options if row.kind not in ("keep", "stop_start"))
    assert (sized.recommended.kind, sized.recommended.fuel_kg) == (first.kind, first.fuel_kg)
    assert sized.proof.solver_pairs > 150 and catalog().engines[-1].id == "old"


def test_without_the_flag_simulate_says_that_its_reserve_is_not_the_jobs(shift):
    result = simulate(shift, engine="diesel-240", storage="lto", modules=40, compact=True)
    assert any("--for-job" in text for text in result.warnings)


def test_a_studys_own_engine_may_be_called_old():
    own = study(**PRICED | {"engine": [engine(id="old", price=1)]})
    result = simulate(IDLE_THEN_WORK, own, engine="old")
    assert (result.design.kind, row_of(result, "keep").engine) == ("new_engine", "old-engine")


def test_an_offer_that_is_not_bought_changes_nothing(shift, sized):
    offered = size(shift, study_from({"braking": {"price": 1e7}}), compact=True)
    for pick in ("least_lifetime_cost", "recommended"):
        assert getattr(offered.picks, pick).lifetime_cost == approx(
            getattr(sized.picks, pick).lifetime_cost
        )


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("engine_id", "modules"), [("old", 13), ("diesel-630", 24), ("diesel-300", 56)]
)
def test_a_small_change_moves_the_lifetime_cost_by_little(seed, engine_id, modules):
    a_duty = synthetic_duty(DEFAULTS.locomotive, SynthesisOptions(shape="yard", seed=seed), 2)

    def cost(more_modules=0, auxiliary_kw=10, power=1.0):
        own = study_from({"locomotive": {"auxiliary_kw": auxiliary_kw}})
        problem = problem_of(replace(a_duty, power_kw=a_duty.power_kw * power), own).for_job()
        plant = problem.offers.plant_asked_for(
            problem.work, engine_id, "lto", modules + more_modules
        )
        option = evaluate(problem, plant)
        assert not option.shortfalls
        # The energy itself, at the best point, for 7,000 hours of 20 years at 8% and 1.5 a kg.
        energy = problem.ordinary.mean_demand_kw * plant.gensets.best_kg_per_kwh * 1.5 * 68_727
        return option.lifetime_cost, option.lifetime_cost - energy

    whole, beyond_energy = cost()
    for change in ({"more_modules": 1}, {"auxiliary_kw": 12}, {"power": 1.02}):
        assert abs(cost(**change)[1] - beyond_energy) < 0.03 * whole


def test_a_coarse_step_is_named_and_what_it_hides_is_in_the_year(shift, sized):
    assert all(row.coarse_step_kg == 0 for row in sized.options)
    coarse = size(average_duty(shift, 120), compact=True)
    assert any("120 s step" in text for text in coarse.caveats)
    row = row_of(coarse, "new_engine")
    assert row.coarse_step_kg != 0
    assert row.fuel_kg_per_year == approx((row.fuel_kg + row.coarse_step_kg) * 7000 / 12)
    found = simulate(shift, design=coarse, compact=True).design
    assert found.year.saving_percent == approx(coarse.recommended.year.saving_percent, abs=4)


def test_at_each_value_of_wins_if_an_option_ties_with_the_best_of_the_others(sized):
    def values(**prices):
        economics = sized.economics.derived(**prices)
        return [
            appraise(row.money.investment, economics).net_present_value for row in sized.options
        ]

    tried = 0
    for place, row in enumerate(sized.options):
        cases = [
            values(**{key: price})
            for key in ("fuel_price_per_kg", "carbon_price_per_t")
            if (price := getattr(row.wins_if, key)) is not None
        ]
        if (share := row.wins_if.grant_share) is not None:
            cases.append(values())
            granted = row.money.investment.derived(grant_share=share)
            cases[-1][place] = appraise(granted, sized.economics).net_present_value
            assert granted.purchase_price * (1 - share) == approx(row.wins_if.outlay)
        for case in cases:
            tried += 1
            assert case.pop(place) == approx(max(case), abs=0.01)
    assert tried >= 3


def test_the_winner_map_is_the_best_option_at_each_price_and_grant(sized):
    chart = sized.winner_map
    for row, column in ((0, 0), (0, 6), (10, 6), (20, 30)):
        economics = sized.economics.derived(fuel_price_per_kg=chart.fuel_price_per_kg[column])
        grants = [
            chart.grant_share[row] * (one.action not in ("keep", "stop_start"))
            for one in sized.options
        ]
        values = [
            appraise(one.money.investment.derived(grant_share=share), economics).net_present_value
            for one, share in zip(sized.options, grants, strict=True)
        ]
        assert chart.winner[row][column] == np.argmax(values)


def test_a_grant_goes_by_kind_and_can_change_the_decision(shift, sized):
    granted = size(shift, study_from({"grants": {"hybrid": 1.0}}), compact=True)
    assert sized.options[0].kind != granted.options[0].kind == "hybrid"
    assert (granted.options[0].outlay, row_of(granted, "stop_start").outlay) == (0, 20_000)


def test_the_same_hardware_is_worth_the_same_built_in_and_quoted(shift, sized):
    hybrid = row_of(sized, "hybrid")
    rules = {"wear_adds", "upkeep_share_per_year", "source", "assumed"}
    lto = next(one for one in DEFAULTS.storages if one.id == hybrid.storage)
    own = lto.model_dump(exclude=rules, exclude_none=True) | {"id": "theirs"}
    quote = {"engine": hybrid.engine, "storage": "theirs", "price": hybrid.outlay}
    quotes = [
        quote | {"name": "Same", "modules": hybrid.modules},
        quote | {"name": "Weak", "engine": "diesel-30", "modules": 1},
        quote | {"name": "Huge", "modules": 500},
    ]
    tables = {"storage": [own], "catalogs": {"with_built_in": True}, "quote": quotes}
    result = size(shift, study_from(tables), compact=True)
    same = row_of(result, "quote")
    assert (same.name, same.net_present_value) == ("Same", approx(hybrid.net_present_value))
    assert same.wins_if.price == approx(hybrid.wins_if.outlay)
    weak, huge = result.rejected_quotes
    assert "too little" in weak.why and "over the limit on storage mass" in huge.why
    basis = {one.key: one.basis for one in result.inputs}
    assert (basis["storage.theirs.wear_adds"], basis["storage.theirs.cycle_life"]) == (
        "assumed",
        "given",
    )


def test_entries_that_only_a_quote_prices_leave_the_others_ranked_by_money():
    tables = PRICED | {"storage": [storage(module_price=100), storage(id="theirs")]}
    quote = {"name": "A", "engine": "e", "storage": "theirs", "modules": 10, "price": 30_000}
    result = size(
        duty((45, 720), (0, HOUR)),
        study(**tables | {"quote": [quote]}, requirements={"peak_kw": 50}),
    )
    # It charges at 10 C, which is nearest to lto's 4 C, and that costs 1,000 a kWh.
    assert result.decision and row_of(result, "quote").money.investment.storage_price == 100_000


def test_a_quote_must_name_known_hardware():
    with pytest.raises(InputError, match=r'"A" names the engine "diesel-24".*diesel-240'):
        study_from({"quote": [{"name": "A", "engine": "diesel-24", "price": 1}]})


def test_own_entries_that_are_spared_rules_and_an_empty_catalog_are_warned_of():
    warnings = simulate(
        IDLE_THEN_WORK, study(engine=[]), engine="diesel-240", storage="s", modules=1
    ).warnings
    assert any("s leaves out wear_adds, upkeep_share_per_year" in text for text in warnings)
    assert any("list engine is empty" in text for text in warnings)


def test_a_stored_design_keeps_what_was_assumed_and_says_where_the_study_differs():
    a_duty, tables = random_duty(np.random.default_rng(0), even=True), PRICED | {"charging": {}}
    volts = storage(module_price=100, module_min_v=50, module_max_v=60)
    own = study(**tables | {"storage": [volts]})
    stored = simulate(a_duty, own, engine="e", storage="s", modules=7, charger=True)
    stored = type(stored).model_validate_json(stored.model_dump_json())
    changed = {
        "storage": [volts | {"module_kwh": 9}],
        "locomotive": OLD | {"dc_link_v": [600, 900]},
    }
    result = simulate(a_duty, study(**tables | changed), design=stored)
    assert next(i.basis for i in result.inputs if i.key == "charging.charger_price") == "assumed"
    assert any(
        "s differs from the stored hardware in module_kwh" in text for text in result.warnings
    )
    assert any("make no whole strings" in text for text in result.warnings)
