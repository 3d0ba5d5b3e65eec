"""Plan what to do with each locomotive, for each number of kits, with the totals and the order."""

import math
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from shuntsize.messages import message
from shuntsize.progress import step
from shuntsize.records import Record, RecordT
from shuntsize.sizing.decision.chance import Span, draw
from shuntsize.sizing.economics.money import net_present_value
from shuntsize.sweeps.fleet import (
    Assignment,
    Certainty,
    Gains,
    Goal,
    Kit,
    Plan,
    PlannedAction,
    Programme,
    SweptDuty,
    Terms,
    Totals,
)
from shuntsize.sweeps.jobs import Offer, Sized
from shuntsize.sweeps.plan_model import Purchase, Selection, choose_offers
from shuntsize.units import FloatArray

_ROUNDING = 1e-9


class Aim(NamedTuple):
    """What a programme is to achieve. Money adds up only in one variant and currency."""

    variant: str
    currency: str
    goal: Goal
    most_kits: int
    budget: float | None
    time_limit_s: float


class _Part(NamedTuple):
    """A locomotive's part in one plan."""

    row: SweptDuty
    action: PlannedAction
    is_own_best: bool
    values: FloatArray | None = None
    """Its net present value in each case, like the next at fuel prices of 0 and 1."""
    by_fuel_price: Sequence[float] = (0.0, 0.0)
    effects: Sequence[tuple[Span, float]] = ()
    """How far one standard deviation of each uncertain input moves that value."""


def plan_programme(
    fleet: Callable[[], Iterable[Sized]], candidates: Sequence[Kit], aim: Aim
) -> Programme:
    """Return the best plan for each number of the candidate kits, and with a design for each.

    ``fleet`` goes through the locomotives, so that all are never held at once.
    """
    numbers, offers, terms = {kit: n for n, kit in enumerate(candidates)}, [], []
    for n, sized in enumerate(fleet()):
        terms += [_fields_of(sized.economics, Terms)] if sized.economics else []
        for place, one in enumerate(offer.action for offer in sized.offers_among(candidates)):
            kit = numbers.setdefault(one.kit, len(numbers)) if one.kit else None
            offers.append(Purchase(n, kit, one.gain(aim.goal), one.outlay or 0.0, place))
    selections = _selections(offers, len(candidates), aim)
    taken = {k: {o.locomotive: o.option for o in own.taken} for k, own in selections.items()}
    parts: dict[int | None, list[_Part]] = defaultdict(list)
    for n, sized in enumerate(fleet()):
        on_offer = sized.offers_among(candidates)
        keep = [offer.kind for offer in on_offer].index("keep")
        places = [own.get(n, keep) for own in taken.values()]
        known = {place: _part(sized, on_offer[place]) for place in set(places)}
        for most_kits, place in zip(taken, places, strict=True):
            parts[most_kits].append(known[place])

    most_gain, chosen = _gain(selections[None].taken), parts[aim.most_kits or None]
    *plans, for_each = (
        _plan(k, own, parts[k], most_gain, aim.goal) for k, own in selections.items()
    )
    actions = [_explained(*each, aim) for each in zip(chosen, parts[None], strict=True)]
    actions.sort(key=lambda one: -one.return_on_outlay(aim.goal))
    depots = defaultdict(list)
    for part in chosen:
        depots[part.row.depot].append(part)
    at_0, at_1 = np.sum([part.by_fuel_price for part in chosen], axis=0)
    certainty = (plans or [for_each])[-1].certainty
    return Programme(
        variant=chosen[0].row.variant,
        currency=aim.currency,
        goal=aim.goal,
        budget=aim.budget,
        candidates=len(candidates),
        plans=plans,
        design_for_each=for_each,
        conversions=[_fields_of(one, Assignment) for one in actions if one.kit],
        depots={depot: _totals(own, kits_only=True) for depot, own in depots.items()},
        actions=actions,
        depot_action_totals={depot: _totals(own) for depot, own in depots.items()},
        least_useful_outlay=min((o.outlay for o in offers if o.gain > 0), default=None),
        terms=tuple(dict.fromkeys(terms)),
        certainty=certainty,
        widest_doubt=_widest_doubt(chosen),
        break_even_fuel_price_per_kg=max(0, at_0 / (at_0 - at_1))
        if certainty and at_1 > at_0
        else None,
    )


def _selections(
    offers: Sequence[Purchase], candidates: int, aim: Aim
) -> dict[int | None, Selection]:
    standard = [offer for offer in offers if offer.kit is None or offer.kit < candidates]
    selections: dict[int | None, Selection] = {}
    so_far: tuple[Purchase, ...] = ()
    with step(message("step_planning", "Choosing the plan"), aim.most_kits + 1) as advance:
        for most_kits in (*range(1, aim.most_kits + 1), None):
            allowed = standard if most_kits else offers
            selection = choose_offers(allowed, most_kits, aim.budget, aim.time_limit_s)
            # A solver that runs out of time may do worse than it did with fewer kits.
            so_far = max(so_far, selection.taken, key=_gain)
            selections[most_kits] = selection._replace(taken=so_far)
            advance(1)
    return selections


