"""Two locomotives worked as one, as a Markov chain (Falendysh and Hatchenko 2011).

A rate matrix is 9 × 9, per second, from the row's state to the column's; its diagonal is ignored.
State n has the index n − 1. See docs/fuel-models.md.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from shuntsize.errors import refusal
from shuntsize.fuel_models.locomotives import Locomotive, published_column, published_rows
from shuntsize.messages import joined, message
from shuntsize.records import Record, Text
from shuntsize.tables.numbers import BLANK, decimal_marks, parse_numbers, settled
from shuntsize.tables.opening import open_tables, reading_errors
from shuntsize.tables.table import Row, Table, quoted
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray, IntArray

STATES = 9
OBSERVED_STATES = (1, 2, 3, 5, 9)
"""The paper gives a fuel rate for these states only."""
IDLING_ENGINES = {1: 0, 2: 1, 3: 2}
NOTCH_SHARE_COLUMNS = {5: "single_unit_time_share", 9: "both_units_time_share"}
LINKS = {
    (int(row["from"]), int(row["to"])): row["share"] for row in published_rows("twin_unit_links")
}
SHARES = {link: float(share) for link, share in LINKS.items() if share}
"""How the paper divides each observed state among the states that follow it."""

_INSTANT_S = 1e-3
"""Stands in for no time at all in a state, for which the paper's rule divides by zero."""
_SQUARINGS = 128

PAPER_SHIFT_H = 12.0
TIMES_H = (0.25, 1.0, 3.0, 6.0, 12.0)

RatesFrom = Literal["paper's rule", "state log", "given"]

_NEGLIGIBLE_SHARE = 1e-9
_SHIFT_LENGTH_TOLERANCE = 0.02

_LARGEST_NUMBER = 1e10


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
        raise refusal(
            "twin_needs_eight_notches",
            "The twin-unit model has time shares for 8 notches, but the locomotive has "
            "{count}. Give 8 values in locomotive.notch_kw.",
            count=notch_kg.size,
        )
    by_state = {n: idling * locomotive.idle_fuel_kg_per_h for n, idling in IDLING_ENGINES.items()}
    by_state |= {n: float(notch_shares(n) @ notch_kg) for n in NOTCH_SHARE_COLUMNS}
    return float(sum(probabilities[n - 1] * kg for n, kg in by_state.items()))


def _generator(rates_per_s: ArrayLike) -> FloatArray:
    rates = np.array(rates_per_s, dtype=float)
    if rates.shape != (STATES, STATES):
        raise refusal(
            "twin_matrix_shape",
            "A rate matrix needs {states} rows and {states} columns.",
            states=STATES,
        )
    np.fill_diagonal(rates, 0.0)
    if not (np.isfinite(rates).all() and (rates >= 0).all()):
        raise refusal(
            "twin_bad_rate", "Every rate between two states must be a finite number, 0 or more."
        )
    return np.asarray(rates - np.diag(rates.sum(axis=1)))


@dataclass(frozen=True, eq=False)
class TwinUnitChain:
    """A chain's rates, and what was observed of the pair that it describes."""

    name: str
    rates_per_s: FloatArray
    """9 × 9, from the row's state to the column's."""
    rates_from: RatesFrom = "given"
    observed_s: FloatArray | None = None
    measured_fuel_kg: float | None = None
    start: int = 1
    warnings: tuple[str, ...] = ()

    @classmethod
    def from_totals(
        cls, name: str, observed_s: FloatArray, measured_fuel_kg: float | None = None
    ) -> "TwinUnitChain":
        """Return the chain of the paper's rule, from a shift's seconds in each of nine states."""
        hours = observed_s.sum() / SECONDS_PER_HOUR
        if not (hours > 0 and (observed_s >= 0).all()):
            raise refusal(
                "twin_bad_seconds",
                "{name}: the seconds in a state must be 0 or more, and not all 0.",
                name=name,
            )
        warnings = []
        if abs(hours / PAPER_SHIFT_H - 1) > _SHIFT_LENGTH_TOLERANCE:
            warnings.append(
                message(
                    "twin_other_shift_length",
                    "{name}: the states add up to {hours:.3g} h, but the calculated fuel is that "
                    "of {shift_h:g} h.",
                    name=name,
                    hours=hours,
                    shift_h=PAPER_SHIFT_H,
                )
            )
        rates = rates_by_paper(observed_s)
        return cls(name, rates, "paper's rule", observed_s, measured_fuel_kg, 1, tuple(warnings))

    @classmethod
    def from_log(cls, name: str, states: IntArray, duration_s: FloatArray) -> "TwinUnitChain":
        """Return the chain of most likelihood, from the states 1 to 9 in the order of time."""
        if not (np.isin(states, range(1, STATES + 1)).all() and (duration_s > 0).all()):
            raise refusal(
                "twin_bad_stay",
                "{name}: each stay needs a state from 1 to 9, and a time above 0.",
                name=name,
            )
        # The chain would be caught for ever in states from which the log shows no way back.
        kept = _stays_that_recur(states)
        if np.unique(states[kept]).size < 2:
            raise refusal(
                "twin_log_too_short",
                "{name}: the log is too short to give rates: it never returns to a state that "
                "it has left. Give a longer log.",
                name=name,
            )
        warnings = []
        if kept.stop - kept.start < states.size:
            hours = (duration_s.sum() - duration_s[kept].sum()) / SECONDS_PER_HOUR
            warnings.append(
                message(
                    "twin_log_ends_left_out",
                    "{name}: the rates leave out {hours:.3g} h at the log's ends, in states that "
                    "it does not both enter and leave. A longer log would include them.",
                    name=name,
                    hours=hours,
                )
            )
        rates = rates_from_log(states[kept], duration_s[kept])
        observed_s = np.bincount(states - 1, duration_s, STATES).astype(float)
        start = 1 if 1 in states[kept] else int(states[kept][0])
        return cls(name, rates, "state log", observed_s, None, start, tuple(warnings))


