"""Putting a result together from the table of options. Every option shown has passed the audit."""

from collections.abc import Sequence

import pandas as pd

from shuntsize import __version__
from shuntsize.duty_cycles.summary import summarise
from shuntsize.messages import joined, message
from shuntsize.sizing.decision import neighbours
from shuntsize.sizing.decision.chance import Trials
from shuntsize.sizing.decision.findings import (
    deciding_shift,
    old_engine_time,
    old_fuel_by_shift,
    shift_table,
)
from shuntsize.sizing.decision.frontier import frontier_and_matrix
from shuntsize.sizing.decision.further_studies import hold_out, more_room, opportunities
from shuntsize.sizing.decision.ranking import Ranking, alternatives
from shuntsize.sizing.decision.specification import specification
from shuntsize.sizing.decision.table import Fitted, Table, in_order
from shuntsize.sizing.dispatch.audit import Audit, audit
from shuntsize.sizing.dispatch.replay import Replay
from shuntsize.sizing.economics.option import Option
from shuntsize.sizing.optimisation.families import fitting_families
from shuntsize.sizing.optimisation.infeasible import NothingFitsError, nearest_miss, why_no_battery
from shuntsize.sizing.problem.limits import exceeded_limits
from shuntsize.sizing.problem.problem import Problem, locomotives_jobs
from shuntsize.sizing.result import result_warnings as warn
from shuntsize.sizing.result.design import Design, describe
from shuntsize.sizing.result.inputs import Input, inputs, real_prices, recording_of
from shuntsize.sizing.result.result import NoFit, Picks, PlantKind, Proof, Recommendation, Result


def sizing_result(fitted: Fitted, table: Table, full: bool) -> Result:
    """Return the result of `size`. Its ``design`` is the fitted pick of least fuel."""
    problem, winner, least_fuel = table.problem, table.recommended, fitted.picks["least_fuel"]
    assert winner and least_fuel
    evidence = _Evidence(table.best_first, [*filter(None, fitted.picks.values())], full)
    result = evidence.result(least_fuel, winner, table)
    picks = {name: pick and evidence.design(pick) for name, pick in fitted.picks.items()}
    best = {option.kind: option for option in table.best_first}
    on_duty = {family.largest.kind for family in fitted.families}
    kinds = [
        PlantKind(kind=kind, design=evidence.design(best[kind]))
        if kind in best
        else _why_not(problem if kind in on_duty else least_fuel.problem, kind)
        for kind in _kinds_on_offer(problem)
    ]
    pairs = neighbours.pair_points(fitted)
    proof = _proof(fitted, len(pairs))
    return result.derived(
        picks=Picks(**picks, recommended=evidence.design(winner)),
        proof=proof,
        options=result.compared,
        compared=(),
        rejected_quotes=table.rejected,
        recommendation=_recommendation(fitted, table, winner, result.recommended_dispatch),
        plant_kinds=tuple(kinds),
        pairs=pairs,
        design_map=neighbours.design_map(table, winner.plant),
        trade_off=neighbours.trade_off(fitted) if full and fitted.for_cost else (),
        candidates=neighbours.candidates(table) if fitted.for_cost else (),
        warnings=(
            *result.warnings,
            *warn.about_quotes(table.rejected),
            *warn.about_plant_kinds(kinds, problem),
            *warn.about_solver(proof.status),
        ),
    )


def with_further_studies(result: Result, fitted: Fitted, table: Table) -> Result:
    """Add unseen shifts, the gain from more room, and the worth of the parts that were left off."""
    least_fuel, winner = fitted.picks["least_fuel"], table.recommended
    assert least_fuel and winner and result.design.room
    problem = least_fuel.problem
    unseen = hold_out(problem, old_fuel_by_shift(problem))
    return result.derived(
        hold_out=unseen,
        more_room=more_room(least_fuel, result.design.room.tightest_limit),
        opportunities=opportunities(winner) if fitted.for_cost else (),
        warnings=(*result.warnings, *warn.about_hold_out(unseen, len(problem.shifts.names))),
    )


