"""Two locomotives worked as one: a walk through the chain of Falendysh and Hatchenko (2011)."""

from bisect import bisect
from functools import cache

import numpy as np

from shuntsize.duty_cycles.synthesis.phases import Phases, Shape
from shuntsize.fuel_models import twin_unit
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

# Assumed: the paper gives the total time in each state, and no log of the stays.
_ONE_UNIT_PULLS_FOR_S = 600.0
_NOTCHES_PER_PULL = 4
_STAYS_PER_SPELL = 6


@cache
def _chain() -> tuple[FloatArray, FloatArray]:
    """Return the chance of each next state, and the mean stay in each state.

    A mean stay is the observed time over the number of visits, as it would be from a log. So this
    chain, unlike the one of the paper's rule, spends the observed share of time in each state.
    """
    next_state = twin_unit.rate_matrix(twin_unit.SHARES)
    visits = twin_unit.steady_state(next_state)
    observed_s = np.sum(list(twin_unit.published_shifts_s().values()), axis=0)
    stay = np.divide(observed_s, visits, out=np.zeros_like(visits), where=visits > 0)
    return next_state, stay * _ONE_UNIT_PULLS_FOR_S / stay[5 - 1]


@cache
def _notch_chances() -> FloatArray:
    """Return a row for each state, with the chance of notches 0 to 8."""
    chances = np.zeros((twin_unit.STATES, 9))
    chances[:, 0] = 1.0
    for state in twin_unit.NOTCH_SHARE_COLUMNS:
        shares = twin_unit.notch_shares(state)
        chances[state - 1] = np.append(0.0, shares / shares.sum())
    return chances


def _draw_stays(random: np.random.Generator, count: int, notch_kw: FloatArray) -> Phases:
    """Each row is a stay in one state. Stopped engines are a pause like idling ones."""
    next_state, mean_stay_s = _chain()
    thresholds = next_state.cumsum(axis=1)[:, :-1].tolist()
    walk = [0]
    for chance in random.random(count * _STAYS_PER_SPELL).tolist():
        walk.append(bisect(thresholds[walk[-1]], chance))
    chance_of_notch = random.random((len(walk), _NOTCHES_PER_PULL, 1))
    notch = (chance_of_notch >= _notch_chances().cumsum(axis=1)[walk, None, :-1]).sum(axis=-1)
    held_s = random.exponential(mean_stay_s[walk]) / _NOTCHES_PER_PULL
    return Phases(held_s.repeat(_NOTCHES_PER_PULL), notch_kw[notch].ravel())


def _published_kwh(notch_kw: FloatArray) -> FloatArray:
    observed_s = np.array(list(twin_unit.published_shifts_s().values()))
    return np.asarray(observed_s @ _notch_chances() @ notch_kw / SECONDS_PER_HOUR)


TWIN = Shape(_draw_stays, _published_kwh)
