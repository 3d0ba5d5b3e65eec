from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shuntsize.sweeps.plan_model import Purchase, choose_offers

OFFERS = st.dictionaries(
    st.tuples(st.integers(0, 4), st.none() | st.integers(0, 3)),
    st.tuples(st.integers(-3, 20), st.integers(0, 9)),
    min_size=6,
).map(lambda table: [Purchase(*place, *figures) for place, figures in table.items()])


def is_allowed(taken, most_kits, budget):
    return (
        len({offer.locomotive for offer in taken}) == len(taken)
        and (most_kits is None or len({offer.kit for offer in taken} - {None}) <= most_kits)
        and (budget is None or sum(offer.outlay for offer in taken) <= budget)
    )


@settings(max_examples=120)
@given(OFFERS, st.sampled_from([1, 2, 3, None]), st.none() | st.integers(0, 25))
def test_the_model_gains_as_much_as_the_best_of_all_assignments(offers, most_kits, budget):
    each = [[None, *(offer for offer in offers if offer.locomotive == n)] for n in range(5)]
    every = ([offer for offer in way if offer] for way in product(*each))
    best = max(sum(o.gain for o in way) for way in every if is_allowed(way, most_kits, budget))

    choice = choose_offers(offers, most_kits, budget, time_limit_s=60)
    assert choice.status == "optimal"
    assert set(choice.taken) <= set(offers)
    assert is_allowed(choice.taken, most_kits, budget)
    assert sum(offer.gain for offer in choice.taken) == best
    assert choice.most_gain == pytest.approx(best, abs=1e-3)
    assert is_allowed(choose_offers(offers, most_kits, budget, 0).taken, most_kits, budget)


def test_the_best_single_kit_need_not_be_among_the_best_two():
    gains = {(0, 0): 10, (1, 1): 10, (0, 2): 7, (1, 2): 7}
    offers = [Purchase(*place, gain, 1) for place, gain in gains.items()]
    assert [offer.kit for offer in choose_offers(offers, 1, None, 60).taken] == [2, 2]
    assert [offer.kit for offer in choose_offers(offers, 2, None, 60).taken] == [0, 1]


def test_a_solver_out_of_time_says_so_and_claims_no_bound():
    choice = choose_offers([Purchase(0, 0, 1, 1), Purchase(1, 1, 2, 1)], 1, None, time_limit_s=0)
    assert choice == ((Purchase(1, 1, 2, 1),), "time_limit", None)


def test_equal_locomotives_are_converted_whole_within_the_budget():
    offers = [Purchase(n, kit, 5 + 2 * kit, 3 + 2 * kit) for n in range(40) for kit in range(3)]
    # Gain is outlay + 2 for each, so the most conversions win: 32 at 3 and one at 5, or the like.
    taken = choose_offers(offers, 2, 101, time_limit_s=60).taken
    assert (len({offer.locomotive for offer in taken}), len(taken)) == (33, 33)
    assert sum(offer.outlay for offer in taken) == 101
