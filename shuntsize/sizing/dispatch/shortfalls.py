"""Whether a plant can do the duty for ever and its jobs, and if not, by how much."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Literal, NamedTuple

from shuntsize.messages import message
from shuntsize.sizing.dispatch.reserve import Deficit, Readiness, deficits, held_kw, least_readiness
from shuntsize.sizing.problem.plant import ROUNDING, Plant
from shuntsize.sizing.problem.problem import Problem, Season
from shuntsize.sizing.words import words_for
from shuntsize.units import rough

Rule = Literal[
    "duty_peak",
    "duty_energy",
    "repeatable",
    "not_refilled",
    "required_peak",
    "required_sustained",
    "required_train",
    "standby_job",
    "unserved",
    "mean_load",
]

_RULE_OF_JOB: dict[str, Rule] = {
    "peak": "required_peak",
    "sustained": "required_sustained",
    "train": "required_train",
}
_KEY_OF_RULE = {
    "required_peak": "requirements.peak_kw",
    "required_sustained": "requirements.sustained_kw",
}


class Shortfall(NamedTuple):
    """A rule that a plant breaks. Powers are traction power, as in a trace."""

    rule: Rule
    needed: float
    available: float
    in_winter: bool = False

    def __str__(self) -> str:
        short = rough(self.needed) if self.rule == "unserved" else self.needed - self.available
        figures = {"needed": self.needed, "available": self.available, "short": short}
        sentence = words_for("shortfall", self.rule, **figures)
        if self.in_winter:
            return message("in_winter", "In winter: {sentence}", sentence=sentence)
        return sentence


def about_requirements(broken: Sequence[Shortfall]) -> Iterator[str]:
    """Yield where the study sets the required powers that a plant misses, if it misses any."""
    if keys := [key for rule, key in _KEY_OF_RULE.items() if any(m.rule == rule for m in broken)]:
        yield message(
            "lower_requirements",
            "If the locomotive needs less power than is required, lower {keys} in the study.",
            keys=", ".join(keys),
        )


def shortfalls(
    problem: Problem, plants: Sequence[Plant], *, over_time: bool = True
) -> list[list[Shortfall]]:
    """Return the rules that each plant breaks however it is tuned, and whichever pack it has.

    Without ``over_time`` the deficit is taken as none, which is quick and never finds too much.
    """
    found: list[list[Shortfall]] = [[] for _ in plants]
    for season, direct in product(problem.seasons, (False, True)):
        group = [(n, plant) for n, plant in enumerate(plants) if plant.drives_directly == direct]
        season = season.seen_by(group[0][1]) if group else season
        choices = [
            (n, season.derated(pack))
            for n, plant in group
            for pack in (problem.offers.packs_for_winter(plant) if season.winter else [plant])
        ]
        derated = [plant for _, plant in choices]
        depths = deficits(season, derated) if over_time else [Deficit(0.0, 0.0)] * len(derated)
        least: dict[int, list[Shortfall]] = {}
        for (n, plant), deficit in zip(choices, depths, strict=True):
            broken = season_shortfalls(problem, season, plant, deficit)
            least[n] = min(least.get(n, broken), broken, key=len)
        for n, broken in least.items():
            found[n] += broken
    return found


def season_shortfalls(
    problem: Problem, season: Season, plant: Plant, deficit: Deficit
) -> list[Shortfall]:
    """Return the rules that a derated plant breaks in one season."""
    return [
        Shortfall(rule, needed, available, in_winter=season.winter is not None)
        for rule, needed, available in _rules(problem, season, plant, deficit)
        if needed > available + ROUNDING * abs(available)
    ]


def _rules(
    problem: Problem, season: Season, plant: Plant, deficit: Deficit
) -> Iterator[tuple[Rule, float, float]]:
    # The peak is compared as demand, since the auxiliaries alone may be too much.
    short_kw = season.peak_demand_kw + plant.heater_kw - plant.peak_kw * (1 + ROUNDING)
    if short_kw > 0:
        peak_kw = season.traction_kw(season.peak_demand_kw)
        efficiency = season.locomotive.traction_converter_efficiency
        yield "duty_peak", peak_kw, peak_kw - short_kw * efficiency
    if plant.bank.storage and deficit.drift_kwh:
        yield "repeatable" if plant.gensets.count else "not_refilled", deficit.drift_kwh, 0.0
    elif plant.bank.storage:
        yield "duty_energy", deficit.deepest_kwh, plant.bank.usable_kwh
    for job in problem.jobs:
        from_full_kw = held_kw(season, plant, job.duration_s, Readiness.best(plant))
        yield _RULE_OF_JOB[job.source], job.traction_kw, from_full_kw
    if problem.standby_jobs:
        start = least_readiness(problem, season, plant, deficit.deepest_kwh)
        for job in problem.standby_jobs:
            yield "standby_job", job.traction_kw, held_kw(season, plant, job.duration_s, start)
