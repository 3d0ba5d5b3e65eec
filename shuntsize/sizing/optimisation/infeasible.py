"""Saying why nothing fits: what binds, by how much, and what would be enough."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace

from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.errors import InfeasibleError
from shuntsize.messages import joined, message
from shuntsize.records import Record, Text
from shuntsize.sizing.dispatch.reserve import deficits, hardest_stretch
from shuntsize.sizing.dispatch.shortfalls import Shortfall, about_requirements, shortfalls
from shuntsize.sizing.economics.option import Option
from shuntsize.sizing.optimisation.families import (
    Family,
    able_families,
    families_that_fit,
    families_up_to,
    fitting_families,
)
from shuntsize.sizing.problem.limits import (
    MOST_MODULES,
    LimitUse,
    exceeded_limits,
    limit_uses,
    string_lengths,
)
from shuntsize.sizing.problem.plant import Plant, PlantName
from shuntsize.sizing.problem.problem import Problem
from shuntsize.units import SECONDS_PER_HOUR


class Misfit(Record):
    """Why no design does the job, and what to change."""

    nearest: PlantName | None
    """The design that fits and comes nearest to the job; None if not even an engine fits."""
    shortfalls: tuple[Text, ...]
    would_fit: PlantName | None = None
    """The design that does the job with the least extra room; None if room would not help."""
    limits: tuple[LimitUse, ...] = ()
    """The limits that it exceeds."""
    advice: tuple[Text, ...] = ()


class NothingFitsError(InfeasibleError):
    """An `InfeasibleError` that carries its findings as values too."""

    duty: DutyCycle
    misfit: Misfit


def nothing_fits(problem: Problem) -> NothingFitsError:
    opening = message("no_fit_opening", "No design can do the job within the limits.")
    nearest, broken = nearest_miss(problem, [o.largest for o in fitting_families(problem)])
    causes = [*map(str, broken)]
    if problem.requirements != problem.study.requirements and any(
        miss.rule.startswith("required") for miss in broken
    ):
        causes.append(
            message(
                "no_fit_synthetic",
                "The duty is synthetic, so [requirements] that are left out are the locomotive's.",
            )
        )
    found = (
        message("no_fit_nearest", "The nearest that fits is {design}:", design=nearest)
        if nearest
        else message("no_fit_no_engine", "No engine fits, even without storage.")
    )
    roomy = min(
        (family.plant(0) for family in _able_with_any_room(problem)),
        key=lambda plant: sorted(u.share for u in limit_uses(plant, problem.study))[::-1],
        default=None,
    )
    advice = (
        _more_room(problem, roomy) if roomy else _more_than_room(problem),
        *about_requirements(broken),
        *_in_the_cold(problem),
        *about_voltages(problem),
    )
    return _error(
        problem,
        joined([opening, joined([found, *causes], "\n  "), *advice], "\n"),
        Misfit(
            nearest=nearest and nearest.named(PlantName),
            shortfalls=causes,
            would_fit=roomy and roomy.named(PlantName),
            limits=exceeded_limits(roomy, problem.study) if roomy else (),
            advice=advice,
        ),
    )


def control_fails(options: Sequence[Option]) -> NothingFitsError:
    nearest = min(options, key=lambda option: sum(miss.needed for miss in option.shortfalls))
    causes = [*map(str, nearest.shortfalls)]
    found = message(
        "no_fit_control",
        "No design does the duty with the settings of [control]. The nearest is {design}:",
        design=nearest.plant,
    )
    advice = message(
        "no_fit_control_advice",
        "Raise control.reserve_kwh, set control.keep_running = 1, or remove [control] to have the "
        "settings tuned.",
    )
    misfit = Misfit(nearest=nearest.plant.named(PlantName), shortfalls=causes, advice=[advice])
    return _error(nearest.problem, joined([found, *causes, advice]), misfit)


def nearest_miss(problem: Problem, plants: Sequence[Plant]) -> tuple[Plant | None, list[Shortfall]]:
    """Return the plant that falls least short, and how it does."""

    def distance(miss: tuple[Plant | None, list[Shortfall]]) -> tuple[float, float]:
        shares = (1 - one.available / (one.needed or 1.0) for one in miss[1])
        return sum(shares), sum(one.needed - one.available for one in miss[1])

    misses: list[tuple[Plant | None, list[Shortfall]]]
    misses = list(zip(plants, shortfalls(problem, plants), strict=True))
    return min(misses, key=distance, default=(None, []))


def about_voltages(problem: Problem) -> Iterator[str]:
    lengths = {one.id: string_lengths(one, problem.study) for one in problem.offers.storages}
    if names := [name for name, found in lengths.items() if found is not None and not found]:
        yield message(
            "no_string_in_range",
            "No string of {storage} stays within locomotive.dc_link_v from empty to full, so that "
            "storage is left out. Widen the range, or check the modules' volts.",
            storage=", ".join(names),
        )


def _error(problem: Problem, text: str, misfit: Misfit) -> NothingFitsError:
    error = NothingFitsError(text)
    error.duty, error.misfit = problem.duty, misfit
    return error


def _able_with_any_room(problem: Problem) -> list[Family]:
    plants = list(problem.offers.plants())
    return able_families(problem, families_up_to(problem, plants, lambda _: MOST_MODULES))


def _more_room(problem: Problem, plant: Plant) -> str:
    lines = [
        message(
            "no_fit_more_room",
            "The least extra room that would be enough, for {design}:",
            design=plant,
        )
    ]
    for use in exceeded_limits(plant, problem.study):
        enough = math.ceil(round(use.used * 1000, 6)) / 1000
        lines.append(
            message(
                "no_fit_limit_binds",
                "limits.{limit} binds: raise it from {allowed:.10g} to {enough:.10g} ({more:.6g} "
                "more).",
                limit=use.limit,
                allowed=use.allowed,
                enough=enough,
                more=enough - use.allowed,
            )
        )
    return joined(lines, "\n  ")


def _more_than_room(problem: Problem) -> str:
    """Name what no room would cure: modules that are too small, the cold, or a weak engine."""
    offers, most_kw = problem.offers, max((job.traction_kw for job in problem.jobs), default=0.0)
    alone_kw = max(max(s.peak_demand_kw, s.demand_kw(most_kw)) for s in problem.seasons)
    ratings = ("module_kwh", "module_charge_kw", "module_discharge_kw")
    for times in (10, 1000, MOST_MODULES):
        grouped = tuple(
            one.derived(**{key: getattr(one, key) * times for key in ratings})
            for one in offers.storages
        )
        if _able_with_any_room(replace(problem, offers=replace(offers, storages=grouped))):
            return message(
                "no_fit_too_many_modules",
                "It would take more than the {most:,d} modules that a design may have. Check the "
                "units of [[storage]], or describe {times:,d} of its modules as one.",
                most=MOST_MODULES,
                times=times,
            )
    if _able_with_any_room(replace(problem, seasons=problem.seasons[:1])):
        return message(
            "no_fit_cold",
            "The cold is the cause: in ordinary weather enough storage would do. Add storage that "
            "charges in the cold, or an engine of {alone:,d} kW, which needs none.",
            alone=math.ceil(alone_kw),
        )
    return message(
        "no_fit_weak_engine",
        "No amount of storage would help. The strongest engine gives {strongest:,.1f} kW. Add one "
        "above the mean demand of {mean:,.1f} kW plus storage losses; {alone:,d} kW would do the "
        "job without storage.",
        strongest=max(engine.rated_kw for engine in offers.engines),
        mean=max(season.mean_demand_kw for season in problem.seasons),
        alone=math.ceil(alone_kw),
    )


def _in_the_cold(problem: Problem) -> Iterator[str]:
    winter = problem.offers.winter
    if winter is None or winter.heated_pack:
        return
    offers = replace(problem.offers, winter=winter.derived(heated_pack=True))
    heated = replace(problem, offers=offers)
    if able_families(heated, fitting_families(heated)):
        yield message(
            "no_fit_heat_the_pack",
            "With a heated pack a design fits as it is: set heated_pack = true under [winter].",
        )


_ENERGY_RULES = ("duty_energy", "not_refilled")
_CHARGER_STEP_KW = 10


class BatteryMiss(Record):
    """Times are from the duty's first sample. A stretch may run from its end into its beginning."""

    nearest: PlantName | None = None
    stretch_s: tuple[float, float] | None = None
    charger_kw: float | None = None
    """The least charger with which the stands that the duty has would do."""
    extra_stand_s: float | None = None
    """A stand within the stretch that would make up what it lacks, with the wait to plug in."""
    cure: Text | None = None
    why: Text
    """All of the above, in sentences."""


