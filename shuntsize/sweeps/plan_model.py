"""The Pyomo model that gives each locomotive its action. docs/fleet.md gives its equations."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from pyomo.core import (
    Binary,
    ConcreteModel,
    Constraint,
    ConstraintList,
    NonNegativeIntegers,
    NonNegativeReals,
    Objective,
    Var,
)

from shuntsize.errors import ShuntsizeError
from shuntsize.messages import message
from shuntsize.sizing.optimisation.highs import Solver, Status

Model = Any
"""A Pyomo model. Pyomo has no type annotations."""

_WHOLE = 1e-4


class Purchase(NamedTuple):
    """Something to do with a locomotive: its gain over keeping it as it is, and its cost."""

    locomotive: int
    kit: int | None
    """None for stop-start and a new engine, which count as no kit."""
    gain: float
    outlay: float
    option: int = 0
    """Its place among the locomotive's options."""


class Selection(NamedTuple):
    taken: tuple[Purchase, ...]
    status: Status
    most_gain: float | None
    """No choice gains more."""


def choose_offers(
    offers: Sequence[Purchase], most_kits: int | None, budget: float | None, time_limit_s: float
) -> Selection:
    """Return the offers that gain the most together. Without ``most_kits``, any may be mixed."""
    offers = _worth_a_look(offers, most_kits, budget)
    if not offers:
        return Selection((), "optimal", 0.0)
    scale = max(offer.gain for offer in offers)
    model = ConcreteModel()
    # Given the kits and how many are bought, what remains is a transport problem. Its best vertex
    # splits no locomotive, so the solver need not branch on these.
    model.takes = Var(range(len(offers)), domain=NonNegativeReals)
    take_at_most_one_each(model, offers)
    if most_kits is not None and any(offer.kit is not None for offer in offers):
        use_only_standard_kits(model, offers, most_kits)
    if budget is not None and any(offer.outlay for offer in offers):
        stay_within_budget(model, offers, budget)
    minimise_what_is_left(model, offers, scale)

    solver = Solver(time_limit_s)
    status, found = solver.solve(model)
    most_gain = None if solver.bound is None else -solver.bound * scale
    if found and any(_WHOLE < takes.value < 1 - _WHOLE for takes in model.takes.values()):
        found = _settle_ties(model, time_limit_s)
        status = status if found else "time_limit"
    if status not in ("optimal", "time_limit"):
        raise ShuntsizeError(
            message(
                "plan_failed",
                "The solver failed on the fleet's plan, so no plan was written. The sized duties "
                "are kept: run the same command again, or try other --kits or --budget.",
            )
        )
    if not found:
        return Selection(_best_returns_first(offers, most_kits, budget), status, most_gain)
    taken = (offer for n, offer in enumerate(offers) if model.takes[n].value > 0.5)
    return Selection(tuple(taken), status, most_gain)


def take_at_most_one_each(model: Model, offers: Sequence[Purchase]) -> None:
    """A locomotive that takes no offer stays as it is."""
    by_locomotive = defaultdict(list)
    for n, offer in enumerate(offers):
        by_locomotive[offer.locomotive].append(model.takes[n])
    model.at_most_once = ConstraintList()
    for takes in by_locomotive.values():
        model.at_most_once.add(sum(takes) <= 1)


def use_only_standard_kits(model: Model, offers: Sequence[Purchase], most_kits: int) -> None:
    kits = dict.fromkeys(offer.kit for offer in offers if offer.kit is not None)
    numbers = {kit: n for n, kit in enumerate(kits)}
    model.is_standard = Var(range(len(numbers)), domain=Binary)
    model.few_kits = Constraint(expr=sum(model.is_standard.values()) <= most_kits)
    model.only_standard = ConstraintList()
    for n, offer in enumerate(offers):
        if offer.kit is not None:
            model.only_standard.add(model.takes[n] <= model.is_standard[numbers[offer.kit]])


def stay_within_budget(model: Model, offers: Sequence[Purchase], budget: float) -> None:
    """Count the conversions that cost at least each outlay, and pay for them step by step.

    Many offers cost the same. Branching on them one by one would try every way to swap them.
    """
    by_outlay = defaultdict(list)
    for n, offer in enumerate(offers):
        by_outlay[offer.outlay].append(model.takes[n])
    outlays = sorted(by_outlay)
    model.at_least = Var(range(len(outlays)), domain=NonNegativeIntegers)
    model.only_bought = ConstraintList()
    spent = 0
    for n, (below, outlay) in enumerate(pairwise([0.0, *outlays])):
        dearer = model.at_least[n + 1] if n + 1 < len(outlays) else 0
        model.only_bought.add(sum(by_outlay[outlay]) <= model.at_least[n] - dearer)
        spent += (outlay - below) * model.at_least[n]
    model.within_budget = Constraint(expr=spent <= budget)


def minimise_what_is_left(model: Model, offers: Sequence[Purchase], scale: float) -> None:
    """The fleet's fuel or lifetime cost is today's, a constant, less the gains."""
    gains = (offer.gain / scale * model.takes[n] for n, offer in enumerate(offers))
    model.objective = Objective(expr=-sum(gains))


def _worth_a_look(
    offers: Sequence[Purchase], most_kits: int | None, budget: float | None
) -> list[Purchase]:
    """Return the offers that gain, can be paid for, and lose to none that uses up no kit."""
    useful = [o for o in offers if o.gain > 0 and (budget is None or o.outlay <= budget)]
    free = defaultdict(list)
    for offer in useful:
        if offer.kit is None or most_kits is None:
            free[offer.locomotive].append(offer)

    def beats(one: Purchase, other: Purchase) -> bool:
        return one.gain > other.gain and (budget is None or one.outlay <= other.outlay)

    return [o for o in useful if not any(beats(rival, o) for rival in free[o.locomotive])]


def _settle_ties(model: Model, time_limit_s: float) -> bool:
    """Move to a vertex: where offers are equal, the solver may have shared them out."""
    for variable in model.component_data_objects(Var):
        if variable.is_integer():
            variable.fix(round(variable.value))
    model.takes.domain = Binary
    return Solver(time_limit_s).solve(model)[1]


def _best_returns_first(
    offers: Sequence[Purchase], most_kits: int | None, budget: float | None
) -> tuple[Purchase, ...]:
    """Return an allowed choice, for when the solver's time ends before it has found any."""
    taken: dict[int, Purchase] = {}
    kits: set[int | None] = {None}
    left = math.inf if budget is None else budget
    for offer in sorted(offers, key=lambda o: -o.gain / (1 if budget is None else o.outlay or 1)):
        has_kit = most_kits is None or offer.kit in kits or len(kits) <= most_kits
        if has_kit and offer.locomotive not in taken and offer.outlay <= left:
            taken[offer.locomotive], left = offer, left - offer.outlay
            kits.add(offer.kit)
    return tuple(taken.values())
