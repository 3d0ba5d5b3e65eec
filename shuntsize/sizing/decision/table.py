"""The table of options: search, then freeze it, then query it. Nothing adds to it afterwards."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from shuntsize import progress
from shuntsize.errors import InputError
from shuntsize.messages import joined, message
from shuntsize.records import Record, Text
from shuntsize.sizing.economics.option import Option, as_fitted, evaluate
from shuntsize.sizing.optimisation.bounds import Bounds
from shuntsize.sizing.optimisation.families import (
    Family,
    allowed_families,
    doing_most_of_job,
    families_for_options,
)
from shuntsize.sizing.optimisation.infeasible import control_fails, nothing_fits
from shuntsize.sizing.optimisation.search import LEAST_COST, LEAST_FUEL, Goal, Search, Solved
from shuntsize.sizing.problem.limits import about_limits
from shuntsize.sizing.problem.plant import Plant
from shuntsize.sizing.problem.problem import Problem
from shuntsize.sizing.threads import in_parallel

TIE = 0.001
"""Fuel within this share is a tie, and goes to the lower price."""
NEAR_BEST = 0.01

_TRADE_OFF_EXCESSES = (0.003, 0.02, 0.03, 0.05, 0.08, 0.12, 0.2, 0.5, 10.0)
_REPLAYS_FOR_A_RIVAL = 4

Role = Literal[
    "less_storage", "more_storage", "smaller_engine", "larger_engine", "other_storage", "nearest"
]


class RejectedQuote(Record):
    name: str
    why: Text


@dataclass(frozen=True)
class Fitted:
    """The paper's question: new engines, tuned for fuel, on the duty that was seen."""

    families: tuple[Family, ...]
    replayed: tuple[Option, ...]
    for_fuel: Solved
    for_cost: Solved | None
    bound_kg: float
    """No allowed design burns less, under any control."""
    bound_cost: float | None
    family_bounds_kg: dict[Family, float]

    @cached_property
    def picks(self) -> dict[str, Option | None]:
        """The last two are None without prices."""
        least = least_fuel_of(self.replayed)
        near = Goal(most_kg=least.fuel_kg * (1 + NEAR_BEST))
        return {
            "least_fuel": least,
            "cheapest_near_best": self.for_cost and near.best(self.replayed),
            "least_lifetime_cost": self.for_cost and LEAST_COST.best(self.replayed),
        }


@dataclass(frozen=True)
class Table:
    """Every option that was replayed for the locomotive's job."""

    problem: Problem
    families: tuple[Family, ...]
    replayed: tuple[Option, ...]
    rejected: tuple[RejectedQuote, ...] = ()

    @cached_property
    def best_first(self) -> list[Option]:
        """The best of each kind, and every quote, by value or else by fuel."""
        kinds: dict[object, list[Option]] = {}
        for option in self.replayed:
            # The old engine alone is as strong as ever, whatever job the study asks of new plants.
            if option.plant.drives_directly or not option.shortfalls:
                kinds.setdefault(option.plant.quote or option.kind, []).append(option)
        return in_order([_best_of_kind(options) for options in kinds.values()])

    @cached_property
    def recommended(self) -> Option | None:
        """The design to buy: the best option that is a new plant and no quote."""
        plants = (
            one for one in self.best_first if not (one.plant.drives_directly or one.plant.quote)
        )
        return next(plants, None)


