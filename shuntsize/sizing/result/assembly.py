"""Putting a result together: each design audited, and all measured against one old locomotive."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from shuntsize import __version__
from shuntsize.baseline.estimate import estimate_baseline
from shuntsize.duty_cycles.summary import summarise
from shuntsize.messages import joined, message
from shuntsize.sizing.decision.alternatives import alternatives
from shuntsize.sizing.decision.findings import (
    OldEngine,
    Shift,
    deciding_shift,
    old_fuel_by_shift,
    shift_table,
)
from shuntsize.sizing.decision.frontier import frontier_and_matrix
from shuntsize.sizing.decision.further_studies import hold_out, opportunities
from shuntsize.sizing.decision.neighbours import Point, candidates, more_room, point_of
from shuntsize.sizing.decision.ranking import settled_decision, with_chance
from shuntsize.sizing.decision.sensitivity import Sensitivity
from shuntsize.sizing.dispatch.audit import Audit, audit
from shuntsize.sizing.dispatch.replay import Replay, Trial
from shuntsize.sizing.optimisation.families import fitting_options
from shuntsize.sizing.optimisation.infeasible import NothingFitsError, nearest_miss, why_no_battery
from shuntsize.sizing.optimisation.search import Search
from shuntsize.sizing.optimisation.solve import Solved
from shuntsize.sizing.problem.plant import Kind
from shuntsize.sizing.problem.problem import Problem, locomotives_jobs
from shuntsize.sizing.result import result_warnings as warn
from shuntsize.sizing.result.choice import Choice
from shuntsize.sizing.result.design import Design, describe
from shuntsize.sizing.result.inputs import inputs, recording_of
from shuntsize.sizing.result.result import NoFit, Picks, PlantKind, Proof, Recommendation, Result


class Evidence:
    """What every design of a problem is measured against."""

    def __init__(self, problem: Problem, full: bool) -> None:
        self.problem, self._full = problem, full
        self.old = OldEngine.of(problem, estimate_baseline(problem.duty, problem.study))
        self.old_fuel_by_shift_kg = old_fuel_by_shift(self.old)
        self._sensitivity = Sensitivity(self.old, full)
        self._designs: dict[tuple[Replay, ...], Design] = {}
        self._audits: dict[Replay, Audit] = {}

    def design(self, trial: Trial) -> Design:
        """Return a trial as a result gives it, once it has passed the audit in every season."""
        if trial.replays not in self._designs:
            for replay in trial.replays:
                self._audited(replay)
            self._designs[trial.replays] = describe(trial, self.old, self._sensitivity)
        return self._designs[trial.replays]

    def shifts(self, trial: Trial, dispatch: pd.DataFrame) -> tuple[int, tuple[Shift, ...]]:
        """Return the index of the deciding shift, and every shift."""
        table = shift_table(self.problem, trial.ordinary, dispatch, self.old_fuel_by_shift_kg)
        return deciding_shift(self.problem, trial.ordinary), table

    def result(self, first: Trial, judged: Trial, others: Sequence[Trial] = ()) -> Result:
        """Return the result whose design is the first trial, with a decision on the second."""
        problem, duty, baseline = self.problem, self.problem.duty, self.old.baseline
        trials = [judged, first, *others]
        dispatch = first.ordinary.dispatch()
        is_same = judged.ordinary is first.ordinary
        judged_dispatch = dispatch if is_same else judged.ordinary.dispatch()
        choices, design = alternatives(self.old), self.design(judged)
        decision = None
        if design.money and not design.shortfalls:
            decision = settled_decision(design.money, choices, self.old)
            decision = with_chance(decision, judged, design.money, choices, self._sensitivity)
        warnings = (
            *duty.warnings,
            *baseline.warnings,
            *warn.about_problem(problem),
            *warn.about_offers(problem),
            *warn.about_stall(design.stall, duty),
            *warn.about_decision(decision, duty, baseline),
            *warn.about_design(judged, judged_dispatch),
            *(warning for trial in trials for warning in warn.about_hardware(trial)),
        )
        deciding, shifts = self.shifts(first, dispatch)
        frontier, state_matrix = frontier_and_matrix(problem)
        return Result(
            version=__version__,
            duty=summarise(duty),
            baseline=baseline,
            design=self.design(first),
            warnings=tuple(dict.fromkeys(warnings)),
            full=self._full,
            decision=decision,
            alternatives=choices,
            audit=self._audited(first.ordinary),
            economics=problem.study.economics,
            inputs=inputs(problem, [trial.plant for trial in trials]),
            deciding_shift=deciding,
            shifts=shifts,
            frontier=frontier,
            state_matrix=state_matrix,
            old_engine=self.old.time(),
            recording=recording_of(duty),
            control_tuned=judged.problem.controls[0] is None,
            dispatch=dispatch,
            recommended_dispatch=judged_dispatch,
            trace=duty,
        )

    def _audited(self, replay: Replay) -> Audit:
        if replay not in self._audits:
            self._audits[replay] = audit(replay, replay.dispatch())
        return self._audits[replay]


def no_fit_result(error: NothingFitsError) -> NoFit:
    return NoFit(
        version=__version__,
        duty=summarise(error.duty),
        message=str(error),
        misfit=error.misfit,
        recording=recording_of(error.duty),
        warnings=error.duty.warnings,
    )


def sizing_result(choice: Choice, evidence: Evidence) -> Result:
    fitted = {name: trial for name, trial in vars(choice.fitted).items() if trial}
    winner, problem = choice.recommended.trial, evidence.problem
    shown = [*fitted.values(), *filter(None, choice.kinds.values())]
    result = evidence.result(choice.fitted.least_fuel, winner, shown)
    designs = {name: evidence.design(trial) for name, trial in fitted.items()}
    picks = dict.fromkeys(Picks.model_fields) | designs | {"recommended": evidence.design(winner)}
    proof, kinds = _proof(choice), [_plant_kind(*each, evidence) for each in choice.kinds.items()]
    warnings = (
        *result.warnings,
        *warn.about_recommended(winner),
        *warn.about_plant_kinds(kinds, problem),
        *warn.about_solver(proof.status),
    )
    return result.derived(
        picks=Picks.model_validate(picks),
        proof=proof,
        recommendation=_recommendation(choice, evidence, result),
        plant_kinds=tuple(kinds),
        pairs=choice.pairs,
        design_map=choice.design_map,
        trade_off=choice.trade_off,
        candidates=candidates(choice.recommended.search, evidence.old.baseline_kg)
        if problem.offers.are_priced
        else (),
        warnings=warnings,
    )


def with_slow_analyses(result: Result, choice: Choice, evidence: Evidence) -> Result:
    """Add unseen shifts, the gain from more room, and the worth of the parts that were left off."""
    problem, money = evidence.problem, evidence.design(choice.recommended.trial).money
    assert result.design.room is not None
    unseen = hold_out(problem, evidence.old_fuel_by_shift_kg)
    added: dict[str, Any] = {}
    if money and problem.offers.are_priced:
        added["opportunities"] = opportunities(choice.recommended.trial, evidence.old.baseline_kg)
    return result.derived(
        hold_out=unseen,
        more_room=more_room(choice.fitted.least_fuel, result.design.room.tightest_limit),
        warnings=(*result.warnings, *warn.about_hold_out(unseen, len(problem.shifts.names))),
        **added,
    )


def _proof(choice: Choice) -> Proof:
    search, fuel, cost = choice.search, choice.for_fuel, choice.for_cost
    cheapest = choice.fitted.least_lifetime_cost
    return Proof(
        lower_bound_kg=fuel.bound,
        gap_percent=_gap_percent(choice.fitted.least_fuel.fuel_kg, fuel.bound),
        status=cost.status if cost and fuel.status == "optimal" else fuel.status,
        model_bound_kg=fuel.model_bound,
        solver_pick=_solver_pick(search, fuel),
        allowed_designs=sum(len(option.counts) for option in search.options),
        replayed_designs=len(search.trials),
        solver_cost_pick=cost and _solver_pick(search, cost),
        lower_bound_cost=cost and cost.bound,
        cost_gap_percent=cost and cheapest and _gap_percent(search.cost(cheapest), cost.bound),
        controller_bound_cost=cost and cost.controller_bound,
    )


def _gap_percent(found: float, bound: float) -> float | None:
    if bound > 0:
        return 100 * (found / bound - 1)
    return None if found else 0.0


def _solver_pick(search: Search, solved: Solved) -> Point | None:
    trial = search.try_plants([solved.pick])[0] if solved.pick else None
    return point_of(trial) if trial else None


def _recommendation(choice: Choice, evidence: Evidence, result: Result) -> Recommendation:
    winner, cheapest = choice.recommended.trial, choice.fitted.least_lifetime_cost
    least = choice.search.cost(cheapest) if cheapest else None
    margin = None if least is None else choice.search.cost(winner) - least
    rules = {rival.role: rival.rule for rival in choice.rivals}
    assert result.recommended_dispatch is not None
    deciding, shifts = evidence.shifts(winner, result.recommended_dispatch)
    return Recommendation(
        jobs=locomotives_jobs(evidence.problem.study),
        margin_cost=margin,
        margin_percent=100 * margin / least if least and margin is not None else None,
        engine_rule=rules.get("smaller_engine"),
        storage_rule=rules.get("less_storage"),
        rivals=choice.rivals,
        deciding_shift=deciding,
        shifts=shifts,
    )


def _plant_kind(kind: Kind, trial: Trial | None, evidence: Evidence) -> PlantKind:
    problem = evidence.problem
    if trial:
        return PlantKind(kind=kind, design=evidence.design(trial))
    if kind == "battery":
        miss = why_no_battery(problem)
        return PlantKind(kind=kind, design=None, why_not=miss.why, battery_miss=miss)
    plants = [o.largest for o in fitting_options(problem) if o.largest.kind == kind]
    why = message("kind_has_no_design", "None that fits can do the duty.")
    if kind == "plug_in" and not problem.work.plugged_in.any():
        why = message("kind_has_no_stand", "The duty has no stand in which it could charge.")
    broken = nearest_miss(problem, plants)[1]
    return PlantKind(kind=kind, design=None, why_not=joined([why, *map(str, broken)]))