class SolvedChain(Record):
    """One chain's result. Shares are for the states 1 to 9, and fuel is for 12 hours."""

    name: str
    rates_from: RatesFrom
    rates_per_h: tuple[tuple[float, ...], ...]
    steady_state: tuple[float, ...]
    observed_shares: tuple[float, ...] | None
    start: int
    over_time: tuple[tuple[float, ...], ...]
    """A row for each of the result's ``times_h``."""
    fuel_kg: float | None
    fuel_by_observed_time_kg: float | None
    measured_fuel_kg: float | None


class TwinUnitFuel(Record):
    """What `fuel --twin-unit` prints."""

    locomotive: str
    times_h: tuple[float, ...]
    chains: tuple[SolvedChain, ...]
    warnings: tuple[Text, ...]


def published_chains() -> list[TwinUnitChain]:
    """Return the five shifts of Falendysh and Hatchenko (2011), by their rule."""
    measured_kg = published_column("twin_unit_shifts", "measured_fuel_kg")
    shifts = zip(published_shifts_s().items(), measured_kg, strict=True)
    return [TwinUnitChain.from_totals(name, seconds, kg) for (name, seconds), kg in shifts]


def twin_unit_fuel(
    chains: Sequence[TwinUnitChain], locomotive: Locomotive, times_h: Sequence[float] = TIMES_H
) -> TwinUnitFuel:
    """Solve each chain, steady and over time, and return its fuel for a 12-hour shift."""
    solved = tuple(_solve(chain, locomotive, times_h) for chain in chains)
    warnings = [warning for chain in chains for warning in chain.warnings]
    return TwinUnitFuel(
        locomotive=locomotive.model,
        times_h=tuple(times_h),
        chains=solved,
        warnings=(*warnings, *_warnings(solved)),
    )


def _solve(chain: TwinUnitChain, locomotive: Locomotive, times_h: Sequence[float]) -> SolvedChain:
    steady = steady_state(chain.rates_per_s, chain.start)
    times_s = np.multiply(times_h, SECONDS_PER_HOUR)
    observed = None if chain.observed_s is None else chain.observed_s / chain.observed_s.sum()
    return SolvedChain(
        name=chain.name,
        rates_from=chain.rates_from,
        rates_per_h=(chain.rates_per_s * SECONDS_PER_HOUR).tolist(),
        steady_state=tuple(steady),
        observed_shares=None if observed is None else tuple(observed),
        start=chain.start,
        over_time=states_over_time(chain.rates_per_s, times_s, chain.start).tolist(),
        fuel_kg=_shift_fuel_kg(steady, locomotive),
        fuel_by_observed_time_kg=None if observed is None else _shift_fuel_kg(observed, locomotive),
        measured_fuel_kg=chain.measured_fuel_kg,
    )


def _shift_fuel_kg(shares: FloatArray, locomotive: Locomotive) -> float | None:
    if 1 - sum(shares[state - 1] for state in OBSERVED_STATES) > _NEGLIGIBLE_SHARE:
        return None
    return PAPER_SHIFT_H * hourly_fuel_kg(shares, locomotive)


