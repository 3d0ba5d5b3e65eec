"""How sure the money is. Every range comes from the spans of `[uncertainty]`; see docs/money.md.

A trial is an option with one input at an end of its span, and its control held. The cases vary all
inputs together: prices exactly, and the inputs that take a replay along the slopes of the trials.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from statistics import NormalDist
from typing import Any, Literal, get_args

import numpy as np

from shuntsize.duty_cycles.duty import SHIFT_H
from shuntsize.records import Record, Text
from shuntsize.sizing.economics.money import Investment, net_present_value
from shuntsize.sizing.economics.option import Option, saving_percent
from shuntsize.sizing.problem.plant import Action
from shuntsize.sizing.problem.problem import Problem
from shuntsize.sizing.threads import in_parallel
from shuntsize.study.economics import BUILT_IN_ENGINE_PRICE, Economics
from shuntsize.units import FloatArray

UncertainInput = Literal[
    "baseline",
    "auxiliaries",
    "work_load",
    "fuel_price",
    "electricity_price",
    "engine_price",
    "storage_price",
    "other_prices",
    "storage_life",
    "maintenance",
    "conversion_price",
    "start_price",
    "wait_price",
    "stops_kept",
    "recording",
]
Multiples = Mapping[UncertainInput, Any]
"""Each input as a multiple of the study's figure: a number, or a column of cases."""

CASES = 2000
"""A share of this many is good to about one percentage point."""
_INPUTS: tuple[UncertainInput, ...] = get_args(UncertainInput)
_REPLAYED: tuple[UncertainInput, ...] = ("auxiliaries", "baseline", "work_load")
_WITH_FULL: tuple[UncertainInput, ...] = (
    "fuel_price",
    "storage_price",
    "storage_life",
    "work_load",
    "maintenance",
)
_AUXILIARIES = ("auxiliary_kw", "standing_auxiliary_kw", "stopped_auxiliary_kw")
_SHIFT_TO_SHIFT = 0.3
"""One shift's saving varies by this share of itself. Assumed, from four trips of one locomotive."""
_REAL_CONVERSIONS = 5.0
"""Projects have cost up to this many times the assumed price of the conversion."""
_Z_95 = NormalDist().inv_cdf(0.95)


class Span(Record):
    """How far one input may be off, as multiples of its figure."""

    input: UncertainInput
    low: float
    high: float
    basis: Literal["given", "assumed", "baseline"]
    is_shared: bool
    """Whether it would be off alike for every locomotive of a fleet."""
    spread_without: float = 0.0
    """The 90th percentile of the net present value less the 10th, if this input were certain."""


class Case(Record):
    """The same plant and control, with one assumption multiplied by ``factor``."""

    factor: float
    does_the_job: bool
    """If not, the other figures leave out the energy that the plant fails to supply."""
    saving_percent: float | None
    fuel_saved_kg_per_year: float
    net_present_value: float | None
    investment: Investment | None


class Variation(Record):
    assumption: UncertainInput
    low: Case
    high: Case


class Response(Record):
    """The slope of an option's use in a service hour, against an input that takes a replay."""

    input: UncertainInput
    below: tuple[float, ...]
    """Below the study's figure. The use is fuel and maintenance saved, the grid's kWh, packs worn
    out, the old fuel, the cost of starts and of waits, and the old engine's share of the time."""
    above: tuple[float, ...]


class Chance(Record):
    """What the chance that an action pays rests on, and what would make it surer."""

    about: Action
    """The action decided on or, if that is to keep the locomotive, the best of the others."""
    cases: int = CASES
    chance_it_is_best: float
    """The share of cases in which no option beats the one decided on, be it to keep."""
    narrowed_most_by: UncertainInput | None
    """What bears most on the choice between that option and its rival."""
    advice: Text
    basis: Text
    spans: tuple[Span, ...]
    responses: dict[Action, tuple[Response, ...]]
    rival: int | None = None
    """The place in the table of the option that most often beats the one decided on."""

    def values(
        self, action: Action, investment: Investment, economics: Economics, locomotive: int = 0
    ) -> FloatArray:
        """Return the net present value in each case of any investment of an action's kind.

        Give each locomotive of a fleet its own number: the values can then be added case by case.
        """
        times, responses = draw(self.spans, locomotive), self.responses.get(action, ())
        return np.asarray(net_present_value(*in_cases(investment, economics, times, responses)))


