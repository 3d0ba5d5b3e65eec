"""The design to buy: the best one that does the locomotive's job whenever it comes."""

from collections.abc import Sequence
from typing import NamedTuple

from shuntsize.sizing.dispatch.replay import Replay, Trial
from shuntsize.sizing.dispatch.reserve import Readiness, deficits, held_kw, least_readiness
from shuntsize.sizing.dispatch.shortfalls import season_shortfalls
from shuntsize.sizing.optimisation.families import Option, able_options
from shuntsize.sizing.optimisation.search import Search
from shuntsize.sizing.problem.plant import ROUNDING, Kind, Plant
from shuntsize.sizing.problem.problem import Problem, Season, locomotives_jobs

_SHARES_TRIED = 20


class Recommended(NamedTuple):
    trial: Trial
    search: Search
    """Of the designs that do as much of the job as it does."""


class Recommender:
    """Chooses among the designs that a search of the fitted picks allows."""

    def __init__(self, fitted: Search) -> None:
        self._fitted, problem = fitted, fitted.problem.on_standby()
        self._whole_job = Search(problem, able_options(problem, fitted.options))

    def best_of_kind(self, kind: Kind) -> Trial | None:
        found = self.best(kind)
        return found and found.trial

    def best(self, kind: Kind | None = None) -> Recommended | None:
        """Return the best design, of one kind or any, that does the job or its largest share.

        It is None if no such design does the duty.
        """

        def of_kind(search: Search) -> list[Option]:
            return [option for option in search.options if kind in (None, option.largest.kind)]

        search, options = self._whole_job, of_kind(self._fitted)
        if trial := search.best(of_kind(search), spare=kind is None):
            return Recommended(trial, search)
        shares = [_best_share(search.problem, option.largest) for option in options]
        # Under fixed settings the strongest design may stall on the duty, so try the next.
        for share in [*sorted(set(shares), reverse=True)[:_SHARES_TRIED], 0.0]:
            nearest = [o for o, own in zip(options, shares, strict=True) if own >= share]
            problem = self._fitted.problem.on_standby(share * (1 - ROUNDING))
            search = Search(problem, able_options(problem, nearest))
            if trial := search.best(search.options):
                return Recommended(trial, search)
        return None


def share_of_job(problem: Problem, replays: Sequence[Replay]) -> float:
    """Return the share of the locomotive's job that is done from the reserve, in every season."""
    return min(_share(problem, one.season, one.plant, one.readiness) for one in replays)


def _best_share(problem: Problem, plant: Plant) -> float:
    def in_season(season: Season, pack: Plant) -> float:
        derated = season.derated(pack)
        (deficit,) = deficits(season, [derated])
        broken = season_shortfalls(problem, season, derated, deficit)
        if any(miss.rule != "standby_job" for miss in broken):
            return 0.0
        start = least_readiness(problem, season, derated, deficit.deepest_kwh)
        return _share(problem, season, derated, start)

    packs = problem.offers.packs_for_winter(plant)
    return min(max(in_season(season, pack) for pack in packs) for season in problem.seasons)


def _share(problem: Problem, season: Season, plant: Plant, start: Readiness) -> float:
    jobs = locomotives_jobs(problem.study)
    shares = (held_kw(season, plant, job.duration_s, start) / job.traction_kw for job in jobs)
    share = min(shares, default=1.0)
    return 1.0 if share > 1 - 10 * ROUNDING else share