def search_fitted(problem: Problem, full: bool) -> Fitted:
    """Return the replays that settle the fitted picks. Raises `InfeasibleError` if nothing fits."""
    search = start_search(problem)
    with progress.step(message("step_choosing", "Choosing designs")):
        for_fuel, for_cost = search.solve_model()
        least_kg = find_least_fuel(search).fuel_kg
        if for_cost:
            search.best(LEAST_COST)
            search.best(Goal(most_kg=least_kg * (1 + NEAR_BEST)))
            # Where the least fuel is next to none, steps of it would show nothing.
            most_kg = max(one.fuel_kg for one in search.options() if not one.shortfalls)
            for excess in _TRADE_OFF_EXCESSES if full else ():
                goal = Goal(most_kg=least_kg + max(least_kg, most_kg / 4) * excess)
                search.best(goal, budget=search.budget // 4)
        fuel, cost = (Bounds(problem, each, any_control=True) for each in (False, True))
        bound_kg = max(fuel.least(search.families), for_fuel.bound)
        return Fitted(
            families=tuple(search.families),
            replayed=tuple(search.options()),
            for_fuel=for_fuel,
            for_cost=for_cost,
            bound_kg=bound_kg,
            bound_cost=cost.least(search.families) if for_cost else None,
            family_bounds_kg={f: max(fuel.known(f.whole), bound_kg) for f in search.families},
        )


def start_search(problem: Problem) -> Search:
    if not (families := allowed_families(problem)):
        raise nothing_fits(problem)
    return Search(problem, families)


def find_least_fuel(search: Search) -> Option:
    if (least := search.best(LEAST_FUEL)) is None:
        raise control_fails(search.options())
    if search.problem.offers.are_priced:
        search.best(Goal(most_kg=least.fuel_kg * (1 + TIE)))
    return least_fuel_of(search.options())


def least_fuel_of(options: Sequence[Option]) -> Option:
    least = LEAST_FUEL.best(options)
    assert least is not None
    tie = Goal(most_kg=least.fuel_kg * (1 + TIE))
    return (least.problem.offers.are_priced and tie.best(options)) or least


def search_options(problem: Problem, fitted: Sequence[Family]) -> Table:
    """Return the table for the whole job or, if nothing that fits does it, for the most of it."""
    goal, offered = Goal(problem.offers.are_priced), families_for_options(problem, fitted)
    with progress.step(message("step_comparing", "Comparing options")):
        # Where no storage that fits is strong enough for an offer, any that does the duty will do.
        for job, families in (
            x for some in (offered, fitted) for x in doing_most_of_job(problem, some)
        ):
            search = Search(job, [family for family in families if family.most])
            for kind in dict.fromkeys(family.largest.kind for family in search.families):
                own = [family for family in search.families if family.largest.kind == kind]
                search.best(goal, own)
            table = Table(
                job, tuple(families), (*without_storage(job, families), *search.options())
            )
            if table.recommended:
                break
        assert table.recommended, "With no share of the job asked for, a fitted pick does it."
        for rivals in rival_families(table.recommended.plant, search.families).values():
            search.best(goal, rivals, _REPLAYS_FOR_A_RIVAL)
        quotes, rejected = _quotes(job)
    replayed = dict.fromkeys((*table.replayed, *search.options(), *quotes))
    return replace(table, replayed=tuple(replayed), rejected=rejected)


def alternatives_to_simulation(problem: Problem) -> Table:
    """Return the table of the options without storage, for the same job as a sizing would set."""
    problem = replace(problem, controls=(problem.study.control, problem.study.control))
    offered = families_for_options(problem, allowed_families(problem))
    job, families = next(doing_most_of_job(problem, offered))
    job = job if families else problem.for_job()
    return Table(job, tuple(families), tuple(without_storage(job, families)))


def without_storage(job: Problem, families: Sequence[Family]) -> list[Option]:
    """Return every engine alone, without a preheater and with one. They have nothing to tune."""
    plants = [plant for plant in job.offers.old_plants() if plant.drives_directly]
    plants += [family.largest for family in families if not family.most]
    heated = [replace(p, preheater=one) for p in plants if (one := job.offers.preheater_for(p))]
    return in_parallel(lambda plant: as_fitted(job, plant), plants + heated)


def rival_families(own: Plant, families: Sequence[Family]) -> dict[Role, list[Family]]:
    """Return the families with the next smaller and larger engine, and with other storage."""
    found: dict[Role, list[Family]] = {}
    for role, rated_kw in neighbouring_ratings(own, [family.largest for family in families]):
        found[role] = [f for f in families if is_like(own, f.largest, rated_kw)]
    others = [f for f in families if f.largest.bank.storage not in (own.bank.storage, None)]
    found["other_storage"] = [f for f in others if f.largest.kind == own.kind]
    return found


def neighbouring_ratings(own: Plant, plants: Sequence[Plant]) -> Iterator[tuple[Role, float]]:
    ratings_kw = sorted(
        {plant.gensets.each_kw for plant in plants if not plant.gensets.is_old} - {0}
    )
    if not own.gensets.is_old:
        for kw in [kw for kw in ratings_kw if kw < own.gensets.each_kw][-1:]:
            yield "smaller_engine", kw
        for kw in [kw for kw in ratings_kw if kw > own.gensets.each_kw][:1]:
            yield "larger_engine", kw


def is_like(own: Plant, other: Plant, rated_kw: float) -> bool:
    """Whether a plant has the same parts as another, but for new engines of this rating."""
    gensets = other.gensets
    is_rated = gensets.each_kw == rated_kw and gensets.count == max(own.gensets.count, 1)
    return (
        is_rated and not gensets.is_old and replace(other.bare(), gensets=own.gensets) == own.bare()
    )


def in_order(options: Sequence[Option]) -> list[Option]:
    """Return options by net present value or, if one has no price, by fuel."""
    if all(option.money for option in options):
        return sorted(options, key=lambda one: -one.money.net_present_value if one.money else 0)
    return sorted(options, key=lambda one: one.fuel_kg)


def _best_of_kind(options: Sequence[Option]) -> Option:
    if options[0].problem.offers.are_priced or options[0].plant.drives_directly:
        return min(options, key=lambda one: one.cost)
    return min(
        options, key=lambda one: (one.fuel_kg, one.use.fuel_kg_per_h, one.plant.plant_mass_kg)
    )


def _quotes(job: Problem) -> tuple[list[Option], tuple[RejectedQuote, ...]]:
    accepted, rejected = [], []
    for quote in job.study.quote:
        try:
            option = evaluate(job, job.offers.plant_quoted(job.work, quote))
            mildest = [m for m in option.shortfalls if not m.in_winter] or option.shortfalls
            faults = [*about_limits(option.plant, job.study), *map(str, mildest)]
        except InputError as error:
            faults = [str(error)]
        if faults:
            rejected.append(RejectedQuote(name=quote.name, why=joined(faults)))
        else:
            accepted.append(option)
    return accepted, tuple(rejected)
