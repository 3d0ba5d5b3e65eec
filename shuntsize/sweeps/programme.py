"""Plan what to do with each locomotive, for each number of kits, with the totals and the order."""

import math
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from shuntsize.messages import message
from shuntsize.progress import step
from shuntsize.records import Record, RecordT
from shuntsize.sizing.problem.plant import PlantName
from shuntsize.sweeps.fleet import (
    KEEP,
    Assignment,
    Certainty,
    Goal,
    Kit,
    Plan,
    PlannedAction,
    Programme,
    Proposal,
    SweptDuty,
    Terms,
    Totals,
)
from shuntsize.sweeps.jobs import Costed, Sized
from shuntsize.sweeps.plan_model import Choice, Offer, choose_offers
from shuntsize.units import FloatArray

_ROUNDING = 1e-9
_HEATERS = ("preheater", "heated_pack")


class Aim(NamedTuple):
    """What a programme is to achieve."""

    goal: Goal
    most_kits: int
    budget: float | None
    time_limit_s: float


def plan_programme(
    fleet: Sequence[Sized],
    open_to: Callable[[int], Sequence[Costed]],
    candidates: Sequence[Kit],
    aim: Aim,
) -> Programme:
    """Return the best plan for each number of the candidate kits, and with a design for each.

    ``open_to`` fetches a locomotive's proposals, so that those of a whole fleet are never held.
    """
    rows = [sized.row for sized in fleet]
    places = _offers(map(open_to, range(len(rows))), candidates, aim.goal)
    choices = _choices(list(places), len(candidates), aim)

    @cache
    def proposal(offer: Offer) -> Costed:
        return open_to(offer.locomotive)[places[offer]]

    def proposals(choice: Choice) -> list[Proposal]:
        taken = {offer.locomotive: proposal(offer) for offer in choice.taken}
        return [taken.get(n, KEEP) for n in range(len(rows))]

    most_gain = _gain(choices[None].taken)
    plans = [
        _plan(k, choice, rows, proposals(choice), most_gain, aim.goal)
        for k, choice in choices.items()
    ]
    chosen, unlimited = proposals(choices[aim.most_kits or None]), proposals(choices[None])
    chances, certainty = certainties(fleet, chosen)
    actions = [_action(*each, aim) for each in zip(fleet, chosen, unlimited, chances, strict=True)]
    depots: dict[str, list[tuple[SweptDuty, Proposal]]] = defaultdict(list)
    for row, one in zip(rows, chosen, strict=True):
        depots[row.depot].append((row, one))
    actions.sort(key=lambda one: -one.return_on_outlay(aim.goal))
    return Programme(
        variant=rows[0].variant,
        currency=rows[0].currency or "",
        goal=aim.goal,
        budget=aim.budget,
        candidates=len(candidates),
        plans=tuple(plans[:-1]),
        design_for_each=plans[-1],
        conversions=tuple(_fields_of(one, Assignment) for one in actions if one.kit),
        depots={depot: _totals(own, kits_only=True) for depot, own in depots.items()},
        actions=tuple(actions),
        depot_action_totals={depot: _totals(own) for depot, own in depots.items()},
        least_useful_outlay=min((o.outlay for o in places if o.gain > 0), default=None),
        terms=tuple(dict.fromkeys(_fields_of(s.economics, Terms) for s in fleet if s.economics)),
        certainty=certainty,
    )


def _offers(
    fleet: Iterable[Sequence[Proposal]], candidates: Sequence[Kit], goal: Goal
) -> dict[Offer, int]:
    """Return each proposal as the model takes it, with its place among its locomotive's.

    The candidates are the first kits to be numbered.
    """
    numbers = {kit: n for n, kit in enumerate(candidates)}
    places = {}
    for n, proposals in enumerate(fleet):
        for place, one in enumerate(proposals):
            kit = None if one.kit is None else numbers.setdefault(one.kit, len(numbers))
            places[Offer(n, kit, one.gain(goal), one.outlay or 0.0)] = place
    return places


def _choices(offers: Sequence[Offer], candidates: int, aim: Aim) -> dict[int | None, Choice]:
    standard = [offer for offer in offers if offer.kit is None or offer.kit < candidates]
    choices: dict[int | None, Choice] = {}
    so_far: tuple[Offer, ...] = ()
    with step(message("step_planning", "Choosing the plan"), aim.most_kits + 1) as advance:
        for most_kits in (*range(1, aim.most_kits + 1), None):
            allowed = standard if most_kits else offers
            choice = choose_offers(allowed, most_kits, aim.budget, aim.time_limit_s)
            # A solver that runs out of time may do worse than it did with fewer kits.
            so_far = max(so_far, choice.taken, key=_gain)
            choices[most_kits] = choice._replace(taken=so_far)
            advance(1)
    return choices


