"""Two locomotives worked as one, as a Markov chain (Falendysh and Hatchenko 2011).

A rate matrix is 9 × 9, per second, from the row's state to the column's; its diagonal is ignored.
State n has the index n − 1. See docs/twin-units.md.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from shuntsize.errors import InputError
from shuntsize.fuel_models.locomotives import Locomotive
from shuntsize.fuel_models.published import published_column, published_rows
from shuntsize.units import FloatArray, IntArray

STATES = 9
OBSERVED_STATES = {
    1: "both off",
    2: "one idling",
    3: "both idling",
    5: "one pulling",
    9: "both pulling",
}
"""The paper gives a fuel rate for these states only."""
IDLING_ENGINES = {1: 0, 2: 1, 3: 2}
NOTCH_SHARE_COLUMNS = {5: "single_unit_time_share", 9: "both_units_time_share"}

_BOTH_WAYS = (
    (1, 2),
    (1, 4),
    (2, 3),
    (2, 5),
    (3, 4),
    (3, 6),
    (3, 9),
    (4, 7),
    (6, 9),
    (7, 8),
    (8, 9),
)
LINKS = frozenset({*_BOTH_WAYS, *((to, start) for start, to in _BOTH_WAYS), (6, 5)})

SHARES = {
    (1, 2): 1.0,
    (2, 1): 0.69,
    (2, 3): 0.13,
    (2, 5): 0.18,
    (3, 2): 0.33,
    (3, 9): 0.67,
    (5, 2): 1.0,
    (9, 3): 1.0,
}
"""How the paper divides each observed state among the states that follow it."""

_INSTANT_S = 1e-3
"""Stands in for no time at all in a state, for which the paper's rule divides by zero."""
_SQUARINGS = 128


def published_shifts_s() -> dict[str, FloatArray]:
    """Return the seconds in each of the nine states, for the paper's five shifts by name."""
    return {
        row["shift"]: np.array([float(row.get(f"x{n}_s", 0)) for n in range(1, STATES + 1)])
        for row in published_rows("twin_unit_shifts")
    }


def rate_matrix(rates_per_s: Mapping[tuple[int, int], float]) -> FloatArray:
    """Return the matrix of rates that are given by (from, to)."""
    matrix = np.zeros((STATES, STATES))
    for (start, to), rate in rates_per_s.items():
        matrix[start - 1, to - 1] = rate
    return matrix


def rates_by_paper(observed_s: FloatArray) -> FloatArray:
    """Return the rates 1 / (share × all the time observed in the state).

    These are inverses of total times and not of mean stays, so the steady state is far from the
    observed shares.
    """
    seconds = np.maximum(observed_s, _INSTANT_S)
    return rate_matrix({link: 1 / (share * seconds[link[0] - 1]) for link, share in SHARES.items()})


def rates_from_log(states: IntArray, duration_s: FloatArray) -> FloatArray:
    """Return the rates of most likelihood: transitions counted over the time in the state."""
    counts = np.zeros((STATES, STATES))
    np.add.at(counts, (states[:-1] - 1, states[1:] - 1), states[:-1] != states[1:])
    time_s = np.bincount(states - 1, duration_s, STATES)[:, None]
    return np.divide(counts, time_s, out=np.zeros_like(counts), where=time_s > 0)


def steady_state(rates_per_s: ArrayLike, start: int = 1) -> FloatArray:
    """Return the long-run share of each state, for a chain that begins in state ``start``."""
    generator = _generator(rates_per_s)
    # Squaring one short step, unlike solving the balance equations, also serves chains that have
    # unused states or states of no return.
    step = np.eye(STATES) + generator / (2 * np.abs(generator).max() or 1.0)
    for _ in range(_SQUARINGS):
        step = step @ step
        step /= step.sum(axis=1, keepdims=True)
    return np.asarray(step[start - 1])


def states_over_time(rates_per_s: ArrayLike, time_s: ArrayLike, start: int = 1) -> FloatArray:
    """Return a row of the nine probabilities for each time after the start."""
    from scipy.linalg import expm

    moved = expm(np.multiply.outer(np.atleast_1d(time_s), _generator(rates_per_s)))
    return np.asarray(moved[:, start - 1].clip(0, 1))


def notch_shares(state: int) -> FloatArray:
    """Return the published share of time at notches 1 to 8, in a state under load."""
    return published_column("notches", NOTCH_SHARE_COLUMNS[state])


def hourly_fuel_kg(probabilities: FloatArray, locomotive: Locomotive) -> float:
    """Return the pair's mean hourly fuel in the observed states.

    As in the paper, the notches of state 9 are counted once, and not for each engine.
    """
    notch_kg = np.multiply(locomotive.notch_kw, locomotive.notch_fuel_g_per_kwh) / 1000
    if notch_kg.size != notch_shares(9).size:
        raise InputError(
            f"The twin-unit model has time shares for 8 notches, but the locomotive has "
            f"{notch_kg.size}. Give 8 values in locomotive.notch_kw."
        )
    by_state = {n: idling * locomotive.idle_fuel_kg_per_h for n, idling in IDLING_ENGINES.items()}
    by_state |= {n: float(notch_shares(n) @ notch_kg) for n in NOTCH_SHARE_COLUMNS}
    return float(sum(probabilities[n - 1] * kg for n, kg in by_state.items()))


def _generator(rates_per_s: ArrayLike) -> FloatArray:
    rates = np.array(rates_per_s, dtype=float)
    if rates.shape != (STATES, STATES):
        raise InputError(f"A rate matrix needs {STATES} rows and {STATES} columns.")
    np.fill_diagonal(rates, 0.0)
    if not (np.isfinite(rates).all() and (rates >= 0).all()):
        raise InputError("Every rate between two states must be a finite number, 0 or more.")
    return np.asarray(rates - np.diag(rates.sum(axis=1)))
