"""What a worker does: size a duty, or try kits on it. Files travel as bytes, on no shared disk."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from pydantic import Field

from shuntsize.errors import InfeasibleError, InputError
from shuntsize.records import Document, Record, Text
from shuntsize.sizing.decision.chance import Chance, Response, Trials
from shuntsize.sizing.decision.table import Table
from shuntsize.sizing.economics.money import Investment
from shuntsize.sizing.economics.option import Option, evaluate
from shuntsize.sizing.optimisation.infeasible import NothingFitsError
from shuntsize.sizing.pipeline import size_with_table
from shuntsize.sizing.problem.plant import Plant, PlantName
from shuntsize.sizing.problem.problem import problem_of
from shuntsize.sizing.result.assembly import no_fit_result
from shuntsize.sizing.result.result import NoFit, Result
from shuntsize.sizing.result.result_warnings import about_option, caveats
from shuntsize.sizing.threads import one_thread
from shuntsize.study.economics import Economics
from shuntsize.sweeps.cases import DutyFiles, with_advice
from shuntsize.sweeps.checkpoints import digest
from shuntsize.sweeps.fleet import Kit, PlannedAction, SweptDuty

Render = Callable[[Result | NoFit, SweptDuty], dict[str, bytes]]
"""Returns a duty's files by name, given its result and its row. It must be picklable."""

_CHEAPEST_OF_A_KIND = 3
_MONEY = ("outlay", "grant", "net_present_value", "money_saved_per_year", "payback_years", "split")
_NOT_HARDWARE = {"price", "module_price", "upkeep_share_per_year", "source", "assumed", "caveat"}
_ANALYSES = {
    **dict.fromkeys(("room", "capability", "winter", "year", "money", "saving_split", "hardware")),
    **dict.fromkeys(("braking_use", "one_string_out", "one_engine_failed")),
    "sensitivity": (),
}


class Offer(Record):
    """An option of a locomotive, as a plan would hold it but for its chance."""

    action: PlannedAction
    kind: str
    investment: Investment | None


class Need(Record):
    """The module counts in which an engine and storage pair is on offer to a locomotive."""

    pair: Kit
    counts: tuple[int, ...]
    module_kwh: float


class Sized(Document):
    """What the fleet's plan needs to know of a duty, beside its row."""

    row: SweptDuty
    job_share: float | None = None
    offers: tuple[Offer, ...] = ()
    """Its own best choice, all else that its sizing replayed, and the leanest plants."""
    tried: tuple[Kit, ...] = ()
    kit_offers: tuple[Offer, ...] = ()
    """Of the fleet's kits that were ``tried`` on it, those that can do its job."""
    needs: tuple[Need, ...] = ()
    economics: Economics | None = None
    chance: Chance | None = None
    responses: dict[str, tuple[Response, ...]] = Field(default_factory=dict)
    """Those of the best option of each kind, which stand for any other of that kind."""
    about_duty: tuple[Text, ...] = ()
    """The warnings that hold whatever is done with the locomotive."""
    files: dict[str, str] = Field(default_factory=dict)
    """The digests of its result's files."""

    def untried(self, kits: Sequence[Kit]) -> list[Kit]:
        """Return the kits that are on offer to this locomotive, and have not been replayed."""
        counts = {need.pair: need.counts for need in self.needs}
        done = {*self.tried, *(offer.action.kit for offer in self.offers)}
        return [kit for kit in kits if kit not in done and kit.modules in counts.get(kit.pair, ())]

    def offers_among(self, kits: Sequence[Kit]) -> list[Offer]:
        """Return its own offers and those of these kits, whatever else an earlier run tried."""
        able = {offer.action.kit: offer for offer in self.kit_offers}
        return [*self.offers, *(able[kit] for kit in kits if kit in able)]


@one_thread()
def size_duty(
    files: DutyFiles, blank: SweptDuty, full: bool, render: Render
) -> tuple[Sized, dict[str, bytes]]:
    """Size a duty, and return its row with its result's files. ``blank`` has the row's names."""
    try:
        result, table = size_with_table(files.read(), files.study, full)
    except (InfeasibleError, InputError) as error:
        status = "infeasible" if isinstance(error, InfeasibleError) else "error"
        row = blank.derived(status=status, message=with_advice(str(error), blank.name))
        if isinstance(error, NothingFitsError):
            return Sized(row=row), render(no_fit_result(error), blank)
        return Sized(row=row.derived(folder=None)), {}
    trials = Trials(table.problem, table.best_first)
    further = (evaluate(table.problem, plant) for plant in _further_plants(table, result))
    options = dict.fromkeys([*table.best_first, *table.replayed, *further])
    of_options = {text for option in table.best_first for text in about_option(option)}
    of_verdict = (x for x in result.caveats if x in result.warnings and x not in of_options)
    sized = Sized(
        row=_row(blank, result),
        job_share=table.problem.job_share,
        needs=[
            Need(pair=kit_of(f.largest).pair, counts=f.counts, module_kwh=storage.module_kwh)
            for f in table.families
            if (storage := f.largest.bank.storage)
        ],
        economics=result.economics,
        chance=result.decision and result.decision.chance,
        responses={option.kind: trials.responses(option) for option in table.best_first},
        about_duty=(*result.duty.warnings, *result.baseline.warnings, *of_verdict),
    )
    return sized.derived(offers=_offers(options, sized)), render(result, blank)


