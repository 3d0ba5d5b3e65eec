"""What moves the answer: one design's saving and value against each main assumption in turn."""

from dataclasses import replace
from typing import Literal, get_args

from shuntsize.records import Record
from shuntsize.sizing.decision.findings import OldEngine
from shuntsize.sizing.dispatch.replay import Replay, Trial, try_plant
from shuntsize.sizing.economics.money import Investment, appraise
from shuntsize.sizing.economics.option import investment_in, saving_percent, year_of
from shuntsize.sizing.threads import in_parallel
from shuntsize.study.uncertainty import Uncertainty

Assumption = Literal[
    "auxiliaries",
    "baseline",
    "fuel_price",
    "storage_price",
    "storage_life",
    "work_load",
    "maintenance",
]

FACTORS: dict[Assumption, tuple[float, float]] = {
    name: getattr(Uncertainty(), name) for name in get_args(Assumption) if name != "baseline"
}
"""The default spans of `[uncertainty]`. The baseline has its own range."""

_KEYS: dict[Assumption, tuple[str, ...]] = {
    "auxiliaries": ("auxiliary_kw", "standing_auxiliary_kw", "stopped_auxiliary_kw"),
    "fuel_price": ("fuel_price_per_kg",),
    "storage_price": ("module_price",),
    "storage_life": ("cycle_life", "calendar_life_years"),
    "maintenance": (
        "maintenance_per_engine_hour",
        "old_maintenance_per_engine_hour",
        "old_overhaul_price",
    ),
}


class Case(Record):
    """The same plant with one assumption multiplied by ``factor``."""

    factor: float
    does_the_job: bool
    """If not, the other figures leave out the energy that the plant fails to supply."""
    saving_percent: float | None
    fuel_saved_kg_per_year: float
    net_present_value: float | None
    investment: Investment | None


class Variation(Record):
    assumption: Assumption
    low: Case
    high: Case


class Sensitivity:
    """Varies the auxiliaries and the baseline; with ``full``, every assumption."""

    def __init__(self, old: OldEngine, full: bool) -> None:
        baseline = old.baseline
        always: dict[Assumption, tuple[float, float]] = {
            "auxiliaries": FACTORS["auxiliaries"],
            "baseline": (baseline.low_kg / baseline.fuel_kg, baseline.high_kg / baseline.fuel_kg),
        }
        self.old, self._spans = old, always | FACTORS if full else always
        self._old_engines: dict[tuple[Assumption, float], OldEngine] = {}
        self._cases: dict[tuple[tuple[Replay, ...], Assumption, float], Case] = {}

    def of(self, trial: Trial) -> tuple[Variation, ...]:
        variations = []
        for assumption, span in self._spans.items():
            low, high = in_parallel(lambda f, a=assumption: self.case(trial, a, f), span)  # type: ignore[misc]
            variations.append(Variation(assumption=assumption, low=low, high=high))
        return tuple(variations)

    def case(self, trial: Trial, assumption: Assumption, factor: float) -> Case:
        key = (trial.replays, assumption, factor)
        if key not in self._cases:
            self._cases[key] = self._case(trial, assumption, factor)
        return self._cases[key]

    def old_engine(self, assumption: Assumption, factor: float) -> OldEngine:
        """Return the old engine with another baseline, or on a problem with other loads.

        Every design shares it, so its passes over time are made once.
        """
        if (assumption, factor) not in self._old_engines:
            old, problem = self.old, self.old.problem
            if assumption == "baseline":
                found = old.burning(old.baseline_kg * factor)
            elif assumption == "auxiliaries":
                values = _scaled(problem.study.locomotive, assumption, factor)
                found = replace(old, problem=problem.varied("locomotive", **values))
            else:
                work = problem.work._replace(traction_kw=problem.work.traction_kw * factor)
                baseline = old.baseline.derived(fuel_kg=float(old.fuel_kg(factor).sum()))
                found = replace(old, problem=problem.with_work(work), baseline=baseline)
            self._old_engines[assumption, factor] = found
        return self._old_engines[assumption, factor]

    def _case(self, trial: Trial, assumption: Assumption, factor: float) -> Case:
        trial, baseline_kg = self._changed(trial, assumption, factor)
        investment, year = investment_in(trial, baseline_kg), year_of(trial, baseline_kg)
        money = investment and appraise(investment, trial.problem.study.economics)
        return Case(
            factor=factor,
            does_the_job=all(miss.rule == "standby_job" for miss in trial.shortfalls),
            saving_percent=saving_percent(trial.fuel_kg, baseline_kg),
            fuel_saved_kg_per_year=year.old_fuel_kg - year.fuel_kg,
            net_present_value=money.net_present_value if money else None,
            investment=investment,
        )

    def _changed(self, trial: Trial, assumption: Assumption, factor: float) -> tuple[Trial, float]:
        """Return the trial under a changed assumption, and the baseline that goes with it."""
        baseline_kg, problem, bank = self.old.baseline_kg, trial.problem, trial.plant.bank
        if assumption == "baseline":
            return trial, baseline_kg * factor
        if assumption in ("auxiliaries", "work_load"):
            old = self.old_engine(assumption, factor)
            other = replace(problem, seasons=old.problem.seasons)
            return try_plant(other, trial.plant), old.baseline_kg
        if assumption in ("fuel_price", "maintenance"):
            values = _scaled(problem.study.economics, assumption, factor)
            return replace(trial, problem=problem.varied("economics", **values)), baseline_kg
        storage = bank.storage and bank.storage.derived(**_scaled(bank.storage, assumption, factor))
        plant = replace(trial.plant, bank=replace(bank, storage=storage))
        return replace(trial, plant=plant), baseline_kg


def _scaled(table: Record, assumption: Assumption, factor: float) -> dict[str, float | None]:
    return {key: (value := getattr(table, key)) and value * factor for key in _KEYS[assumption]}