def simulation_result(option: Option, table: Table, full: bool, earlier: Sequence[Input]) -> Result:
    """Return the result of `simulate`. A design that does not fit or cope is not compared."""
    copes = not (option.shortfalls or exceeded_limits(option.plant, option.problem.study))
    others = [one for one in table.best_first if not (copes and one.plant == option.plant)]
    evidence = _Evidence(in_order([option, *others] if copes else others), [option], full)
    result = evidence.result(option, option, table, earlier)
    rows = zip(result.compared, evidence.ranking.options, strict=True)
    return result.derived(
        compared=tuple(row.derived(is_simulated=one is option) for row, one in rows),
        warnings=(*result.warnings, *warn.about_simulation(option)),
        recommended_dispatch=None,
    )


def no_fit_result(error: NothingFitsError) -> NoFit:
    return NoFit(
        version=__version__,
        duty=summarise(error.duty),
        message=str(error),
        misfit=error.misfit,
        recording=recording_of(error.duty),
        warnings=error.duty.warnings,
    )


class _Evidence:
    """The options that a result shows: audited, tried at other inputs, and ranked."""

    def __init__(self, compared: Sequence[Option], picks: Sequence[Option], full: bool) -> None:
        self._shown, self._full = list(dict.fromkeys([*compared, *picks])), full
        self._audits: dict[Replay, Audit] = {}
        for option in self._shown:
            max_wait_s = option.problem.study.operation.max_wait_s
            for one in option.replays:
                self._audits[one] = audit(one, one.dispatch(), max_wait_s)
        self._trials = Trials(picks[0].problem, self._shown)
        self.ranking = Ranking(compared, self._trials)
        self._designs: dict[Option, Design] = {}

    def design(self, option: Option) -> Design:
        if option not in self._designs:
            self._designs[option] = describe(option, self._trials.sensitivity(option, self._full))
        return self._designs[option]

    def result(
        self, first: Option, judged: Option, table: Table, earlier: Sequence[Input] = ()
    ) -> Result:
        """Return the result whose design is the first option, with a decision on the second."""
        problem, ranking, design = judged.problem, self.ranking, self.design(judged)
        duty, baseline, plants = problem.duty, problem.baseline, [one.plant for one in self._shown]
        dispatch = first.ordinary.dispatch()
        judged_dispatch = dispatch if judged is first else judged.ordinary.dispatch()
        is_decided = ranking.is_priced and judged.money and not judged.shortfalls
        decision = ranking.decision(judged) if is_decided else None
        best = next(option for option in ranking.options if not option.plant.quote)
        warnings = (
            *duty.warnings,
            *baseline.warnings,
            *warn.about_problem(problem),
            *warn.about_step(problem),
            *warn.about_offers(problem),
            *warn.about_entries(problem.study, plants),
            *warn.about_stall(design.stall, duty),
            *warn.about_decision(decision, duty, baseline),
            *warn.about_design(judged, judged_dispatch),
            *(
                warning
                for option in self._shown
                if option is best or not option.plant.drives_directly
                for warning in warn.about_option(option)
            ),
        )
        frontier, state_matrix = frontier_and_matrix(problem)
        is_undescribed = best is not judged and best.plant.action == "stop_start"
        return Result(
            version=__version__,
            duty=summarise(duty),
            baseline=baseline,
            design=self.design(first),
            warnings=tuple(dict.fromkeys(warnings)),
            full=self._full,
            decision=decision,
            compared=ranking.rows(),
            caveats=tuple(warn.caveats(problem, warnings, best)),
            winner_map=ranking.winner_map() if decision else None,
            real_prices=real_prices(problem),
            specification=specification(judged, judged_dispatch),
            decided_design=self.design(best) if is_undescribed else None,
            alternatives=alternatives(table.best_first, table.replayed),
            audit=self._audits[first.ordinary],
            economics=problem.study.economics,
            inputs=inputs(problem, plants, earlier),
            deciding_shift=deciding_shift(problem, first.ordinary),
            shifts=shift_table(problem, first.ordinary, dispatch),
            frontier=frontier,
            state_matrix=state_matrix,
            old_engine=old_engine_time(problem),
            recording=recording_of(duty),
            control_tuned=problem.controls[0] is None,
            dispatch=dispatch,
            recommended_dispatch=judged_dispatch,
            trace=duty,
        )