@one_thread()
def try_kits(files: DutyFiles, sized: Sized, kits: Sequence[Kit]) -> Sized:
    """Replay more kits on a duty, for the job that its own options do."""
    problem = replace(problem_of(files.read(), files.study), job_share=sized.job_share)
    able = _offers((evaluate(problem, problem.offers.plant_named(kit)) for kit in kits), sized)
    return sized.derived(tried=(*sized.tried, *kits), kit_offers=sized.kit_offers + able)


def kit_of(plant: Plant) -> Kit:
    """Return a plant as a kit. One for the old engine is its storage alone, whatever the model."""
    is_old, engine = plant.gensets.is_old, plant.gensets.engine
    ratings = (plant.charger and plant.charger.power_kw, plant.braking and plant.braking.max_kw)
    hardware = _hardware((None if is_old else engine, plant.bank.storage), ratings)
    kit = plant.without_heaters().named(Kit, hardware=hardware)
    return kit.derived(engine_kw=None) if is_old else kit


@lru_cache(maxsize=4096)
def _hardware(entries: tuple[Record | None, ...], ratings: object) -> str:
    return digest([one.model_dump(exclude=_NOT_HARDWARE) for one in entries if one], ratings)[:12]


def _offers(options: Iterable[Option], sized: Sized) -> tuple[Offer, ...]:
    """Return the options that a plan may choose. A quote is for one locomotive, so none is."""
    return tuple(
        Offer(action=_action(one, sized), kind=one.kind, investment=one.investment)
        for one in options
        if not one.plant.quote and (one.plant.drives_directly or not one.shortfalls)
    )


def _action(option: Option, sized: Sized) -> PlannedAction:
    plant, year, money, warnings = option.plant, option.year, option.money, (*about_option(option),)
    is_new_engine = plant.action == "new_engine"
    return PlannedAction(
        **{key: money and getattr(money, key) for key in _MONEY},
        name=sized.row.name,
        depot=sized.row.depot,
        action=plant.action,
        kit=kit_of(plant) if plant.bank.storage else None,
        new_engine=plant.without_heaters().named(PlantName) if is_new_engine else None,
        preheater=plant.preheater is not None,
        heated_pack=plant.pack_heater is not None,
        fuel_saved_kg_per_year=year.old_fuel_kg - year.fuel_kg,
        co2_saved_kg_per_year=year.co2_saved_kg,
        grid_kwh_per_year=year.grid_kwh,
        warnings=warnings,
        caveats=caveats(option.problem, (*sized.about_duty, *warnings), option),
    )


def _further_plants(table: Table, result: Result) -> Iterator[Plant]:
    """Yield what a search for the least cost passes over: the leanest, and the least fuel."""
    thrifty = table.problem.offers.plant_named(result.design)
    liked = {plant.bare() for plant in (thrifty, *(one.plant for one in table.best_first))}
    replayed = {one.plant.without_heaters() for one in table.replayed}
    seen: Counter[str] = Counter()
    for family in sorted(table.families, key=lambda family: family.plant(0).price or 0.0):
        seen[family.largest.kind] += 1
        is_cheap, bare = seen[family.largest.kind] <= _CHEAPEST_OF_A_KIND, family.largest.bare()
        counts = {family.fewest} if is_cheap or bare in liked else set()
        if bare == thrifty.bare():
            counts.add(min(family.counts, key=lambda count: abs(count - thrifty.bank.modules)))
        yield from (
            plant for n in sorted(counts) if (plant := bare.with_modules(n)) not in replayed
        )


def _row(blank: SweptDuty, result: Result) -> SweptDuty:
    assert result.design.year and result.economics
    decision, recommended = result.decision, result.recommended
    return blank.derived(
        status="ok",
        design=result.design.derived(**_ANALYSES),
        duration_h=result.duty.duration_h,
        mean_kw=result.duty.mean_kw,
        synthetic=result.duty.synthetic,
        baseline_source=result.baseline.source,
        old_fuel_kg_per_year=result.design.year.old_fuel_kg,
        currency=result.economics.currency,
        assumed_prices=any(i.basis == "assumed" and "price" in i.key for i in result.inputs),
        best_action=decision and decision.action,
        warnings=result.warnings,
        recommended=PlantName(**recommended.model_dump(include=set(PlantName.model_fields))),
        best_net_present_value=decision and decision.net_present_value,
        has_winter=recommended.winter is not None,
        settled=decision and decision.settled,
        options=tuple(row.derived(money=None) for row in result.table if row.kind != "quote"),
        advice=decision and decision.chance and decision.chance.advice,
        real_price=next(iter(result.real_prices), None),
    )
