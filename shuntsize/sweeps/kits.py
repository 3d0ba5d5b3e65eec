"""Choose the kits to try on a whole fleet. There are few, so the work grows linearly."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from heapq import nlargest
from itertools import chain, islice, zip_longest

from shuntsize.sweeps.fleet import Goal, Kit
from shuntsize.sweeps.jobs import Sized

MOST_CANDIDATES = 48

_MOST_OWN_PICKS = 12
_RUNNERS_UP = 4
_MOST_PAIRS = 8
_SHARES_TO_SERVE = (0.9, 0.75, 0.5, 0.25)
_STEPS_IN_SIZE = (1.15, 0.85, 1.35, 0.7, 1.6, 0.55, 2.0, 0.4)

Served = Counter[int]
"""How many locomotives can use an engine and storage pair with each count of modules."""


def candidate_kits(fleet: Iterable[Sized], goal: Goal, has_budget: bool) -> tuple[Kit, ...]:
    """Return the commonest own picks, and then the leading pairs in sizes that serve many."""
    best: Counter[Kit] = Counter()
    near: Counter[Kit] = Counter()
    served: dict[Kit, Served] = defaultdict(Counter)
    module_kwh: dict[Kit, float] = {}
    for duty in fleet:
        gains = {one.action.kit: one.action for one in duty.offers if one.action.kit}
        rankings = [sorted(gains, key=lambda kit: -gains[kit].gain(goal))]
        if has_budget:
            rankings.append(sorted(gains, key=lambda kit: -gains[kit].return_on_outlay(goal)))
        for ranking in rankings:
            best.update(ranking[:1])
            near.update(ranking[:_RUNNERS_UP])
        for need in duty.needs:
            served[need.pair].update(need.counts)
            module_kwh[need.pair] = need.module_kwh

    def sizes(pair: Kit) -> Iterator[Kit]:
        picks = (
            [kit.modules for kit in own.elements() if kit.pair == pair] for own in (best, near)
        )
        for count in _counts(served[pair], sorted(next(picks) or next(picks))):
            yield pair.derived(modules=count, storage_kwh=count * module_kwh[pair])

    in_turn = zip_longest(*map(sizes, _leading_pairs(best + best + near, served)))
    own = (kit for kit, _ in best.most_common(_MOST_OWN_PICKS))
    return tuple(islice(dict.fromkeys(filter(None, chain(own, *in_turn))), MOST_CANDIDATES))


def _leading_pairs(picks: Counter[Kit], served: dict[Kit, Served]) -> list[Kit]:
    """Return the pairs whose engine and storage are picked most, and one that serves the most."""
    votes: Counter[object] = Counter()
    for kit, count in picks.items():
        votes.update(dict.fromkeys((kit.pair, kit.engine, ("storage", kit.storage)), count))

    def liking(pair: Kit) -> tuple[int, int]:
        return votes[pair], votes[pair.engine] * votes["storage", pair.storage]

    liked = sorted(served, key=liking, reverse=True)
    widest = nlargest(1, liked, key=lambda pair: max(served[pair].values()))
    return list(dict.fromkeys([*liked[: _MOST_PAIRS - 1], *widest]))


def _counts(served: Served, picked: list[int]) -> list[int]:
    """Return a pair's module counts that can be built, the most promising first."""
    most = max(served.values())
    widest, *narrower = (
        min(count for count, number in served.items() if number >= share * most)
        for share in (1, *_SHARES_TO_SERVE)
    )
    usual = picked[len(picked) // 2] if picked else widest
    roomiest = max(count for count, number in served.items() if number == most)
    wanted = [widest, usual, *picked[-1:], widest * _STEPS_IN_SIZE[0], *narrower, *picked[:1]]
    wanted += [roomiest, *(usual * step for step in _STEPS_IN_SIZE)]
    return list(dict.fromkeys(min(served, key=lambda n: (abs(n - want), n)) for want in wanted))
