"""Size one duty on a worker. The files come and go as bytes, so no disk is shared."""

from collections.abc import Callable, Sequence

from shuntsize.errors import InfeasibleError, InputError
from shuntsize.messages import Message
from shuntsize.sizing.decision.alternatives import Alternative
from shuntsize.sizing.optimisation.families import Option, able_options, fitting_options
from shuntsize.sizing.optimisation.infeasible import NothingFitsError
from shuntsize.sizing.pipeline import size
from shuntsize.sizing.problem.plant import Plant, PlantName
from shuntsize.sizing.problem.problem import Problem, problem_of
from shuntsize.sizing.result.assembly import no_fit_result
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.result import NoFit, Result
from shuntsize.sizing.threads import one_thread
from shuntsize.study.economics import Economics
from shuntsize.sweeps.cases.case import DutyFiles
from shuntsize.sweeps.kits.trials import Bar, Costed, Need, Sized, kit_of, proposals
from shuntsize.sweeps.result import SweptDuty

Render = Callable[[Result | NoFit, SweptDuty], dict[str, bytes]]
"""Returns a duty's files by name, given its result and its row. It must be picklable."""

_RIVALS_TRIED = 4
_CHEAPEST_TRIED = 6
_ANALYSES = {
    **dict.fromkeys(("room", "capability", "winter", "year", "money", "saving_split", "hardware")),
    **dict.fromkeys(("braking_use", "one_string_out", "one_engine_failed")),
    "sensitivity": (),
}


def size_duty(
    files: DutyFiles, blank: SweptDuty, full: bool, render: Render
) -> tuple[Sized, dict[str, bytes]]:
    """Size a duty, and return its row with its result's files. ``blank`` has the row's names."""
    with one_thread():
        try:
            duty = files.read()
            result = size(duty, files.study, full=full, compact=True)
        except (InfeasibleError, InputError) as error:
            status = "infeasible" if isinstance(error, InfeasibleError) else "error"
            failed = Sized(row=blank.derived(status=status, message=str(error), folder=None))
            if not isinstance(error, NothingFitsError):
                return failed, {}
            return failed, render(no_fit_result(error), blank)
        return _sized(blank, result, problem_of(duty, files.study)), render(result, blank)


def _sized(blank: SweptDuty, result: Result, fitted: Problem) -> Sized:
    assert result.picks and result.picks.recommended
    recommended, economics = result.picks.recommended, fitted.study.economics
    bar = Bar(
        baseline_kg=result.baseline.fuel_kg,
        share_of_job=recommended.share_of_job or 0.0,
        allows_unchecked_winter=bool(
            recommended.winter and recommended.winter.status == "unchecked"
        ),
    )
    problem = bar.problem(fitted)
    options = [
        option
        for option in fitting_options(problem)
        if bar.allows_unchecked_winter or not problem.offers.is_unchecked_for_winter(option.largest)
    ]
    options = able_options(problem, options)
    row = _row(blank, result, recommended, economics)
    return Sized(
        row=row,
        bar=bar,
        picks=proposals(problem, _own_plants(result, recommended, problem, options), bar),
        alternatives=tuple(_alternative(one, row, economics) for one in result.alternatives),
        needs=tuple(map(_need, options)),
        economics=economics,
        chance=result.decision and result.decision.chance,
        about_duty=(*result.duty.warnings, *result.baseline.warnings),
    )


def _own_plants(
    result: Result, recommended: Design, problem: Problem, options: Sequence[Option]
) -> list[Plant]:
    """Return the designs that suit this locomotive best on cost, on fuel, or on a tight budget."""
    by_fuel = sorted(result.candidates, key=lambda one: one.investment.fuel_kg_per_h)
    names = (recommended, *result.candidates[:_RIVALS_TRIED], *by_fuel[:1], result.design)
    picked = [problem.offers.plant_named(name) for name in names]
    leanest = sorted((option.plant(0) for option in options), key=lambda lean: lean.price or 0.0)
    pairs = {plant.with_modules(0) for plant in picked}
    slimmed = [lean for lean in leanest if lean.with_modules(0) in pairs]
    return list(dict.fromkeys([*picked, *slimmed, *leanest[:_CHEAPEST_TRIED]]))


def _need(option: Option) -> Need:
    has_every_count = len(option.counts) == option.most - option.fewest + 1
    return Need(
        pair=kit_of(option.largest).pair,
        fewest=option.fewest,
        most=option.most,
        module_kwh=option.largest.with_modules(1).bank.kwh,
        whole_strings=() if has_every_count else tuple(option.counts),
    )


def _alternative(one: Alternative, row: SweptDuty, economics: Economics) -> Costed:
    money, engine = one.money, None
    if one.engine:
        engine = PlantName(
            engine=one.engine, engine_kw=one.engine_kw, storage=None, modules=0, storage_kwh=0
        )
    unpriced_kg = (row.old_fuel_kg_per_year or 0.0) * (one.saving_percent or 0.0) / 100
    saved_kg = money.fuel_saved_kg_per_year if money else unpriced_kg
    return Costed(
        action=one.kind,
        new_engine=engine,
        preheater=one.preheater,
        fuel_saved_kg_per_year=saved_kg,
        co2_saved_kg_per_year=saved_kg * economics.co2_kg_per_kg_fuel,
        outlay=money.investment.purchase_price if money else None,
        net_present_value=money.net_present_value if money else None,
        payback_years=money.payback_years if money else None,
        split=money.split if money else None,
        warnings=tuple(
            text
            for text in row.warnings
            if isinstance(text, Message) and text.code.startswith(one.kind)
        ),
        investment=money and money.investment,
    )


def _row(blank: SweptDuty, result: Result, recommended: Design, economics: Economics) -> SweptDuty:
    assert result.design.year is not None
    decision = result.decision
    return blank.derived(
        status="ok",
        design=result.design.derived(**_ANALYSES),
        duration_h=result.duty.duration_h,
        mean_kw=result.duty.mean_kw,
        synthetic=result.duty.synthetic,
        baseline_source=result.baseline.source,
        old_fuel_kg_per_year=result.design.year.old_fuel_kg,
        currency=economics.currency,
        assumed_prices=any(i.basis == "assumed" and "price" in i.key for i in result.inputs),
        best_action=decision and decision.action,
        warnings=result.warnings,
        recommended=PlantName(**recommended.model_dump(include=set(PlantName.model_fields))),
        best_net_present_value=decision and decision.net_present_value,
        has_winter=recommended.winter is not None,
        settled=decision and decision.settled,
    )
