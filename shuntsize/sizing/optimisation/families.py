"""The options open to a design: each combination of parts, with the module counts it may have."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from shuntsize.sizing.dispatch.shortfalls import Shortfall, shortfalls
from shuntsize.sizing.problem.limits import buildable_counts, room_for_modules
from shuntsize.sizing.problem.plant import Plant
from shuntsize.sizing.problem.problem import Problem


@dataclass(frozen=True, eq=False)
class Option:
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
    """Neighbouring counts of an option, by the indices of the first and the last."""

    option: Option
    lowest: int
    highest: int

    @property
    def smallest(self) -> Plant:
        return self.option.plant(self.lowest)

    @property
    def largest(self) -> Plant:
        return self.option.plant(self.highest)

    def halves(self) -> tuple["SizeClass", "SizeClass"]:
        middle = (self.lowest + self.highest) // 2
        return self._replace(highest=middle), self._replace(lowest=middle + 1)


def allowed_options(problem: Problem) -> list[Option]:
    """Return every combination with the counts that both fit and do the job.

    Storage with no data for the study's winter is allowed only if none with data is.
    """
    options = able_options(problem, fitting_options(problem))
    checked = [o for o in options if not problem.offers.is_unchecked_for_winter(o.largest)]
    return checked if any(option.most for option in checked) else options


def fitting_options(problem: Problem) -> list[Option]:
    """Return every combination with the counts that fit, but for parts with nothing to do."""
    work = problem.work
    has_stands, has_braking = work.plugged_in.any(), work.braking_kw.any()
    plants = [
        plant
        for plant in problem.offers.plants()
        if (has_stands or not plant.charger) and (has_braking or not plant.braking)
    ]
    return options_that_fit(problem, plants)


def options_that_fit(problem: Problem, plants: Sequence[Plant]) -> list[Option]:
    limits = problem.study.limits
    return options_up_to(problem, plants, lambda plant: room_for_modules(plant, limits)[0])


def options_up_to(
    problem: Problem, plants: Sequence[Plant], most: Callable[[Plant], int]
) -> list[Option]:
    found = ((p, buildable_counts(p.bank.storage, problem.study, most(p))) for p in plants)
    return [Option(plant.with_modules(counts[-1]), counts) for plant, counts in found if counts]


def able_options(problem: Problem, options: Sequence[Option]) -> list[Option]:
    """Return the options without the counts that cannot do the job.

    More modules break no rule but by a pack heater's load. So all options are bisected together:
    first by the rules that need no pass over time, and then by all of them.
    """
    for over_time in (False, True):
        broken = shortfalls(problem, [o.largest for o in options], over_time=over_time)
        able = (
            _short_of_overheating(problem, option, rules) if rules else option
            for option, rules in zip(options, broken, strict=True)
        )
        options = list(filter(None, able))
        enough = {option: len(option.counts) - 1 for option in options}
        too_few = dict.fromkeys(options, -1)
        probes = {option: 0 for option in options if enough[option]}
        while probes:
            plants = [option.plant(index) for option, index in probes.items()]
            tried = shortfalls(problem, plants, over_time=over_time)
            for (option, index), rules in zip(probes.items(), tried, strict=True):
                (too_few if rules else enough)[option] = index
            probes = {
                o: (too_few[o] + enough[o]) // 2 for o in probes if enough[o] - too_few[o] > 1
            }
        options = [replace(option, counts=option.counts[enough[option] :]) for option in options]
    return list(options)


def _short_of_overheating(
    problem: Problem, option: Option, broken: Sequence[Shortfall]
) -> Option | None:
    """Return the counts that are left of an option whose largest pack takes too much heating.

    Its engines cannot recharge it, and a smaller pack leaves them more power for that.
    """

    def drains(rules: Sequence[Shortfall]) -> bool:
        return any(rule.rule in ("repeatable", "not_refilled") for rule in rules)

    def rules_at(index: int) -> list[Shortfall]:
        return shortfalls(problem, [option.plant(index)])[0]

    if not (problem.offers.pack_heater and drains(broken) and all(b.in_winter for b in broken)):
        return None
    too_many = len(option.counts) - 1
    while (index := too_many * 3 // 4) < too_many and drains(rules_at(index)):
        too_many = index
    index += bisect_left(range(index + 1, too_many), True, key=lambda n: drains(rules_at(n)))
    return None if rules_at(index) else Option(option.plant(index), option.counts[: index + 1])
