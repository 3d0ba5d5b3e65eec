"""The kinds of work that a synthetic trace can imitate, each a run of phases of constant power."""

from bisect import bisect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from shuntsize.duty_cycles.duty import SHIFT_H
from shuntsize.duty_cycles.synthesis.options import FINE_STEP_S, ShapeName
from shuntsize.duty_cycles.synthesis.recorder import NOTCH_KW
from shuntsize.fuel_models import twin_unit
from shuntsize.fuel_models.half_runs import HALF_RUNS_PER_OPERATION, half_runs
from shuntsize.fuel_models.locomotives import (
    GENERATOR_KW_PER_SHAFT_KW,
    Locomotive,
    published_column,
)
from shuntsize.fuel_models.methods import (
    KWH_PER_TF_KM,
    TRANSMISSION_EFFICIENCY,
    WHEEL_KW_PER_GENERATOR_KW,
)
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

_PUBLISHED_NOTCHES = 8


@dataclass(frozen=True, eq=False)
class Phases:
    """Generator power over time. A phase without power is a pause, which may be stretched."""

    duration_s: FloatArray
    power_kw: FloatArray

    @classmethod
    def of_spells(cls, pause_s: FloatArray, held_s: FloatArray, held_kw: FloatArray) -> "Phases":
        """Return each pause, followed by its row of the powers that are then held."""
        held_s, held_kw = held_s.reshape(pause_s.size, -1), held_kw.reshape(pause_s.size, -1)
        return cls(np.c_[pause_s.ravel(), held_s].ravel(), np.insert(held_kw, 0, 0, axis=1).ravel())

    @property
    def work_kwh(self) -> FloatArray:
        return self.duration_s * self.power_kw / SECONDS_PER_HOUR

    @property
    def loaded_s(self) -> FloatArray:
        return np.where(self.power_kw > 0, self.duration_s, 0.0)

    def mean_kw_between(self, edges_s: FloatArray) -> FloatArray:
        """Return the mean power from each edge to the next, which keeps the work as it is."""
        ends_s = np.append(0.0, self.duration_s.cumsum())
        done_kwh = np.interp(edges_s, ends_s, np.append(0.0, self.work_kwh.cumsum()))
        mean_kw = np.diff(done_kwh) / np.diff(edges_s) * SECONDS_PER_HOUR
        return np.asarray(mean_kw.clip(0.0, self.power_kw.max()))


@dataclass(frozen=True)
class Shape:
    """A kind of work."""

    draw: Callable[[np.random.Generator, int, FloatArray], Phases]
    """Draws so many spells of work, each after a pause, given the power of notches 0 to 8."""
    published_kwh: Callable[[FloatArray], FloatArray]
    """The work of the published 12-hour shifts, given the power of notches 0 to 8."""
    tick_s: float = 1.0
    """Pauses last whole ticks."""
    last_pause_s: float | None = None
    """The pause that ends a shift, before it is stretched. By default it is the mean pause."""


def notch_powers_kw(locomotive: Locomotive) -> FloatArray:
    """Return generator power at notches 0 to 8. Another number of notches is spread over eight."""
    own_kw = np.append(0.0, locomotive.notch_kw) * GENERATOR_KW_PER_SHAFT_KW
    position = np.linspace(0, own_kw.size - 1, _PUBLISHED_NOTCHES + 1)
    return np.asarray(np.interp(position, np.arange(own_kw.size), own_kw))


# Hump work: spells like the 17 trains that Demchenko (2013) measured.

_MINUTE_S = 60.0
_HIGHEST_PUSHING_NOTCH = 4
_MINUTES_AT_A_NOTCH = 2
"""Assumed, like the spread below: the trains' step-by-step runs are not published."""
_POWER_SPREAD = 0.5


@cache
def _trains() -> tuple[FloatArray, FloatArray]:
    """Return each measured train's whole minutes, and its work at the generator in kWh."""
    minutes = np.round(published_column("hump_trains", "measured_duration_s") / _MINUTE_S)
    wheel_kwh = published_column("hump_trains", "mechanical_work_tf_km") * KWH_PER_TF_KM
    return minutes, wheel_kwh / WHEEL_KW_PER_GENERATOR_KW


