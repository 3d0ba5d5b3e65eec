import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shuntsize.errors import InputError
from shuntsize.fuel_models import twin_unit as chain


def test_two_states_follow_the_closed_form_over_time():
    rates, time_s = chain.rate_matrix({(1, 2): 0.03, (2, 1): 0.01}), np.array([0, 10, 100])
    in_state_2 = chain.states_over_time(rates, time_s)[:, 1]
    assert in_state_2 == pytest.approx(0.75 * (1 - np.exp(-0.04 * time_s)))
    assert chain.steady_state(rates)[:3] == pytest.approx([0.25, 0.75, 0])


@given(st.lists(st.floats(1e-5, 1), min_size=23, max_size=23))
def test_the_steady_state_of_all_nine_states_balances_each(values):
    rates = chain.rate_matrix(dict(zip(sorted(chain.LINKS), values, strict=True)))
    steady = chain.steady_state(rates)
    assert steady.sum() == pytest.approx(1)
    assert steady @ rates == pytest.approx(steady * rates.sum(axis=1), rel=1e-6)


def test_states_of_no_return_share_the_chain_by_their_rates():
    steady = chain.steady_state(chain.rate_matrix({(1, 2): 1, (1, 4): 3}))
    assert steady[:4] == pytest.approx([0, 0.25, 0, 0.75])


def test_a_log_gives_transitions_over_time_in_state():
    rates = chain.rates_from_log(np.array([1, 2, 2, 5, 2, 1]), np.array([10, 5, 15, 50, 20, 10.0]))
    expected = {(1, 2): 1 / 20, (2, 5): 1 / 40, (2, 1): 1 / 40, (5, 2): 1 / 50}
    assert rates == pytest.approx(chain.rate_matrix(expected))


def test_a_state_with_no_observed_time_gets_no_share():
    observed_s = np.array([0, 1000, 0, 0, 1000, 0, 0, 0, 0.0])
    steady = chain.steady_state(chain.rates_by_paper(observed_s))
    assert steady[[1, 4]] == pytest.approx([0.18 / 1.18, 1 / 1.18], abs=1e-4)


@pytest.mark.parametrize("rates", [np.ones((5, 5)), -np.ones((9, 9)), np.full((9, 9), np.nan)])
def test_a_bad_matrix_is_refused(rates):
    with pytest.raises(InputError, match="rate"):
        chain.steady_state(rates)
