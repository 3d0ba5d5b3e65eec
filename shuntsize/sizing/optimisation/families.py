"""The state matrix's limits: each combination of parts, with the module counts that it may have."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from shuntsize.sizing.dispatch.reserve import deficits, least_readiness, share_of_job
from shuntsize.sizing.dispatch.shortfalls import Shortfall, season_shortfalls, shortfalls
from shuntsize.sizing.problem.limits import buildable_counts, room_for_modules
from shuntsize.sizing.problem.plant import ROUNDING, Plant
from shuntsize.sizing.problem.problem import Problem, Season

_SHARES_TRIED = 20
_FIRST_SECONDS_KW = 280.0
"""Recorded shunters ask for at most this in the first 12 s of a move."""


@dataclass(frozen=True, eq=False)
class Family:
    """A combination of parts, and its module counts, rising."""

    largest: Plant
    counts: Sequence[int]

    @property
    def fewest(self) -> int:
        return self.counts[0]

    @property
    def most(self) -> int:
        return self.counts[-1]

    def plant(self, index: int) -> Plant:
        return self.largest.with_modules(self.counts[index])

    def index_of(self, modules: int) -> int:
        """Return the index of the first count that is at least this."""
        return bisect_left(self.counts, modules)

    @property
    def whole(self) -> "SizeClass":
        return SizeClass(self, 0, len(self.counts) - 1)


class SizeClass(NamedTuple):
    """Neighbouring counts of a family, by the indices of the first and the last."""

    family: Family
    lowest: int
    highest: int

    @property
    def smallest(self) -> Plant:
        return self.family.plant(self.lowest)

    @property
    def largest(self) -> Plant:
        return self.family.plant(self.highest)

    def halves(self) -> tuple["SizeClass", "SizeClass"]:
        middle = (self.lowest + self.highest) // 2
        return self._replace(highest=middle), self._replace(lowest=middle + 1)


def allowed_families(problem: Problem) -> list[Family]:
    """Return every combination with the counts that both fit and do the job.

    Storage with no data for the study's winter is allowed only if none with data is.
    """
    families = able_families(problem, fitting_families(problem))
    checked = [f for f in families if not problem.offers.is_unchecked_for_winter(f.largest)]
    return checked if any(family.most for family in checked) else families


def families_for_options(problem: Problem, fitted: Sequence[Family]) -> list[Family]:
    """Return what may be offered as an option, before the job: these, and the old engine's.

    A token battery must not buy an escape from the rules for an engine without storage. So where
    the engine has a start delay, storage must carry the first seconds of a move.
    """
    old = [plant for plant in problem.offers.old_plants() if plant.bank.storage]
    checked = not any(problem.offers.is_unchecked_for_winter(f.largest) for f in fitted)
    old = [p for p in old if not (checked and problem.offers.is_unchecked_for_winter(p))]
    least_kw, found = min(_FIRST_SECONDS_KW, problem.duty.peak_kw), []
    for family in (*fitted, *able_families(problem, fitting_families(problem, old))):
        storage, first = family.largest.bank.storage, 0
        if storage and family.largest.gensets.start_delay_s:
            first = family.index_of(math.ceil(least_kw / storage.module_discharge_kw - ROUNDING))
        if counts := family.counts[first:]:
            found.append(replace(family, counts=counts))
    return found


def doing_most_of_job(
    problem: Problem, families: Sequence[Family]
) -> Iterator[tuple[Problem, list[Family]]]:
    """Yield the whole job's problem with the families that do it, then ever smaller shares'."""
    whole = problem.for_job()
    if able := able_families(whole, families):
        yield whole, able
    shares = [_best_share(whole, family.largest) for family in families]
    for share in [*sorted(set(shares) - {1.0}, reverse=True)[:_SHARES_TRIED], 0.0]:
        lighter = problem.for_job(share)
        nearest = [family for family, own in zip(families, shares, strict=True) if own >= share]
        yield lighter, able_families(lighter, nearest)


def fitting_families(problem: Problem, plants: Iterable[Plant] | None = None) -> list[Family]:
    """Return every combination with the counts that fit, but for parts with nothing to do."""
    work = problem.work
    has_stands, has_braking = work.plugged_in.any(), work.braking_kw.any()
    plants = [
        plant
        for plant in (problem.offers.plants() if plants is None else plants)
        if (has_stands or not plant.charger) and (has_braking or not plant.braking)
    ]
    return families_that_fit(problem, plants)


def families_that_fit(problem: Problem, plants: Sequence[Plant]) -> list[Family]:
    return families_up_to(problem, plants, lambda plant: room_for_modules(plant, problem.study)[0])


def families_up_to(
    problem: Problem, plants: Sequence[Plant], most: Callable[[Plant], int]
) -> list[Family]:
    found = ((p, buildable_counts(p.bank.storage, problem.study, most(p))) for p in plants)
    return [Family(plant.with_modules(counts[-1]), counts) for plant, counts in found if counts]


def able_families(problem: Problem, families: Sequence[Family]) -> list[Family]:
    """Return the families without the counts that cannot do the job.

    More modules break no rule but by a pack heater's load. So all families are bisected together:
    first by the rules that need no pass over time, and then by all of them.
    """
    for over_time in (False, True):
        broken = shortfalls(problem, [f.largest for f in families], over_time=over_time)
        able = (
            _short_of_overheating(problem, family, rules) if rules else family
            for family, rules in zip(families, broken, strict=True)
        )
        families = list(filter(None, able))
        enough = {family: len(family.counts) - 1 for family in families}
        too_few = dict.fromkeys(families, -1)
        probes = {family: 0 for family in families if enough[family]}
        while probes:
            plants = [family.plant(index) for family, index in probes.items()]
            tried = shortfalls(problem, plants, over_time=over_time)
            for (family, index), rules in zip(probes.items(), tried, strict=True):
                (too_few if rules else enough)[family] = index
            probes = {
                f: (too_few[f] + enough[f]) // 2 for f in probes if enough[f] - too_few[f] > 1
            }
        families = [replace(family, counts=family.counts[enough[family] :]) for family in families]
    return list(families)


def _short_of_overheating(
    problem: Problem, family: Family, broken: Sequence[Shortfall]
) -> Family | None:
    """Return the counts that are left of a family whose largest pack takes too much heating.

    Its engines cannot recharge it, and a smaller pack leaves them more power for that.
    """

    def drains(rules: Sequence[Shortfall]) -> bool:
        return any(rule.rule in ("repeatable", "not_refilled") for rule in rules)

    def rules_at(index: int) -> list[Shortfall]:
        return shortfalls(problem, [family.plant(index)])[0]

    if not (problem.offers.pack_heater and drains(broken) and all(b.in_winter for b in broken)):
        return None
    too_many = len(family.counts) - 1
    while (index := too_many * 3 // 4) < too_many and drains(rules_at(index)):
        too_many = index
    index += bisect_left(range(index + 1, too_many), True, key=lambda n: drains(rules_at(n)))
    return None if rules_at(index) else Family(family.plant(index), family.counts[: index + 1])


def _best_share(problem: Problem, plant: Plant) -> float:
    def in_season(season: Season, pack: Plant) -> float:
        derated = season.derated(pack)
        (deficit,) = deficits(season, [derated])
        broken = season_shortfalls(problem, season, derated, deficit)
        if any(miss.rule != "standby_job" for miss in broken):
            return 0.0
        start = least_readiness(problem, season, derated, deficit.deepest_kwh)
        return share_of_job(problem, season, derated, start)

    packs = problem.offers.packs_for_winter(plant)
    return min(max(in_season(season, pack) for pack in packs) for season in problem.seasons)