def _proof(fitted: Fitted, pairs: int) -> Proof:
    fuel, cost, bound_cost = fitted.for_fuel, fitted.for_cost, fitted.bound_cost
    least, cheapest = fitted.picks["least_fuel"], fitted.picks["least_lifetime_cost"]
    assert least is not None
    return Proof(
        lower_bound_kg=fitted.bound_kg,
        gap_percent=_gap_percent(least.fuel_kg, fitted.bound_kg),
        status=cost.status if cost and fuel.status == "optimal" else fuel.status,
        model_bound_kg=fuel.bound,
        solver_pick=fuel.pick and neighbours.point_of(fuel.pick),
        allowed_designs=sum(len(family.counts) for family in fitted.families),
        replayed_designs=len(fitted.replayed),
        solver_cost_pick=cost and cost.pick and neighbours.point_of(cost.pick),
        lower_bound_cost=bound_cost,
        cost_gap_percent=cheapest and _gap_percent(cheapest.lifetime_cost, bound_cost or 0.0),
        controller_bound_cost=cost and max(cost.bound, bound_cost or 0.0),
        solver_pairs=pairs,
    )


def _gap_percent(found: float, bound: float) -> float | None:
    if bound > 0:
        return 100 * (found / bound - 1)
    return None if found else 0.0


def _recommendation(
    fitted: Fitted, table: Table, winner: Option, dispatch: pd.DataFrame | None
) -> Recommendation:
    cheapest, rivals = fitted.picks["least_lifetime_cost"], neighbours.rivals_of(table, winner)
    least = cheapest.lifetime_cost if cheapest else None
    margin = None if least is None else winner.lifetime_cost - least
    rules = {rival.role: rival.rule for rival in rivals}
    assert dispatch is not None
    return Recommendation(
        jobs=locomotives_jobs(table.problem.study),
        margin_cost=margin,
        margin_percent=100 * margin / least if least and margin is not None else None,
        engine_rule=rules.get("smaller_engine"),
        storage_rule=rules.get("less_storage"),
        rivals=rivals,
        deciding_shift=deciding_shift(table.problem, winner.ordinary),
        shifts=shift_table(table.problem, winner.ordinary, dispatch),
    )


def _kinds_on_offer(problem: Problem) -> list[str]:
    """Return the kinds of new plant with storage, if a study offers more than the plain hybrid."""
    kinds = dict.fromkeys(plant.kind for plant in problem.offers.plants() if plant.bank.storage)
    in_turn = ("hybrid", "several_engines", "plug_in", "battery")
    return [kind for kind in in_turn if kind in kinds] if len(kinds) > 1 else []


def _why_not(problem: Problem, kind: str) -> PlantKind:
    if kind == "battery":
        miss = why_no_battery(problem)
        return PlantKind(kind=kind, design=None, why_not=miss.why, battery_miss=miss)
    plants = [family.largest for family in fitting_families(problem) if family.largest.kind == kind]
    why = message("kind_has_no_design", "None that fits can do the duty and the job.")
    if kind == "plug_in" and not problem.work.plugged_in.any():
        why = message("kind_has_no_stand", "The duty has no stand in which it could charge.")
    broken = nearest_miss(problem, plants)[1]
    return PlantKind(kind=kind, design=None, why_not=joined([why, *map(str, broken)]))
