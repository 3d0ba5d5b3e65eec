import pytest
from pytest import approx

from shuntsize import size
from tests.sizing.builders import HOUR, duty, storage, study
from tests.sizing.decision.hand_cases import PRICED

TABLES = PRICED | {"storage": [storage(module_price=1e5)], "requirements": {"peak_kw": 150}}
# One engine needs six modules for this, and two need none.
LONG_PULL = duty((150, HOUR), (0, HOUR))


@pytest.fixture(scope="module")
def found():
    result = size(LONG_PULL, study(**TABLES), full=True)
    return result, {each.kind: each for each in result.opportunities}


def test_a_second_engine_is_worth_what_a_hand_calculation_gives(found):
    # Two engines burn 34 kg in two engine hours. The old one burns 50 kg, and 3 of upkeep.
    result, by_kind = found
    second = by_kind["second_engine"]
    assert (second.design.engines, second.design.modules) == (2, 0)
    assert second.net_present_value == approx(10_000 * (53 - 36) - 11_000)
    assert second.gain == approx(159_000 - result.picks.recommended.money.net_present_value)


def test_charging_is_worth_what_a_study_with_it_finds(found):
    with_it = size(LONG_PULL, study(**TABLES, charging={})).picks.recommended
    assert found[1]["charging"].net_present_value == approx(with_it.money.net_present_value)


def test_braking_on_a_duty_without_speed_says_why_it_has_no_value(found):
    assert found[1]["braking"].net_present_value is None
    assert "speed" in found[1]["braking"].why_not


def test_a_part_that_the_study_has_is_no_opportunity():
    result = size(LONG_PULL, study(**TABLES, plant={"max_engines": 2}), full=True)
    assert [each.kind for each in result.opportunities] == ["charging", "braking"]
