"""The analyses of `--full`, each of which sizes again: unseen shifts, more room, more parts."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from shuntsize.errors import InfeasibleError, ShuntsizeError
from shuntsize.records import Record, Text
from shuntsize.sizing.decision.findings import deciding_shift, first_spells, stall_of
from shuntsize.sizing.decision.neighbours import Point, point_of
from shuntsize.sizing.decision.table import find_least_fuel, search_options, start_search
from shuntsize.sizing.dispatch.kernel import Rates
from shuntsize.sizing.dispatch.replay import replay
from shuntsize.sizing.economics.option import Option, saving_percent
from shuntsize.sizing.problem.plant import PlantName
from shuntsize.sizing.problem.problem import Problem, problem_of
from shuntsize.study.plant_tables import Braking, Charging, PlantOptions
from shuntsize.study.study import Study
from shuntsize.units import FloatArray

FEWEST_SHIFTS = 6
EARLIER_SHARE = 2 / 3
MORE_ROOM = 1.1

LeftOff = Literal["charging", "braking", "second_engine"]


class HoldOut(PlantName):
    """The least-fuel design of the earlier shifts, on the later ones with its settings fixed."""

    earlier_shifts: int
    later_shifts: int
    deciding_shift: str
    """The earlier shift that asks the most of the storage."""
    earlier_saving_percent: float | None
    fuel_kg: float
    old_fuel_kg: float
    saving_percent: float | None
    unserved_kwh: float
    first_short_shift: str | None


class MoreRoom(Record):
    """The least-fuel design with a tenth more of the tightest limit."""

    limit: str
    allowed: float
    design: Point
    fuel_saved_kg: float
    """Beyond the least-fuel design within the present limits."""


class Opportunity(Record):
    """The recommended design with one more table on. It need not use what the table offers."""

    kind: LeftOff
    net_present_value: float | None = None
    gain: float | None = None
    """Over the recommended design of the study as it is."""
    design: Point | None = None
    why_not: Text | None = None
    """Why it could not be worked out."""


def hold_out(problem: Problem, old_fuel_kg: FloatArray) -> HoldOut | None:
    """Return the test, or None if there are too few shifts or the earlier ones have no design."""
    names, work, first = problem.shifts.names, problem.work, first_spells(problem)
    if len(names) < FEWEST_SHIFTS:
        return None
    earlier = round(len(names) * EARLIER_SHARE)
    try:
        best = find_least_fuel(start_search(problem.with_work(work.taken(slice(first[earlier])))))
    except InfeasibleError:
        return None
    rest = work.taken(slice(first[earlier], None))
    rest = rest._replace(starts_segment=np.insert(rest.starts_segment[1:], 0, True))
    later = replace(problem.with_work(rest), controls=(best.ordinary.control, None))
    unseen = replay(later, later.ordinary, best.plant, Rates())

    stall = stall_of(unseen, unseen.dispatch())
    short = stall and names[np.searchsorted(work.time_s[first], stall.first_s, side="right") - 1]
    later_old_kg = float(old_fuel_kg[earlier:].sum())
    return best.plant.named(
        HoldOut,
        earlier_shifts=earlier,
        later_shifts=len(names) - earlier,
        deciding_shift=names[deciding_shift(problem, best.ordinary)],
        earlier_saving_percent=saving_percent(best.fuel_kg, float(old_fuel_kg[:earlier].sum())),
        fuel_kg=unseen.fuel_kg,
        old_fuel_kg=later_old_kg,
        saving_percent=saving_percent(unseen.fuel_kg, later_old_kg),
        unserved_kwh=unseen.totals.unserved_kwh,
        first_short_shift=short,
    )


def more_room(best: Option, limit: str) -> MoreRoom:
    allowed = getattr(best.problem.study.limits, limit) * MORE_ROOM
    roomier = find_least_fuel(start_search(best.problem.varied("limits", **{limit: allowed})))
    roomier = min(best, roomier, key=lambda option: option.fuel_kg)
    return MoreRoom(
        limit=limit,
        allowed=allowed,
        design=point_of(roomier),
        fuel_saved_kg=best.fuel_kg - roomier.fuel_kg,
    )


def opportunities(own: Option) -> tuple[Opportunity, ...]:
    """Return what the parts that a study leaves off would be worth, at their assumed figures."""
    return tuple(_opportunity(own, *each) for each in _left_off(own.problem.study))


def _left_off(study: Study) -> Iterator[tuple[LeftOff, dict[str, Record]]]:
    if study.charging is None:
        yield "charging", {"charging": Charging()}
    if study.braking is None:
        yield "braking", {"braking": Braking()}
    if study.plant.max_engines == 1:
        yield "second_engine", {"plant": PlantOptions(max_engines=2)}


def _opportunity(own: Option, kind: LeftOff, tables: dict[str, Record]) -> Opportunity:
    try:
        wider = problem_of(own.problem.duty, own.problem.study.model_copy(update=tables))
        found = search_options(wider, start_search(wider).families).recommended
    except ShuntsizeError as error:
        return Opportunity(kind=kind, why_not=str(error))

    def value(option: Option) -> float:
        return option.money.net_present_value if option.money else 0.0

    best = max(own, found or own, key=value)
    return Opportunity(
        kind=kind,
        net_present_value=value(best),
        gain=value(best) - value(own),
        design=point_of(best),
    )
