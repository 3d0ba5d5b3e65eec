"""What a worker does: size a duty, or try kits on it. Files travel as bytes, on no shared disk."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from pydantic import Field

from shuntsize.engine_catalog.engine import Engine
from shuntsize.errors import InfeasibleError, InputError
from shuntsize.messages import Message
from shuntsize.records import Document, Record, Text
from shuntsize.sizing.decision.alternatives import Alternative
from shuntsize.sizing.decision.chance import Chance
from shuntsize.sizing.dispatch.shortfalls import shortfalls
from shuntsize.sizing.economics.money import Investment, appraise
from shuntsize.sizing.economics.option import investment_in, try_with_best_heaters, year_of
from shuntsize.sizing.optimisation.families import Option, able_options, fitting_options
from shuntsize.sizing.optimisation.infeasible import NothingFitsError
from shuntsize.sizing.pipeline import size
from shuntsize.sizing.problem.limits import buildable_counts, exceeded_limits
from shuntsize.sizing.problem.plant import ROUNDING, Plant, PlantName
from shuntsize.sizing.problem.problem import Problem, problem_of
from shuntsize.sizing.result.assembly import no_fit_result
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.result import NoFit, Result
from shuntsize.sizing.result.result_warnings import about_hardware, about_recommended
from shuntsize.sizing.threads import one_thread
from shuntsize.storage_catalog.storage import Storage
from shuntsize.study.economics import Economics
from shuntsize.sweeps.cases import DutyFiles
from shuntsize.sweeps.checkpoints import digest
from shuntsize.sweeps.fleet import Kit, Proposal, SweptDuty

_NOT_HARDWARE = {"price", "module_price", "upkeep_share_per_year", "source", "assumed", "caveat"}


class Costed(Proposal):
    """A proposal with what its money at other prices follows from."""

    investment: Investment | None = None


class Need(Record):
    """The module counts with which an engine and storage pair does a locomotive's job, and fits."""

    pair: Kit
    fewest: int
    most: int
    module_kwh: float = 0.0
    whole_strings: tuple[int, ...] = ()
    """The counts that can be built, if not every one between those two can."""


class Bar(Record):
    """What a kit is measured against on one locomotive."""

    baseline_kg: float = 0.0
    share_of_job: float = 1.0
    """As much of the locomotive's job as its recommended design does."""
    allows_unchecked_winter: bool = False
    """Whether storage with no data for the cold may be used, because none with data will do."""

    def problem(self, fitted: Problem) -> Problem:
        share = self.share_of_job
        return fitted.on_standby(share if share == 1 else share * (1 - ROUNDING))


class Sized(Document):
    """What the fleet's plan needs to know of a duty, beside its row."""

    row: SweptDuty
    bar: Bar = Bar()
    picks: tuple[Costed, ...] = ()
    """Its recommended design and its rivals, and the leanest, which a tight budget may prefer."""
    alternatives: tuple[Costed, ...] = ()
    needs: tuple[Need, ...] = ()
    economics: Economics | None = None
    chance: Chance | None = None
    about_duty: tuple[Text, ...] = ()
    """The warnings that hold whatever is done with the locomotive."""
    files: dict[str, str] = Field(default_factory=dict)
    """The digests of its result's files."""


class Tried(Document):
    """The kits that were tried on a duty, and the proposals of those that can do its job."""

    kits: tuple[Kit, ...] = ()
    proposals: tuple[Costed, ...] = ()


def try_kits(files: DutyFiles, bar: Bar, kits: tuple[Kit, ...]) -> Tried:
    """Replay the kits that the duty's own catalog has and its own limits allow."""
    with one_thread():
        problem = bar.problem(problem_of(files.read(), files.study))
        plants = [plant for kit in kits if (plant := _plant(kit, problem))]
        return Tried(kits=kits, proposals=proposals(problem, plants, bar))


def proposals(problem: Problem, plants: Iterable[Plant], bar: Bar) -> tuple[Costed, ...]:
    """Return what each plant would gain, for those that are allowed and do the problem's jobs."""
    allowed: Sequence[Plant] = [plant for plant in plants if _is_allowed(plant, problem, bar)]
    broken = shortfalls(problem, allowed) if allowed else []
    able = (plant for plant, rules in zip(allowed, broken, strict=True) if not rules)
    return tuple(filter(None, (_proposal(problem, plant, bar.baseline_kg) for plant in able)))


def kit_of(plant: Plant) -> Kit:
    ratings = (plant.charger and plant.charger.power_kw, plant.braking and plant.braking.max_kw)
    hardware = _hardware(plant.gensets.engine, plant.bank.storage, ratings)
    return plant.without_heaters().named(Kit, hardware=hardware)


@lru_cache(maxsize=4096)
def _hardware(engine: Engine | None, storage: Storage | None, ratings: object) -> str:
    entries = filter(None, (engine, storage))
    return digest([entry.model_dump(exclude=_NOT_HARDWARE) for entry in entries], ratings)[:12]


def _plant(kit: Kit, problem: Problem) -> Plant | None:
    try:
        plant = problem.offers.plant_named(kit)
    except InputError:
        return None
    return plant if kit_of(plant) == kit else None


def _is_allowed(plant: Plant, problem: Problem, bar: Bar) -> bool:
    bank, study = plant.bank, problem.study
    return (
        not exceeded_limits(plant, study.limits)
        and plant.gensets.count <= problem.offers.most_engines
        and bank.modules in buildable_counts(bank.storage, study, bank.modules)
        and (bar.allows_unchecked_winter or not problem.offers.is_unchecked_for_winter(plant))
    )


def _proposal(problem: Problem, plant: Plant, baseline_kg: float) -> Costed | None:
    trial = try_with_best_heaters(problem, plant)
    if trial.shortfalls:
        return None
    year, investment = year_of(trial, baseline_kg), investment_in(trial, baseline_kg)
    money = investment and appraise(investment, problem.study.economics)
    return Costed(
        action="retrofit",
        kit=kit_of(plant),
        preheater=trial.plant.preheater is not None,
        heated_pack=trial.plant.pack_heater is not None,
        fuel_saved_kg_per_year=year.old_fuel_kg - year.fuel_kg,
        co2_saved_kg_per_year=year.co2_saved_kg,
        grid_kwh_per_year=year.grid_kwh,
        outlay=investment.purchase_price if investment else None,
        net_present_value=money.net_present_value if money else None,
        payback_years=money.payback_years if money else None,
        split=money.split if money else None,
        warnings=(*about_hardware(trial), *about_recommended(trial)),
        investment=investment,
    )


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