def _warnings(chains: Sequence[SolvedChain]) -> Iterator[str]:
    for chain in chains:
        yield from _doubts(chain)
    if any(chain.rates_from == "paper's rule" for chain in chains):
        yield message(
            "twin_rule_of_totals",
            "The paper's rule takes rates from total times and not from mean stays, so its "
            "steady state is far from the observed shares. A log of the states gives proper "
            "rates.",
        )
    if any(one.rates_from == "state log" and one.fuel_kg is not None for one in chains):
        yield message(
            "twin_log_shortfall",
            "On the paper's five shifts, its fuel rates and the observed times give 10 to 18% "
            "less than was measured. Expect that shortfall in the fuel from a log.",
        )


def _doubts(chain: SolvedChain) -> Iterator[str]:
    used = {
        (start, to) for start, to in (np.argwhere(chain.rates_per_h) + 1).tolist() if start != to
    }
    if others := sorted(used.difference(LINKS)):
        listed = joined((message("twin_link", "{a} to {b}", a=a, b=b) for a, b in others), ", ")
        yield message(
            "twin_other_links",
            "{name}: has links that the paper's chain lacks: {links}.",
            name=chain.name,
            links=listed,
        )
    left = sorted({a for a, _ in used if chain.steady_state[a - 1] < _NEGLIGIBLE_SHARE})
    if left and chain.rates_from == "given":
        yield message(
            "twin_states_of_no_return",
            "{name}: in the long run the chain is never in these states, so its fuel has "
            "nothing of them: {states}. Check that a link leads back to each.",
            name=chain.name,
            states=", ".join(map(str, left)),
        )
    if chain.fuel_kg is None:
        yield message(
            "twin_states_without_fuel",
            "{name}: has no fuel, since the paper gives none for the states 4, 6, 7 and 8.",
            name=chain.name,
        )


def _stays_that_recur(states: IntArray) -> slice:
    """Return the part of a log with the most transitions in which all states reach each other.

    A log splits into such parts wherever no state before a point appears again after it.
    """
    if not states.size:
        return slice(0, 0)
    last_seen = np.zeros(STATES + 1, dtype=int)
    np.maximum.at(last_seen, states, np.arange(states.size))
    ends = np.flatnonzero(np.maximum.accumulate(last_seen[states]) == np.arange(states.size)) + 1
    starts = np.append(0, ends[:-1])
    changes = np.append(0, np.diff(states) != 0).cumsum()
    longest = np.argmax(changes[ends - 1] - changes[starts])
    return slice(int(starts[longest]), int(ends[longest]))


