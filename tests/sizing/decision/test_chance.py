from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from shuntsize import Economics, InputError, Investment, appraise, simulate, size, study_from
from shuntsize.sizing.decision.chance import Chance, Response, Span, draw, in_cases
from shuntsize.sizing.economics.money import net_present_value
from shuntsize.study.economics import Uncertainty
from tests.sizing.builders import HOUR, duty, engine, random_duty
from tests.sizing.decision.hand_cases import IDLE_THEN_WORK, OLD, PRICED, simulated

CERTAIN = dict.fromkeys(Uncertainty.model_fields, (1, 1))
NO_STOP_START = {"stop_start_price": 1e9}


def result_with(spans, a_duty=IDLE_THEN_WORK, prices=NO_STOP_START, **tables):
    """As priced, the retrofit saves 180,000 of fuel and 20,000 of maintenance, for 10,000."""
    own = {"uncertainty": CERTAIN | spans, "economics": PRICED["economics"] | prices}
    return simulated(a_duty, 0, **PRICED | own | tables)


def test_with_every_input_certain_the_range_is_the_value():
    decision = result_with({}).decision
    assert (decision.npv_p10, decision.npv_p90) == approx((190_000, 190_000))
    assert (decision.chance_it_pays, decision.chance.narrowed_most_by) == (1, None)


@pytest.mark.parametrize(
    ("name", "value_per_multiple"),
    [
        ("fuel_price", 180_000),
        ("maintenance", 20_000),
        ("baseline", 400_000),
        ("engine_price", -1000),
        ("conversion_price", -9000),
    ],
)
def test_one_input_moves_the_percentiles_as_worked_by_hand(name, value_per_multiple):
    # The 10th and 90th percentiles lie four fifths of the way to each end.
    decision = result_with({name: (0.5, 1.25)}).decision
    expected = sorted(190_000 + value_per_multiple * np.array([-0.4, 0.2]))
    assert [decision.npv_p10, decision.npv_p90] == approx(
        expected, abs=abs(value_per_multiple) / 1e3
    )
    assert decision.chance.narrowed_most_by == (None if name == "fuel_price" else name)


def test_the_chance_is_the_share_of_the_span_that_pays():
    # Dearer by 145,000, it breaks even at 0.75 of the fuel price: a quarter of the cases are below.
    prices = NO_STOP_START | {"conversion_price": 154_000}
    decision = result_with({"fuel_price": (0.5, 2)}, prices=prices).decision
    assert decision.action == "new_engine"
    assert decision.chance_it_pays == decision.chance.chance_it_is_best == approx(0.75)


def test_to_keep_is_judged_by_the_best_of_the_other_actions():
    # It is 45,000 short, and breaks even at 1.25 times the fuel price.
    prices = NO_STOP_START | {"conversion_price": 244_000}
    decision = result_with({"fuel_price": (0.5, 1.5)}, prices=prices).decision
    assert (decision.action, decision.chance.about) == ("keep", "new_engine")
    assert (decision.chance_it_pays, decision.chance.chance_it_is_best) == approx((0.25, 0.75))


def test_the_auxiliaries_and_the_load_act_through_replays():
    # 10 kW more for an hour are 2 kg.
    tables = {
        "locomotive": OLD | {"auxiliary_kw": 10},
        "engine": [engine(price=1000, rated_kw=400, fuel_kg_per_h=[2, 82])],
    }
    steady = duty((100, HOUR))
    decision = result_with({"auxiliaries": (0.5, 2)}, steady, **tables).decision
    moved = np.array([decision.npv_p10, decision.npv_p90]) - decision.net_present_value
    assert moved == approx([-0.8 * 2 * 20_000, 0.4 * 2 * 20_000], rel=0.01)
    # The old engine burns 0.2 kg for each further kWh, and this one 0.18.
    tables["engine"] = [engine(price=1000, rated_kw=400, fuel_kg_per_h=[2, 74])]
    decision = result_with({"work_load": (0.5, 1.5)}, steady, **tables).decision
    assert decision.npv_p90 - decision.npv_p10 == approx(0.8 * 100 * 0.02 * 20_000, rel=0.01)


def test_work_that_a_plant_leaves_undone_is_not_counted_as_saved():
    # The engine is at its limit. Old and new burn 0.2 kg for each further kWh, so nothing moves.
    decision = result_with({"work_load": (0.8, 1.2)}).decision
    assert decision.npv_p90 == approx(190_000)


def test_a_fleet_shares_its_prices_but_not_its_gauges():
    measured = replace(IDLE_THEN_WORK, fuel_kg=np.array([10.0, 30.0]))
    for name, is_shared in (("fuel_price", True), ("baseline", False)):
        result = result_with({name: (0.5, 1.5)}, measured)
        stored = Chance.model_validate_json(result.decision.chance.model_dump_json())
        first, second = (
            stored.values("new_engine", result.design.money.investment, result.economics, number)
            for number in (0, 1)
        )
        assert np.percentile(first, 10) == result.decision.npv_p10
        assert np.corrcoef(first, second)[0, 1] == approx(float(is_shared), abs=0.1)


def test_each_span_says_where_it_comes_from():
    result = simulated(IDLE_THEN_WORK, 0, **PRICED, uncertainty={"maintenance": [0.9, 1.1]})
    spans = {one.input: (one.low, one.high, one.basis) for one in result.decision.chance.spans}
    assert spans["maintenance"] == (0.9, 1.1, "given")
    assert spans["baseline"] == (approx(0.7), approx(1.4), "baseline")
    assert spans["engine_price"] == (0.7, 1.3, "assumed")
    # Two hours are a sixth of a shift: 1.645 × 30% × √6 either way.
    assert spans["recording"] == (0, approx(2.2087, abs=1e-4), "assumed")
    assert "record more shifts" in result.decision.chance.advice