def _gain(offers: Iterable[Offer]) -> float:
    return math.fsum(offer.gain for offer in offers)


def _plan(
    most_kits: int | None,
    choice: Choice,
    rows: Sequence[SweptDuty],
    made: Sequence[Proposal],
    gain_with_a_design_for_each: float,
    goal: Goal,
) -> Plan:
    gain, gap_percent = _gain(choice.taken), None
    if choice.most_gain is not None and (gain or choice.most_gain < _ROUNDING):
        gap_percent = max(0.0, 100 * (choice.most_gain / gain - 1)) if gain else 0.0
    planned = list(zip(rows, made, strict=True))
    in_order = sorted(made, key=lambda one: -one.return_on_outlay(goal))
    return Plan(
        most_kits=most_kits,
        status=choice.status,
        gap_percent=gap_percent,
        kits=tuple(kit for kit, _ in Counter(one.kit for one in in_order if one.kit).most_common()),
        totals=_totals(planned, kits_only=True),
        standardising_costs=gain_with_a_design_for_each - gain,
        action_totals=_totals(planned),
    )


def _action(
    sized: Sized, given: Proposal, unlimited: Proposal, chance: float | None, aim: Aim
) -> PlannedAction:
    """Return a locomotive's action. ``unlimited`` is what it gets when kits are not counted."""
    row, differs_for = sized.row, None
    if row.best_action and not _is_own_best(given, row):
        is_for_money = aim.budget is not None and not _is_own_best(unlimited, row)
        differs_for = "goal" if aim.goal == "fuel" else "budget" if is_for_money else "kits"
    warnings = tuple(dict.fromkeys((*given.warnings, *sized.about_duty)))
    own = {"name": row.name, "depot": row.depot, "differs_for": differs_for, "warnings": warnings}
    return _fields_of(given, PlannedAction, **own, chance_it_pays=chance)


def _is_own_best(proposal: Proposal, row: SweptDuty) -> bool:
    kit, own = proposal.kit, row.recommended
    parts = [key for key in PlantName.model_fields if key not in _HEATERS]
    is_own_plant = kit is None or all(getattr(kit, key) == getattr(own, key) for key in parts)
    return proposal.action == row.best_action and is_own_plant


def _totals(planned: Sequence[tuple[SweptDuty, Proposal]], kits_only: bool = False) -> Totals:
    made = [one for _, one in planned if one.kit or not kits_only]
    counts = Counter(one.action for one in made)

    def total(values: list[float | None]) -> float | None:
        return None if None in values else math.fsum(filter(None, values))

    return Totals(
        locomotives=len(planned),
        converted=counts["retrofit"],
        stop_start=counts["stop_start"],
        new_engines=counts["new_engine"],
        old_fuel_kg_per_year=math.fsum(row.old_fuel_kg_per_year or 0.0 for row, _ in planned),
        fuel_saved_kg_per_year=math.fsum(one.fuel_saved_kg_per_year for one in made),
        co2_saved_kg_per_year=math.fsum(one.co2_saved_kg_per_year for one in made),
        grid_kwh_per_year=math.fsum(one.grid_kwh_per_year for one in made),
        outlay=total([one.outlay for one in made]),
        net_present_value=total([one.net_present_value for one in made]),
    )


def _fields_of(source: Record, kind: type[RecordT], **others: object) -> RecordT:
    """Return a record of another kind, with the fields that the two kinds share."""
    shared = {key: value for key, value in source if key in kind.model_fields}
    return kind.model_validate(shared | others)


def certainties(
    fleet: Sequence[Sized], given: Sequence[Proposal]
) -> tuple[list[float | None], Certainty | None]:
    """Return each action's chance of paying, and the whole plan's with its range.

    The values are added case by case. A plan that does nothing, or lacks a price, has no certainty.
    """
    values = [_in_each_case(*each) for each in zip(fleet, given, strict=True)]
    chances = [None if own is None else float(np.mean(own > 0)) for own in values]
    known = [own for own in values if own is not None]
    if not known or len(known) < sum(one.action != "keep" for one in given):
        return chances, None
    total = np.sum(known, axis=0)
    low, high = np.percentile(total, (10, 90))
    return chances, Certainty(chance_it_pays=np.mean(total > 0), npv_p10=low, npv_p90=high)


def _in_each_case(sized: Sized, given: Proposal) -> FloatArray | None:
    if not (isinstance(given, Costed) and given.investment and sized.chance and sized.economics):
        return None
    own_seed = zlib.crc32(sized.row.name.encode())
    return sized.chance.values(given.action, given.investment, sized.economics, own_seed)