def read_twin_unit_chains(
    path: str | Path,
    *,
    encoding: str | None = None,
    separator: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> list[TwinUnitChain]:
    """Return the chains in a text file or a workbook; docs/fuel-models.md gives the columns."""
    tables = open_tables(Path(path), encoding, separator, sheet)
    with reading_errors(Path(path)):
        return [chain for table in tables for chain in _chains_in(table, decimal)]


@dataclass(frozen=True)
class _Columns:
    """The rows below a header, by the header's names."""

    table: Table
    names: list[str]
    rows: list[Row]
    decimal: str | None

    def cells(self, name: str) -> list[str]:
        if self.names.count(name) > 1:
            raise self.table.refusal(
                "twin_column_twice", "has two columns named {name}. Keep one.", name=name
            )
        index = self.names.index(name)
        return [row.cells[index] if index < len(row.cells) else "" for row in self.rows]

    def numbers(self, name: str, *, may_be_blank: bool = False, wanted: str = "") -> FloatArray:
        parsed = parse_numbers(self.cells(name))
        marks = {self.decimal} if self.decimal in (".", ",") else decimal_marks(parsed)
        values = settled(parsed, np.array([row.number for row in self.rows]), self.table, marks)
        is_good = (values >= 0) & (values <= _LARGEST_NUMBER)
        is_good |= may_be_blank & (parsed["state"] == BLANK)
        self.require(
            is_good,
            name,
            wanted
            or message("twin_give_number", "a number from 0 to {most:g}", most=_LARGEST_NUMBER),
        )
        return values

    def states(self, name: str) -> IntArray:
        wanted = message("twin_give_state", "a state from 1 to {most}", most=STATES)
        values = self.numbers(name, wanted=wanted)
        self.require(np.isin(values, range(1, STATES + 1)), name, wanted)
        return values.astype(np.int64)

    def require(self, is_good: BoolArray, name: str, wanted: str) -> None:
        if not is_good.all():
            first = int(np.argmin(is_good))
            cell = quoted(self.cells(name)[first])
            raise self.table.refusal(
                "twin_bad_cell",
                "{name} is {cell}. Give {wanted}.",
                row=self.rows[first].number,
                name=name,
                cell=cell,
                wanted=wanted,
            )


def _log_of_durations(columns: _Columns) -> list[TwinUnitChain]:
    duration_s = columns.numbers("duration_s")
    columns.require(duration_s > 0, "duration_s", message("twin_give_time", "a time above 0"))
    return [TwinUnitChain.from_log(columns.table.name, columns.states("state"), duration_s)]


def _log_of_times(columns: _Columns) -> list[TwinUnitChain]:
    """A state holds until the next row, so the last row only ends the log."""
    duration_s = np.diff(columns.numbers("time_s"))
    columns.require(
        np.append(True, duration_s > 0),
        "time_s",
        message("twin_give_later_time", "a later time than the row above"),
    )
    return [TwinUnitChain.from_log(columns.table.name, columns.states("state")[:-1], duration_s)]


def _totals(columns: _Columns) -> list[TwinUnitChain]:
    observed_s = np.zeros((len(columns.rows), STATES))
    for state in range(1, STATES + 1):
        if (name := f"x{state}_s") in columns.names:
            observed_s[:, state - 1] = seconds = columns.numbers(name)
            if state not in OBSERVED_STATES:
                columns.require(
                    seconds == 0,
                    name,
                    message("twin_give_zero", "0, or a log: the paper's rule lacks this state"),
                )
    columns.require(
        observed_s.sum(axis=1) > 0,
        "x1_s",
        message("twin_give_some_time", "some time in at least one state"),
    )
    names = [""] * len(columns.rows) if "shift" not in columns.names else columns.cells("shift")
    measured_kg = np.full(len(columns.rows), np.nan)
    if "measured_fuel_kg" in columns.names:
        measured_kg = columns.numbers("measured_fuel_kg", may_be_blank=True)
    return [
        TwinUnitChain.from_totals(
            name or f"row {row.number}", seconds, None if np.isnan(kg) else kg
        )
        for row, name, seconds, kg in zip(columns.rows, names, observed_s, measured_kg, strict=True)
    ]


def _rates(columns: _Columns) -> list[TwinUnitChain]:
    links = list(zip(columns.states("from").tolist(), columns.states("to").tolist(), strict=True))
    columns.require(
        np.array([start != to for start, to in links]),
        "to",
        message("twin_give_other_state", "another state than from"),
    )
    is_new = np.array([links.index(link) == index for index, link in enumerate(links)])
    columns.require(is_new, "to", message("twin_give_link_once", "each link once"))
    per_s = columns.numbers("rate_per_h") / SECONDS_PER_HOUR
    rates = rate_matrix(dict(zip(links, per_s, strict=True)))
    # A chain that does not use state 1 would never leave it.
    start = 1 if any(1 in link for link in links) else links[0][0]
    return [TwinUnitChain(columns.table.name, rates, start=start)]


_KINDS: dict[tuple[str, ...], Callable[[_Columns], list[TwinUnitChain]]] = {
    ("state", "duration_s"): _log_of_durations,
    ("state", "time_s"): _log_of_times,
    tuple(f"x{state}_s" for state in OBSERVED_STATES): _totals,
    ("from", "to", "rate_per_h"): _rates,
}


def _chains_in(table: Table, decimal: str | None) -> list[TwinUnitChain]:
    for header in table.head:
        names = [cell.lower() for cell in header.cells]
        for needed, read in _KINDS.items():
            if set(needed) <= set(names):
                chains = read(_Columns(table, names, _rows_below(table, header), decimal))
                if table.is_marked_synthetic:
                    warning = message(
                        "twin_synthetic",
                        "{name}: is marked as synthetic, so it was not observed.",
                        name=table.name,
                    )
                    chains[0] = replace(chains[0], warnings=(warning, *chains[0].warnings))
                return chains
    kinds = " | ".join(", ".join(needed) for needed in _KINDS)
    raise table.refusal(
        "twin_unknown_table",
        "is no table of twin-unit states. Give it the columns {columns}.",
        columns=kinds,
    )


def _rows_below(table: Table, header: Row) -> list[Row]:
    rows = [row for row in table.rows() if row.number > header.number]
    if not rows:
        raise table.refusal("twin_no_rows", "has no rows below its header. Export the data again.")
    for row in rows:
        if any(row.cells[len(header.cells) :]):
            raise table.refusal(
                "twin_row_too_wide",
                "has more cells than the header. Name every column, and write decimals with a "
                "point if commas separate the columns.",
                row=row.number,
            )
    return rows
