"""Replay kits on one locomotive's duty, to learn which can do its job and what each gains."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from pydantic import Field

from shuntsize.engine_catalog.engine import Engine
from shuntsize.errors import InputError
from shuntsize.records import Document, Record, Text
from shuntsize.sizing.decision.chance import Chance
from shuntsize.sizing.dispatch.shortfalls import shortfalls
from shuntsize.sizing.economics.money import Investment, appraise
from shuntsize.sizing.economics.option import investment_in, try_with_best_heaters, year_of
from shuntsize.sizing.problem.limits import buildable_counts, exceeded_limits
from shuntsize.sizing.problem.plant import ROUNDING, Plant
from shuntsize.sizing.problem.problem import Problem, problem_of
from shuntsize.sizing.result.result_warnings import about_hardware, about_recommended
from shuntsize.sizing.threads import one_thread
from shuntsize.storage_catalog.storage import Storage
from shuntsize.study.economics import Economics
from shuntsize.sweeps.cases.case import DutyFiles
from shuntsize.sweeps.result import Kit, Proposal, SweptDuty
from shuntsize.sweeps.resume.digests import digest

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