@pytest.mark.parametrize("span", [[1.2, 1.6], [1.3, 0.7], [70, 130], [0.7], 0.3])
def test_a_span_that_is_not_two_multiples_about_one_is_refused(span):
    with pytest.raises(InputError, match=r"uncertainty\.fuel_price"):
        study_from({"uncertainty": {"fuel_price": span}})


@pytest.mark.parametrize(("economics", "spread"), [({}, 150_000), ({"conversion_price": 1e5}, 0)])
def test_only_an_assumed_conversion_may_cost_five_times_as_much(economics, spread):
    spans = {key: span for key, span in CERTAIN.items() if "conversion" not in key}
    del spans["other_prices"]
    tables = PRICED | {"economics": economics | NO_STOP_START, "uncertainty": spans}
    row = next(r for r in simulated(IDLE_THEN_WORK, 0, **tables).table if r.is_simulated)
    # The 90th percentile of the price lies four fifths of the way to 5, or to 1.3, times it.
    assert row.net_present_value - row.npv_p10 == approx(3.2 * spread or 24_000, rel=2e-3)


def test_a_recording_of_one_shift_varies_the_saving_by_30_percent():
    spans = {key: span for key, span in CERTAIN.items() if key != "recording"}
    shift = duty((0, 6 * HOUR), (100, 6 * HOUR))
    tables = {"uncertainty": spans, "economics": PRICED["economics"] | NO_STOP_START}
    decision = simulated(shift, 0, **PRICED | tables).decision
    # The 90th percentile of a normal distribution is 1.2816 deviations above its mean.
    assert decision.npv_p90 - decision.net_present_value == approx(1.2816 * 0.3 * 200_000, rel=0.01)


@pytest.mark.parametrize(("start_delay_s", "share_lost"), [(20, 0.45), (0, 0)])
def test_crews_override_only_the_stops_that_make_them_wait(start_delay_s, share_lost):
    prices, old = {"conversion_price": 1e6}, {"start_delay_s": start_delay_s}
    decision = result_with({"stops_kept": (0.5, 1)}, prices=prices, old_engine=old).decision
    assert decision.action == "stop_start"
    saving = decision.net_present_value + 500
    assert decision.net_present_value - decision.npv_p10 == approx(share_lost * saving, abs=50)


def test_a_trial_is_the_stored_design_replayed_with_that_input_changed():
    random = np.random.default_rng(0)
    a_duty, spans = random_duty(random), {"auxiliaries": [0.8, 1.5]}
    result = size(a_duty, study_from({"uncertainty": spans}))
    assert result.recommended.modules
    high = next(
        one.high for one in result.recommended.sensitivity if one.assumption == "auxiliaries"
    )
    again = simulate(a_duty, study_from({"locomotive": {"auxiliary_kw": 15}}), design=result).design
    assert (high.factor, high.saving_percent) == (1.5, approx(again.saving_percent))
    assert high.net_present_value == approx(again.money.net_present_value)
    assert sum(row.chance_it_is_best for row in result.options) == approx(1)
    spread = result.decision.npv_p90 - result.decision.npv_p10
    assert all(span.spread_without <= spread for span in result.decision.chance.spans)


@pytest.mark.parametrize("lives", [{}, {"cycle_life_h": 3000, "calendar_life_years": 6}])
def test_each_case_is_what_appraising_it_alone_gives(lives):
    plug_in = {
        "purchase_price": 6000,
        "engine_price": 1500,
        "storage_price": 2000,
        "charger_price": 1000,
        "charger_life_years": 4,
        "grid_kwh_per_h": 4,
        "electricity_price_per_kwh": 0.1,
        "fuel_kg_per_h": 8,
        "old_fuel_kg_per_h": 10,
        "maintenance_per_h": 2,
        "old_maintenance_per_h": 3,
        "start_cost_per_h": 0.5,
    }
    names = ("engine_price", "storage_price", "other_prices", "fuel_price", "storage_life")
    names += ("maintenance", "start_price", "work_load")
    times = draw(Span(input=n, low=0.5, high=2, basis="given", is_shared=True) for n in names)
    load = Response(input="work_load", below=(1, 0, 2, 0), above=(-1, 0, 0, 0))
    economics = Economics(fuel_price_per_kg=1.5, service_hours_per_year=1000)
    found = net_present_value(*in_cases(Investment(**plug_in, **lives), economics, times, [load]))
    for case in range(12):
        x = {name: column[case, 0] for name, column in times.items()}
        prices = {key: plug_in[key] * x[key] for key in ("engine_price", "storage_price")}
        changed = prices | {
            "purchase_price": sum(prices.values()) + 2500 * x["other_prices"],
            "charger_price": 1000 * x["other_prices"],
            "maintenance_per_h": 2 * x["maintenance"],
            "old_maintenance_per_h": 3 * x["maintenance"],
            "start_cost_per_h": 0.5 * x["start_price"],
            "fuel_kg_per_h": 8 + abs(x["work_load"] - 1),
            "grid_kwh_per_h": 4 + 2 * min(x["work_load"] - 1, 0),
        }
        changed |= {key: life * x["storage_life"] for key, life in lives.items()}
        prices_now = economics.derived(fuel_price_per_kg=1.5 * x["fuel_price"])
        alone = appraise(Investment(**plug_in | changed), prices_now)
        assert found[case] == approx(alone.net_present_value)