def why_no_battery(problem: Problem) -> BatteryMiss:
    plants = [plant for plant in problem.offers.plants() if plant.kind == "battery"]
    return battery_miss(problem, [family.largest for family in families_that_fit(problem, plants)])


def battery_miss(problem: Problem, largest: Sequence[Plant]) -> BatteryMiss:
    """Explain the failure of the one among these battery locomotives that is easiest to cure."""
    strong = [
        plant
        for plant, broken in zip(largest, shortfalls(problem, largest), strict=True)
        if all(miss.rule in _ENERGY_RULES for miss in broken)
    ]
    charger_kw = {plant: kw for plant in strong if (kw := _enough_charger_kw(problem, plant))}
    weakest = [min(charger_kw, key=charger_kw.__getitem__)] if charger_kw else None
    plant, broken = nearest_miss(problem, weakest or strong or largest)
    if plant is None or plant.charger is None or not broken:
        return BatteryMiss(why=message("battery_none", "No storage on offer can work alone here."))
    opening = message("battery_nearest", "The nearest is {design}.", design=plant)
    if plant not in strong:
        return BatteryMiss(nearest=plant.named(PlantName), why=joined([opening, *map(str, broken)]))

    miss = max(broken, key=lambda one: one.needed - one.available)
    season = problem.seasons[miss.in_winter]
    derated, work = season.derated(problem.offers.packs_for_winter(plant)[0]), problem.work
    (deficit,) = deficits(season, [derated])
    first, last = hardest_stretch(season, derated, repeated=not deficit.drift_kwh)
    stretch_s = float(work.time_s[first]), float(work.time_s[last] + work.duration_s[last])
    charging_kw = min(plant.grid_kw - season.auxiliary_kw, derated.bank.charge_kw)
    stand_s = None
    if charging_kw > 0:
        hours = (miss.needed - miss.available) / (charging_kw * derated.bank.efficiency)
        stand_s = plant.charger.after_standing_s * (1 + season.auxiliary_kw / charging_kw)
        stand_s += hours * SECONDS_PER_HOUR
    cure = joined(_cures(stretch_s, charger_kw.get(plant), stand_s))
    return BatteryMiss(
        nearest=plant.named(PlantName),
        stretch_s=stretch_s,
        charger_kw=charger_kw.get(plant),
        extra_stand_s=stand_s,
        cure=cure,
        why=joined([opening, str(miss), cure]),
    )