def _gain(offers: Iterable[Purchase]) -> float:
    return math.fsum(offer.gain for offer in offers)


def _part(sized: Sized, offer: Offer) -> _Part:
    warnings = tuple(dict.fromkeys((*offer.action.warnings, *sized.about_duty)))
    action, is_own_best = offer.action.derived(warnings=warnings), offer == sized.offers[0]
    investment, economics = offer.investment, sized.economics
    if offer.kind == "keep" or not (investment and economics and sized.chance):
        return _Part(sized.row, action.derived(payback_years=None), is_own_best)
    chance = sized.chance.derived(responses={action.action: sized.responses.get(offer.kind, ())})
    in_cases = partial(chance.values, action.action, investment, economics)
    # Alone it has the cases of its own report. In a sum, its own errors must be drawn apart.
    seed = zlib.crc32(action.name.encode())
    action, values = action.derived(**dict(_certainty(in_cases()))), in_cases(seed)
    prices = (economics.derived(fuel_price_per_kg=price) for price in (0.0, 1.0))
    by_fuel_price = [net_present_value(investment, each) for each in prices]
    times = draw(spans := [span for span in chance.spans if span.low < span.high], seed)
    effects = [(x, np.cov(values, times[x.input].T)[0, 1] / times[x.input].std()) for x in spans]
    return _Part(sized.row, action, is_own_best, values, by_fuel_price, effects)


def _widest_doubt(parts: Sequence[_Part]) -> Span | None:
    """The effects of a shared input add up. Each locomotive's own add as their squares do."""
    spans, shared, own = {}, defaultdict[str, float](float), defaultdict[str, float](float)
    for span, effect in sorted((x for one in parts for x in one.effects), key=lambda x: abs(x[1])):
        spans[span.input] = span  # That of the locomotive whose value it moves the most.
        shared[span.input] += effect if span.is_shared else 0.0
        own[span.input] += 0.0 if span.is_shared else effect**2
    return max(spans.values(), key=lambda x: shared[x.input] ** 2 + own[x.input], default=None)


def _explained(given: _Part, unlimited: _Part, aim: Aim) -> PlannedAction:
    """Return an action with why it differs. ``unlimited`` is its part when kits are not counted."""
    if given.is_own_best or not given.row.best_action:
        return given.action
    is_for_money = aim.budget is not None and not unlimited.is_own_best
    why = "goal" if aim.goal == "fuel" else "budget" if is_for_money else "kits"
    return given.action.derived(differs_for=why)


def _plan(
    most_kits: int | None,
    selection: Selection,
    parts: Sequence[_Part],
    most_gain: float,
    goal: Goal,
) -> Plan:
    """Return a plan. Its values are added case by case, so a shared error hits all at once."""
    gain, gap_percent = _gain(selection.taken), None
    if selection.most_gain is not None and (gain or selection.most_gain < _ROUNDING):
        gap_percent = max(0.0, 100 * (selection.most_gain / gain - 1)) if gain else 0.0
    in_order = sorted((part.action for part in parts), key=lambda one: -one.return_on_outlay(goal))
    values = [part.values for part in parts if part.values is not None]
    is_priced = 0 < len(values) == len(selection.taken)
    return Plan(
        most_kits=most_kits,
        status=selection.status,
        gap_percent=gap_percent,
        kits=tuple(kit for kit, _ in Counter(one.kit for one in in_order if one.kit).most_common()),
        totals=_totals(parts, kits_only=True),
        standardising_costs=most_gain - gain,
        action_totals=_totals(parts),
        certainty=_certainty(np.sum(values, axis=0)) if is_priced else None,
    )


def _certainty(values: FloatArray) -> Certainty:
    low, high = np.percentile(values, (10, 90))
    return Certainty(chance_it_pays=np.mean(values > 0), npv_p10=low, npv_p90=high)


def _totals(parts: Sequence[_Part], kits_only: bool = False) -> Totals:
    made = [part.action for part in parts if part.action.kit or not kits_only]
    counts = Counter(one.action for one in made)
    return Totals(
        **dict(Gains.total(made)),
        locomotives=len(parts),
        converted=counts["retrofit"],
        stop_start=counts["stop_start"],
        new_engines=counts["new_engine"],
        old_fuel_kg_per_year=math.fsum(part.row.old_fuel_kg_per_year or 0.0 for part in parts),
    )


def _fields_of(source: Record, kind: type[RecordT]) -> RecordT:
    """Return a record of another kind, with the fields that the two kinds share."""
    return kind.model_validate({key: value for key, value in source if key in kind.model_fields})
