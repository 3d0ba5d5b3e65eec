"""Choose the kits to try on a whole fleet. There are few, so the work grows linearly."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from heapq import nlargest
from itertools import chain, islice, zip_longest

from shuntsize.sweeps.fleet import Goal, Kit
from shuntsize.sweeps.jobs import Need, Sized

MOST_CANDIDATES = 48

_MOST_OWN_PICKS = 12
_RUNNERS_UP = 4
_MOST_PAIRS = 8
_SHARES_TO_SERVE = (0.9, 0.75, 0.5, 0.25)
_STEPS_IN_SIZE = (1.15, 0.85, 1.35, 0.7, 1.6, 0.55, 2.0, 0.4)

Ranges = Counter[tuple[int, int]]
"""How many locomotives can use a pair with each range of module counts."""


def candidate_kits(fleet: Iterable[Sized], goal: Goal, has_budget: bool) -> tuple[Kit, ...]:
    """Return the commonest own picks, and then the leading pairs in sizes that serve many."""
    best: Counter[Kit] = Counter()
    picked: Counter[Kit] = Counter()
    ranges: dict[Kit, Ranges] = defaultdict(Counter)
    needs: dict[Kit, Need] = {}
    for duty in fleet:
        rankings = [sorted(duty.picks, key=lambda pick: -pick.gain(goal))]
        if has_budget:
            rankings.append(sorted(duty.picks, key=lambda pick: -pick.return_on_outlay(goal)))
        for ranking in rankings:
            best.update(pick.kit for pick in ranking[:1] if pick.kit)
            picked.update(pick.kit for pick in ranking[:_RUNNERS_UP] if pick.kit)
        for need in duty.needs:
            ranges[need.pair][need.fewest, need.most] += 1
            needs[need.pair] = need

    def with_modules(pair: Kit, count: int) -> Kit:
        need = needs[pair]
        count = next((whole for whole in need.whole_strings if whole >= count), count)
        return pair.derived(modules=count, storage_kwh=count * need.module_kwh)

    sizes = [
        [with_modules(pair, count) for count in _counts(ranges[pair], _picked(pair, best, picked))]
        for pair in _leading_pairs(best, picked, ranges)
    ]
    in_turn = filter(None, chain.from_iterable(zip_longest(*sizes)))
    own = (kit for kit, _ in best.most_common(_MOST_OWN_PICKS))
    return tuple(islice(dict.fromkeys(chain(own, in_turn)), MOST_CANDIDATES))


def _leading_pairs(
    best: Counter[Kit], picked: Counter[Kit], ranges: dict[Kit, Ranges]
) -> list[Kit]:
    """Return the pairs whose engine and storage are picked most, and one that serves the most."""
    votes: Counter[object] = Counter()
    for kit, count in (best + best + picked).items():
        votes.update(dict.fromkeys((kit.pair, kit.engine, ("storage", kit.storage)), count))

    def liking(pair: Kit) -> tuple[int, int]:
        return votes[pair], votes[pair.engine] * votes["storage", pair.storage]

    liked = sorted(ranges, key=liking, reverse=True)
    widest = nlargest(1, liked, key=lambda pair: max(_served(ranges[pair]).values()))
    return list(dict.fromkeys([*liked[: _MOST_PAIRS - 1], *widest]))


def _picked(pair: Kit, best: Counter[Kit], picked: Counter[Kit]) -> list[int]:
    """Return the counts in which a pair was best, or else those in which it came near."""
    for picks in (best, picked):
        if own := [k.modules for k in picks.elements() if k.pair == pair]:
            return sorted(own)
    return []


def _counts(ranges: Ranges, picked: list[int]) -> Iterator[int]:
    """Yield a pair's module counts, the most promising first."""
    served = _served(ranges)
    most_served = max(served.values())

    def serving(share: float) -> int:
        return min(count for count, number in served.items() if number >= share * most_served)

    usual = picked[len(picked) // 2] if picked else serving(1.0)
    rooms = [most for _, most in ranges]
    counts = [serving(1.0), usual, *picked[-1:], round(serving(1.0) * _STEPS_IN_SIZE[0])]
    counts += [*map(serving, _SHARES_TO_SERVE), *picked[:1], min(rooms)]
    counts += [round(usual * step) for step in _STEPS_IN_SIZE]
    yield from (count for count in dict.fromkeys(counts) if min(served) <= count <= max(rooms))


def _served(ranges: Ranges) -> dict[int, int]:
    """Return how many locomotives each count serves, for the counts that some one needs."""
    return {
        count: sum(number for (fewest, most), number in ranges.items() if fewest <= count <= most)
        for count, _ in ranges
    }