def _draw_trains(random: np.random.Generator, count: int, notch_kw: FloatArray) -> Phases:
    """Each row is a pause, a minute to start the train, and the push over the hump."""
    all_minutes, all_kwh = _trains()
    train = random.integers(all_kwh.size, size=count)
    push_s, work_kwh = (all_minutes[train, None] - 1) * _MINUTE_S, all_kwh[train, None]
    opening_kw = notch_kw[np.where(work_kwh > np.median(all_kwh), 5, 4)]
    push_kw = (work_kwh * SECONDS_PER_HOUR - opening_kw * _MINUTE_S) / push_s

    hold_s = _MINUTES_AT_A_NOTCH * _MINUTE_S
    held_s = (push_s - np.arange(0, all_minutes.max() * _MINUTE_S, hold_s)).clip(0, hold_s)
    wanted_kw = push_kw * random.uniform(1 - _POWER_SPREAD, 1 + _POWER_SPREAD, held_s.shape)
    # Choosing between the two nearest notches by chance keeps the train's work on average.
    notches = np.arange(1, _HIGHEST_PUSHING_NOTCH + 1)
    between = np.interp(wanted_kw, notch_kw[notches], notches)
    held_kw = notch_kw[(between + random.random(held_s.shape)).astype(int)]

    pause_s = random.exponential(_MINUTE_S, (count, 1))
    held_s = np.insert(held_s, 0, _MINUTE_S, axis=1)
    return Phases.of_spells(pause_s, held_s, np.hstack([opening_kw, held_kw]))


# Passenger-station work: operations of eight half-runs (Bolzhelarskyi 2007).

# All assumed. The cars and speeds are chosen to give the station's measured cars an hour and work
# for each half-run, with every second half-run a light engine.
_MOST_CARS = 24
_LOADED_KM_PER_H = (6.0, 19.5)
_LIGHT_KM_PER_H = (10.0, 25.0)
_BETWEEN_HALF_RUNS_S = (60.0, 180.0)
_MEAN_WAIT_FOR_WORK_S = 1500.0


def _draw_operations(random: np.random.Generator, count: int, _notch_kw: FloatArray) -> Phases:
    """Each row is one operation: the same cars, moved by every second half-run."""
    size = (count, HALF_RUNS_PER_OPERATION)
    loaded = np.arange(HALF_RUNS_PER_OPERATION) % 2 == 1
    cars = random.integers(1, _MOST_CARS, (count, 1), endpoint=True) * loaded
    speed_km_per_h = np.where(
        loaded, random.uniform(*_LOADED_KM_PER_H, size), random.uniform(*_LIGHT_KM_PER_H, size)
    )
    runs = half_runs(speed_km_per_h, cars)
    pause_s = random.uniform(*_BETWEEN_HALF_RUNS_S, size)
    pause_s[:, 0] += random.exponential(_MEAN_WAIT_FOR_WORK_S, count)
    return Phases.of_spells(pause_s, runs.time_s, runs.wheel_kw / TRANSMISSION_EFFICIENCY)


# Two locomotives worked as one: a walk through the chain of Falendysh and Hatchenko (2011).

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


def _twin_kwh(notch_kw: FloatArray) -> FloatArray:
    observed_s = np.array(list(twin_unit.published_shifts_s().values()))
    return np.asarray(observed_s @ _notch_chances() @ notch_kw / SECONDS_PER_HOUR)


# The US switcher duty cycle (40 CFR 1033.530), which gives a share of time for each notch.

# Assumed: the regulation gives no order of the notches, and no lengths.
_NOTCHES_PER_MOVE = 5
_AT_A_NOTCH_S = (20.0, 100.0)


@cache
def _time_shares() -> FloatArray:
    return published_column("us_switcher_cycle", "time_percent") / 100


def _draw_moves(random: np.random.Generator, count: int, notch_kw: FloatArray) -> Phases:
    """Each row is a pause and a few notches, each as likely as its share of the time."""
    size = (count, _NOTCHES_PER_MOVE)
    loaded = _time_shares()[1:]
    held_kw = random.choice(notch_kw[1:], size, p=loaded / loaded.sum())
    pause_s = random.exponential(1, (count, 1))
    return Phases.of_spells(pause_s, random.uniform(*_AT_A_NOTCH_S, size), held_kw)


def _switcher_kwh(notch_kw: FloatArray) -> FloatArray:
    return np.array([_time_shares() @ notch_kw * SHIFT_H])


# Yard and transfer work: short bursts of power, as the recorders of TEM18DM shunters show.
# The counts and lengths below are chosen to give the statistics of four recorded shifts
# (github.com/Gugulama/BortViewer, commit 3925c6a); see docs/synthetic-duties.md.

_LONGEST_BURST_S = 1200.0
_HANDOVER_S = 1200.0
_NOTCH_UP_EVERY_S = 6.0
_NOTCH_CHANGES = (-1, 0, 0, 0, 0, 1)
_HOLDS_PER_BURST = 3
_POWER_SCATTER = 0.1
_WORK_OF_SHIFTS = np.array([0.85, 1.0, 1.15])
"""Assumed: how shifts differ from the mean. The recorded ones are too few to tell."""


