from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from shuntsize import InputError, study_from
from shuntsize.sizing.decision.chance import Chance
from shuntsize.study.economics import Uncertainty
from tests.sizing.builders import HOUR, duty, engine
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
        ("other_prices", -9000),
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
    assert decision.action == "retrofit"
    assert decision.chance_it_pays == decision.chance.chance_it_is_best == approx(0.75)


def test_to_keep_is_judged_by_the_best_of_the_other_actions():
    # It is 45,000 short, and breaks even at 1.25 times the fuel price.
    prices = NO_STOP_START | {"conversion_price": 244_000}
    decision = result_with({"fuel_price": (0.5, 1.5)}, prices=prices).decision
    assert (decision.action, decision.chance.about) == ("keep", "retrofit")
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


def test_stop_start_saves_in_proportion_to_the_baseline():
    prices = {"conversion_price": 1e6}
    decision = result_with({"baseline": (0.5, 1.5)}, prices=prices).decision
    saved = (3300 * 10 - 10 * 98) / HOUR * 10_000
    assert decision.action == "stop_start"
    assert decision.npv_p90 - decision.npv_p10 == approx(0.8 * saved, rel=0.01)


def test_a_fleet_shares_its_prices_but_not_its_gauges():
    measured = replace(IDLE_THEN_WORK, fuel_kg=np.array([10.0, 30.0]))
    for name, is_shared in (("fuel_price", True), ("baseline", False)):
        result = result_with({name: (0.5, 1.5)}, measured)
        stored = Chance.model_validate_json(result.decision.chance.model_dump_json())
        first, second = (
            stored.values("retrofit", result.design.money.investment, result.economics, number)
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
    assert "measure the old locomotive's fuel" in result.decision.chance.advice


@pytest.mark.parametrize("span", [[1.2, 1.6], [1.3, 0.7], [70, 130], [0.7], 0.3])
def test_a_span_that_is_not_two_multiples_about_one_is_refused(span):
    with pytest.raises(InputError, match=r"uncertainty\.fuel_price"):
        study_from({"uncertainty": {"fuel_price": span}})