class Trials:
    """Some options, each replayed with the baseline, the auxiliaries and the work changed."""

    def __init__(self, problem: Problem, options: Iterable[Option]) -> None:
        self.spans = {span.input: span for span in spans_of(problem)}
        self._economics, distinct = problem.study.economics, list(dict.fromkeys(options))
        self._cases: dict[tuple[Option, UncertainInput, float], tuple[Case, Investment]] = {}
        for name in _REPLAYED:
            for factor in self._ends(name):
                changed = _changed(problem, name, factor)
                held = in_parallel(lambda one, on=changed: one.held_on(on), distinct)  # type: ignore[misc]
                for option, trial in zip(distinct, held, strict=True):
                    case = _case(trial, factor, trial.use, self._economics)
                    self._cases[option, name, factor] = case, trial.use

    def variation(self, option: Option, name: UncertainInput) -> Variation:
        def case(factor: float) -> Case:
            if name in _REPLAYED:
                return self._cases[option, name, factor][0]
            times = dict.fromkeys(_INPUTS, 1.0) | {name: factor}
            return _case(option, factor, *_at_prices(option.use, self._economics, times))

        low, high = map(case, self._ends(name))
        return Variation(assumption=name, low=low, high=high)

    def sensitivity(self, option: Option, full: bool) -> tuple[Variation, ...]:
        names = (*_REPLAYED[:2], *(_WITH_FULL if full else ()))
        return tuple(self.variation(option, name) for name in names)

    def responses(self, option: Option) -> tuple[Response, ...]:
        """A plant that stalls burns nothing for work left undone, so the slope below carries on."""
        found = []
        for name in _REPLAYED:
            trials = [self._cases[option, name, end] for end in self._ends(name) if end != 1]
            slopes = [
                ((_use_of(use) - _use_of(option.use)) / (case.factor - 1)).tolist()
                for case, use in trials
                if case.does_the_job or case.factor < 1 or len(trials) == 1
            ]
            found += [Response(input=name, below=slopes[0], above=slopes[-1])] if slopes else []
        return tuple(found)

    def _ends(self, name: UncertainInput) -> tuple[float, float]:
        return self.spans[name].low, self.spans[name].high


def spans_of(problem: Problem) -> Iterator[Span]:
    study, baseline, table = problem.study, problem.baseline, problem.study.uncertainty
    is_guessed = "other_prices" not in table.model_fields_set
    unseen = _Z_95 * _SHIFT_TO_SHIFT / math.sqrt(problem.duty.duration_h / SHIFT_H)
    defaults = {
        "baseline": (baseline.low_kg / baseline.fuel_kg, baseline.high_kg / baseline.fuel_kg),
        "engine_price": BUILT_IN_ENGINE_PRICE if study.has_built_in_engines else table.other_prices,
        "conversion_price": (table.other_prices[0], _REAL_CONVERSIONS)
        if is_guessed
        else table.other_prices,
        "recording": (max(1 - unseen, 0.0), 1 + unseen),
    }
    # Each locomotive has its own gauge and its own work, but an uncalibrated model is everyone's.
    own = ("work_load", "recording", "baseline" if baseline.source == "measured" else "")
    for name in _INPUTS:
        stated = getattr(table, name)
        low, high = stated or defaults[name]
        is_given = stated is not None and name in table.model_fields_set
        yield Span(
            input=name,
            low=low,
            high=high,
            basis="given" if is_given else "baseline" if name == "baseline" else "assumed",
            is_shared=name not in own,
        )


def draw(spans: Iterable[Span], locomotive: int = 0) -> dict[UncertainInput, FloatArray]:
    """Return the cases as columns, the same every time. Each input is drawn apart from the others.

    Half of its values are spread evenly below the study's figure, and half above. But the study's
    figure for the stops is the best that can be, and the recording's error is bell-shaped.
    """
    evenly, times = (np.arange(CASES) + 0.5) / CASES, dict.fromkeys(_INPUTS, np.ones((CASES, 1)))
    for span in spans:
        middle = (span.low + span.high) / 2 if span.input == "stops_kept" else 1.0
        multiples = np.interp(evenly, (0, 0.5, 1), (span.low, middle, span.high))
        if span.input == "recording":
            z = np.array([*map(NormalDist().inv_cdf, evenly.tolist())]) / _Z_95
            multiples = np.maximum(1 + z * np.where(z < 0, 1 - span.low, span.high - 1), 0.0)
        seed = (_INPUTS.index(span.input), 0 if span.is_shared else locomotive)
        times[span.input] = np.random.default_rng(seed).permutation(multiples)[:, None]
    return times