def _enough_charger_kw(problem: Problem, plant: Plant) -> float | None:
    def is_enough(power_kw: int) -> bool:
        charger = plant.charger and plant.charger.derived(power_kw=power_kw)
        return not shortfalls(problem, [replace(plant, charger=charger)])[0]

    most_kw = plant.bank.charge_kw + max(season.peak_demand_kw for season in problem.seasons)
    powers_kw = range(_CHARGER_STEP_KW, math.ceil(most_kw) + _CHARGER_STEP_KW, _CHARGER_STEP_KW)
    first = bisect_left(powers_kw, True, key=is_enough)
    return float(powers_kw[first]) if first < len(powers_kw) else None


def _cures(
    stretch_s: tuple[float, float], charger_kw: float | None, stand_s: float | None
) -> list[str]:
    hours = {"start": stretch_s[0] / SECONDS_PER_HOUR, "end": stretch_s[1] / SECONDS_PER_HOUR}
    cures = [
        message(
            "battery_stretch",
            "What defeats it is the stretch from hour {start:,.1f} to hour {end:,.1f} of the duty.",
            **hours,
        )
        if stretch_s[0] < stretch_s[1]
        else message(
            "battery_stretch_into_repeat",
            "What defeats it is the stretch from hour {start:,.1f} of the duty to hour {end:,.1f} "
            "of its repeat.",
            **hours,
        ),
        message("battery_charger", "A charger of {kw:,.0f} kW would cure that.", kw=charger_kw)
        if charger_kw
        else message("battery_no_charger", "No charger would cure that on these stands."),
    ]
    if stand_s:
        cures.append(
            message(
                "battery_stand",
                "With the study's charger it needs a further stand of at least {minutes:,d} "
                "minutes there.",
                minutes=math.ceil(stand_s / 60),
            )
        )
    return cures