def _draw_yard_jobs(random: np.random.Generator, count: int, _notch_kw: FloatArray) -> Phases:
    """Each row is a wait for work, and a dozen shunting bursts."""
    size = (count, 12)
    wait_s = _lognormal(random, size, median=28, spread=1.2)
    wait_s[:, 0] = _lognormal(random, (count,), median=2200, spread=0.5).clip(max=4200)
    burst_s = _lognormal(random, size, median=19, spread=1.5).clip(max=360)
    return _phases(random, wait_s, burst_s, _shunting_notch(random, burst_s))


def _draw_transfers(random: np.random.Generator, count: int, _notch_kw: FloatArray) -> Phases:
    """Each row makes up a train, waits for the line, and runs it in a few long pulls."""
    shunting, pulls = (count, 36), (count, 5)
    wait_s = _lognormal(random, shunting, median=42, spread=1.0)
    coast_s = random.uniform(40, 200, pulls)
    wait_s[:, 0] = random.uniform(3000, 5400, count)
    coast_s[:, 0] = random.uniform(1200, 3600, count)
    burst_s = _lognormal(random, shunting, median=17, spread=1.1)
    pull_s = random.dirichlet(np.ones(pulls[1]), count) * random.uniform(1400, 1800, (count, 1))
    pull_notch = random.choice([5, 6], pulls, p=[0.35, 0.65])
    return _phases(
        random,
        np.hstack([wait_s, coast_s]),
        np.hstack([burst_s, pull_s]),
        np.hstack([_shunting_notch(random, burst_s), pull_notch]),
    )


def _lognormal(
    random: np.random.Generator, size: tuple[int, ...], median: float, spread: float
) -> FloatArray:
    """Return lognormal values, of which each row has its due share of short and of long ones."""
    from scipy.special import ndtri  # Slow to import, and every sizing loads this module.

    ranks = random.random(size).argsort(axis=-1)
    return np.asarray(median * np.exp(spread * ndtri((ranks + random.random(size)) / size[-1])))


def _shunting_notch(random: np.random.Generator, burst_s: FloatArray) -> FloatArray:
    """Return the notch that each burst works up to: the longer the burst, the higher."""
    usual = np.interp(burst_s, [6, 20, 60, 300], [1.2, 2.0, 3.0, 4.3])
    return np.asarray((usual + random.normal(0, 0.6, burst_s.shape)).round().clip(1, 5))


def _phases(
    random: np.random.Generator, wait_s: FloatArray, burst_s: FloatArray, notch: FloatArray
) -> Phases:
    """Return each wait and its burst, in which the driver notches up and then holds."""
    ticks = np.ceil(burst_s.reshape(-1, 1).clip(max=_LONGEST_BURST_S) / FINE_STEP_S)
    length_s, target = ticks * FINE_STEP_S, notch.reshape(-1, 1).astype(int)
    steps = np.arange(1, NOTCH_KW.size - 1)
    up_ends_s = np.minimum(np.minimum(steps, target - 1) * _NOTCH_UP_EVERY_S, length_s)
    holds = np.arange(1, _HOLDS_PER_BURST + 1) / _HOLDS_PER_BURST
    held_s = np.ceil((length_s - up_ends_s[:, -1:]) * holds / FINE_STEP_S) * FINE_STEP_S
    ends_s = np.hstack([up_ends_s, up_ends_s[:, -1:] + held_s])
    held = (target + random.choice(_NOTCH_CHANGES, held_s.shape)).clip(1, NOTCH_KW.size - 1)
    power_kw = NOTCH_KW[np.hstack([np.broadcast_to(steps, up_ends_s.shape), held])]
    power_kw *= random.uniform(1 - _POWER_SCATTER, 1 + _POWER_SCATTER, power_kw.shape)
    return Phases.of_spells(wait_s + FINE_STEP_S, np.diff(ends_s, prepend=0.0), power_kw)


SHAPES: dict[ShapeName, Shape] = {
    "hump": Shape(
        _draw_trains, lambda _: published_column("chme3_2567_shifts", "work_kwh"), _MINUTE_S
    ),
    "station": Shape(
        _draw_operations, lambda _: published_column("passenger_station", "generator_kwh")
    ),
    "twin": Shape(_draw_stays, _twin_kwh),
    "switcher": Shape(_draw_moves, _switcher_kwh),
    "yard": Shape(_draw_yard_jobs, lambda _: 284 * _WORK_OF_SHIFTS, FINE_STEP_S, _HANDOVER_S),
    "transfer": Shape(_draw_transfers, lambda _: 548 * _WORK_OF_SHIFTS, FINE_STEP_S, _HANDOVER_S),
}
