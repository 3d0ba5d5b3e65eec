"""What a worker does: size a duty, or try kits on it. Files travel as bytes, on no shared disk."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from pydantic import Field

from shuntsize.errors import InfeasibleError, InputError
from shuntsize.records import Document, Record, Text
from shuntsize.sizing.decision.chance import Chance, Response, Trials
from shuntsize.sizing.decision.ranking import RankedOption, ranked
from shuntsize.sizing.decision.table import Table
from shuntsize.sizing.economics.option import Option, Year, evaluate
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
from shuntsize.sweeps.fleet import Gains, Kit, SweptDuty

Render = Callable[[Result | NoFit, SweptDuty], dict[str, bytes]]
"""Returns a duty's files by name, given its result and its row. It must be picklable."""

_CHEAPEST_OF_A_KIND = 3
_NOT_HARDWARE = {"price", "module_price", "upkeep_share_per_year", "source", "assumed", "caveat"}
_ANALYSES = {
    **dict.fromkeys(("room", "capability", "winter", "year", "money", "saving_split", "hardware")),
    **dict.fromkeys(("braking_use", "one_string_out", "one_engine_failed")),
    "sensitivity": (),
}


class FleetOption(RankedOption):
    """A row of a locomotive's table of options, with the kit that it is, if it has storage."""

    kit: Kit | None
    year: Year
    warnings: tuple[Text, ...]
    caveats: tuple[Text, ...]

    @property
    def gains(self) -> Gains:
        return Gains(
            fuel_saved_kg_per_year=self.year.old_fuel_kg - self.year.fuel_kg,
            co2_saved_kg_per_year=self.year.co2_saved_kg,
            grid_kwh_per_year=self.year.grid_kwh,
            outlay=self.outlay,
            net_present_value=self.net_present_value,
            grant=self.money and self.money.grant,
            money_saved_per_year=self.money and self.money.money_saved_per_year,
        )


class Need(Record):
    """The module counts in which an engine and storage pair is on offer to a locomotive."""

    pair: Kit
    counts: tuple[int, ...]
    module_kwh: float


class Sized(Document):
    """What the fleet's plan needs to know of a duty, beside its row."""

    row: SweptDuty
    job_share: float | None = None
    options: tuple[FleetOption, ...] = ()
    """All that its sizing replayed, and the leanest, which a tight budget may prefer."""
    needs: tuple[Need, ...] = ()
    economics: Economics | None = None
    chance: Chance | None = None
    responses: dict[str, tuple[Response, ...]] = Field(default_factory=dict)
    """Those of the best option of each kind, which stand for any other of that kind."""
    about_duty: tuple[Text, ...] = ()
    """The warnings that hold whatever is done with the locomotive."""
    files: dict[str, str] = Field(default_factory=dict)
    """The digests of its result's files."""

    def untried(self, kits: Sequence[Kit], tried: "Tried") -> list[Kit]:
        """Return the kits that are on offer to this locomotive, and have not been replayed."""
        counts = {need.pair: need.counts for need in self.needs}
        done = {*tried.kits, *(option.kit for option in self.options)}
        return [kit for kit in kits if kit not in done and kit.modules in counts.get(kit.pair, ())]


class Tried(Document):
    """The kits that were tried on a duty, and as options those that can do its job."""

    kits: tuple[Kit, ...] = ()
    options: tuple[FleetOption, ...] = ()


def size_duty(
    files: DutyFiles, blank: SweptDuty, full: bool, render: Render
) -> tuple[Sized, dict[str, bytes]]:
    """Size a duty, and return its row with its result's files. ``blank`` has the row's names."""
    with one_thread():
        try:
            result, table = size_with_table(files.read(), files.study, full)
        except (InfeasibleError, InputError) as error:
            status = "infeasible" if isinstance(error, InfeasibleError) else "error"
            row = blank.derived(status=status, message=with_advice(str(error), blank.name))
            if isinstance(error, NothingFitsError):
                return Sized(row=row), render(no_fit_result(error), blank)
            return Sized(row=row.derived(folder=None)), {}
        trials = Trials(table.problem, table.best_first)
        further = [evaluate(table.problem, plant) for plant in _further_plants(table, result)]
        of_options = {text for option in table.best_first for text in about_option(option)}
        of_verdict = (x for x in result.caveats if x in result.warnings and x not in of_options)
        about_duty = (*result.duty.warnings, *result.baseline.warnings, *of_verdict)
        sized = Sized(
            row=_row(blank, result),
            job_share=table.problem.job_share,
            options=_on_offer([*table.replayed, *further], about_duty),
            needs=[
                Need(pair=kit_of(f.largest).pair, counts=f.counts, module_kwh=storage.module_kwh)
                for f in table.families
                if (storage := f.largest.bank.storage)
            ],
            economics=result.economics,
            chance=result.decision and result.decision.chance,
            responses={option.kind: trials.responses(option) for option in table.best_first},
            about_duty=about_duty,
        )
        return sized, render(result, blank)


def try_kits(files: DutyFiles, sized: Sized, kits: Sequence[Kit], known: Tried) -> Tried:
    """Replay more kits on a duty, for the job that its own options do."""
    with one_thread():
        problem = replace(problem_of(files.read(), files.study), job_share=sized.job_share)
        options = [evaluate(problem, problem.offers.plant_named(kit)) for kit in kits]
        able = _on_offer(options, sized.about_duty)
        return Tried(kits=(*known.kits, *kits), options=known.options + able)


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


def _on_offer(options: Sequence[Option], about_duty: Sequence[str]) -> tuple[FleetOption, ...]:
    """Return the options that a plan may choose. A quote is for one locomotive, so none is."""
    return tuple(
        FleetOption(
            **dict(ranked(one)) | {"money": one.money and one.money.derived(cash_flow=())},
            kit=kit_of(one.plant) if one.plant.bank.storage else None,
            year=one.year,
            warnings=tuple(about_option(one)),
            caveats=tuple(caveats(one.problem, (*about_duty, *about_option(one)), one)),
        )
        for one in options
        if not one.plant.quote and (one.plant.drives_directly or not one.shortfalls)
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
    )