def in_cases(
    central: Investment, economics: Economics, times: Multiples, responses: Iterable[Response]
) -> tuple[Investment, Economics]:
    """Return an investment and its economics, with a column of cases for each varying figure."""
    use = _use_of(central) * np.ones((CASES, 1))
    for response in responses:
        change = times[response.input] - 1
        use[:, : len(response.below)] += change * np.where(
            change < 0, response.below, response.above
        )
    fuel_saved, upkeep_saved, grid, packs, old_fuel, starts, waits, old_share = use.T[:, :, None]
    kept = times["recording"] * (1 - central.waiting_start_share * (1 - times["stops_kept"]))
    today = central.old_running_share or 0.0
    investment = central.derived(
        old_fuel_kg_per_h=old_fuel,
        fuel_kg_per_h=old_fuel - kept * fuel_saved,
        maintenance_per_h=central.old_maintenance_per_h - kept * upkeep_saved,
        grid_kwh_per_h=kept * grid.clip(0),
        cycle_life_h=central.cycle_life_h and 1 / packs.clip(1e-12),
        start_cost_per_h=kept * starts.clip(0),
        wait_cost_per_h=kept * waits.clip(0),
        old_engine_share=None
        if central.old_engine_share is None
        else (today - kept * (today - old_share)).clip(0),
    )
    return _at_prices(investment, economics, times)


def _at_prices(
    investment: Investment, economics: Economics, times: Multiples
) -> tuple[Investment, Economics]:
    scaled_by: dict[UncertainInput, Sequence[str]] = {
        "electricity_price": ["electricity_price_per_kwh"],
        "engine_price": ["engine_price"],
        "storage_price": ["storage_price"],
        "conversion_price": ["conversion_price"],
        "other_prices": ["charger_price", "converter_upkeep_per_year"],
        "storage_life": ["calendar_life_years", "cycle_life_h"],
        "maintenance": ["maintenance_per_h", "old_maintenance_per_h", "overhauls_per_engine_hour"],
        "start_price": ["start_cost_per_h"],
        "wait_price": ["wait_cost_per_h"],
    }
    changed = {
        key: figure * times[name]
        for name, keys in scaled_by.items()
        for key in keys
        if (figure := getattr(investment, key)) is not None
    }
    if not investment.is_quoted:
        parts = ("engine_price", "storage_price", "conversion_price")
        rest = investment.purchase_price - sum(getattr(investment, key) for key in parts)
        changed["purchase_price"] = (
            sum(changed[key] for key in parts) + rest * times["other_prices"]
        )
    return investment.derived(**changed), economics.derived(
        fuel_price_per_kg=economics.fuel_price_per_kg * times["fuel_price"],
        old_overhaul_price=economics.old_overhaul_price * times["maintenance"],
        old_engine_price=(economics.old_engine_price or 0.0) * times["other_prices"],
    )


def _changed(problem: Problem, name: UncertainInput, factor: float) -> Problem:
    """Return the problem with other auxiliaries, another baseline, or heavier or lighter work."""
    baseline_kg, work, locomotive = problem.baseline.fuel_kg, problem.work, problem.study.locomotive
    if name == "auxiliaries":
        loads = {key: (kw := getattr(locomotive, key)) and kw * factor for key in _AUXILIARIES}
        return problem.varied("locomotive", **loads).with_baseline(baseline_kg)
    if name == "baseline":
        return problem.with_baseline(max(baseline_kg * factor, 1e-6))
    other = problem.with_work(work._replace(traction_kw=work.traction_kw * factor))
    return other.with_baseline(float(other.old_fuel_kg().sum()))


def _case(option: Option, factor: float, use: Investment, economics: Economics) -> Case:
    is_priced = option.plant.price is not None
    saved_kg_per_h = use.old_fuel_kg_per_h - use.fuel_kg_per_h
    return Case(
        factor=factor,
        does_the_job=all(miss.rule == "standby_job" for miss in option.shortfalls),
        saving_percent=saving_percent(option.fuel_kg, option.problem.baseline.fuel_kg),
        fuel_saved_kg_per_year=saved_kg_per_h * economics.service_hours_per_year,
        net_present_value=net_present_value(use, economics) if is_priced else None,
        investment=use if is_priced else None,
    )


def _use_of(investment: Investment) -> FloatArray:
    return np.array(
        [
            investment.old_fuel_kg_per_h - investment.fuel_kg_per_h,
            investment.old_maintenance_per_h - investment.maintenance_per_h,
            investment.grid_kwh_per_h,
            1 / investment.cycle_life_h if investment.cycle_life_h else 0.0,
            investment.old_fuel_kg_per_h,
            investment.start_cost_per_h,
            investment.wait_cost_per_h,
            investment.old_engine_share or 0.0,
        ]
    )
