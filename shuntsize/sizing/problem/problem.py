"""A sizing problem: a duty and a study, turned into what a plant must do in each season."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypeVar, cast

import numpy as np

from shuntsize.baseline.estimate import Baseline, estimate_baseline
from shuntsize.duty_cycles.duty import Duty, DutyCycle
from shuntsize.duty_cycles.shifts import Shifts
from shuntsize.duty_cycles.synthesis.shifts import as_trace
from shuntsize.fuel_models.locomotives import Locomotive
from shuntsize.fuel_models.traction import train_power_kw
from shuntsize.records import Record
from shuntsize.sizing.problem.offers import Offers
from shuntsize.sizing.problem.outside_power import BrakingOffer, braking_on_offer, with_grid
from shuntsize.sizing.problem.plant import ROUNDING, Plant
from shuntsize.sizing.problem.work import Demand, Work, excerpt, with_bursts, work_of
from shuntsize.study.old_engine import OldEngine, curve_that_burns
from shuntsize.study.plant_tables import StopStart, Winter
from shuntsize.study.study import LOCOMOTIVE_REQUIREMENTS, Control, Requirements, Study
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray

TOP_NOTCH_S = 900.0
"""Assumed. A TEM18DM has been recorded holding 90% of its top notch for 18 minutes."""


class Job(Record):
    source: Literal["peak", "sustained", "train", "top_notch"]
    """The key of `[requirements]` that sets it, or the old locomotive's top notch."""
    traction_kw: float
    duration_s: float


def required_jobs(requirements: Requirements, locomotive: Locomotive) -> tuple[Job, ...]:
    jobs = [
        Job(source="peak", traction_kw=requirements.peak_kw or 0.0, duration_s=0.0),
        Job(
            source="sustained",
            traction_kw=requirements.sustained_kw or 0.0,
            duration_s=requirements.sustained_s or 0.0,
        ),
        *(
            Job(source="train", traction_kw=train_power_kw(locomotive, t), duration_s=t.duration_s)
            for t in requirements.train
        ),
    ]
    return tuple(job for job in jobs if job.traction_kw)


def locomotives_jobs(study: Study) -> tuple[Job, ...]:
    """Return what the recommended design must do whenever it comes.

    That is the study's own requirements or, if it sets none, the old top notch for 15 minutes.
    """
    if study.requirements != Requirements():
        return required_jobs(study.requirements, study.locomotive)
    return (Job(source="top_notch", traction_kw=study.locomotive.peak_kw, duration_s=TOP_NOTCH_S),)


Found = TypeVar("Found")
Power = TypeVar("Power", float, FloatArray)


@dataclass(frozen=True, eq=False)
class Season:
    work: Work
    locomotive: Locomotive
    stop_start: StopStart
    shortest_idle_s: float
    """The stand before a stop, less the half of a coarse step by which it is seen late."""
    share_of_year: float = 1.0
    winter: Winter | None = None
    known: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)
    """Passes over time that were made already, by what they depend on."""

    @property
    def extra_auxiliary_kw(self) -> float:
        return self.winter.extra_auxiliary_kw if self.winter else 0.0

    @cached_property
    def auxiliary_kw(self) -> float:
        """While the locomotive works."""
        return self.locomotive.auxiliary_kw + self.extra_auxiliary_kw

    def demand_kw(self, traction_kw: Power) -> Power:
        return traction_kw / self.locomotive.traction_converter_efficiency + self.auxiliary_kw

    def traction_kw(self, demand_kw: float) -> float:
        efficiency = self.locomotive.traction_converter_efficiency
        return max(0.0, (demand_kw - self.auxiliary_kw) * efficiency)

    def seen_by(self, plant: Plant) -> "Season":
        """Return the season as a plant meets it. The old engine alone needs no converter."""
        return self._without_bus if plant.drives_directly else self

    @cached_property
    def _without_bus(self) -> "Season":
        # The baseline holds the auxiliaries, so standing cannot ask more of them than working.
        own = self.locomotive
        standing_kw = own.standing_auxiliary_kw and min(own.standing_auxiliary_kw, own.auxiliary_kw)
        loads = {"standing_auxiliary_kw": standing_kw, "stopped_auxiliary_kw": 0.0}
        return replace(
            self,
            locomotive=own.derived(traction_converter_efficiency=1.0, **loads),
            winter=self.winter and self.winter.derived(extra_auxiliary_kw=0.0),
        )

    def derated(self, plant: Plant) -> Plant:
        """Return the plant as it works in this season: its heaters off, or its storage cold.

        The old engine alone burns winter's extra fuel, as it does today.
        """
        if self.winter is None:
            return plant.without_heaters()
        if plant.drives_directly and (engine := plant.gensets.engine):
            cold = np.add(engine.fuel_kg_per_h, self.winter.old_extra_fuel_kg_per_h).tolist()
            gensets = replace(plant.gensets, engine=engine.derived(fuel_kg_per_h=tuple(cold)))
            return replace(plant, gensets=gensets)
        if plant.pack_heater:
            return plant
        return replace(plant, bank=plant.bank.in_cold(self.winter.temperature_c))

    def keeps_running(self, plant: Plant) -> bool:
        """Whether only the crew may stop the engines: it is too cold, or nothing is changed."""
        is_too_cold = self.winter and self.winter.keeps_running(plant.gensets.is_old)
        return bool(is_too_cold and not plant.preheater) or plant.action == "keep"

    @cached_property
    def demand(self) -> Demand:
        work, locomotive = self.work, self.locomotive
        demand_kw = self.demand_kw(work.traction_kw)
        if locomotive.standing_auxiliary_kw is not None:
            demand_kw[work.standing] = locomotive.standing_auxiliary_kw + self.extra_auxiliary_kw
        demand_kw[work.parked] = locomotive.stopped_auxiliary_kw
        demand_kw[work.in_gap] = 0.0
        shared = {name: getattr(work, name) for name in Demand._fields if name in Work._fields}
        traction_kw = work.traction_kw / locomotive.traction_converter_efficiency
        shared |= {"demand_kw": demand_kw, "traction_kw": traction_kw}
        return Demand(**shared)

    def excerpt(self, charges: bool = False, brakes: bool = False) -> Demand:
        return self.remembered(
            ("excerpt", charges, brakes), lambda: excerpt(self.demand, charges, brakes)
        )

    def remembered(self, key: object, find: Callable[[], Found]) -> Found:
        """Return what a pass over time finds, making it only once for all that it depends on."""
        if key not in self.known:
            self.known[key] = find()
        return cast(Found, self.known[key])

    @cached_property
    def stoppable_s(self) -> FloatArray:
        """The time in each spell for which an engine without storage may be off."""
        work = self.work
        stood_s = work.stood_s() - self.shortest_idle_s
        return np.where(work.parked, work.duration_s, stood_s.clip(0, work.duration_s))

    @cached_property
    def duration_h(self) -> float:
        """Time in service."""
        return float(self.work.duration_s[~self.work.in_gap].sum()) / SECONDS_PER_HOUR

    @cached_property
    def crew_starts(self) -> int:
        """How often a segment began, or the crew started the old engine again."""
        work = self.work
        return int((work.starts_segment | (~work.parked & np.roll(work.parked, 1))).sum())

    @cached_property
    def peak_demand_kw(self) -> float:
        return float(self.demand.demand_kw.max())

    @cached_property
    def mean_demand_kw(self) -> float:
        return self._mean(self.demand.demand_kw)

    @cached_property
    def mean_braking_kw(self) -> float:
        return self._mean(self.work.braking_kw)

    @cached_property
    def plugged_in_share(self) -> float:
        return self._mean(self.work.plugged_in)

    def _mean(self, channel: FloatArray | BoolArray) -> float:
        return float(np.dot(channel, self.work.duration_s)) / SECONDS_PER_HOUR / self.duration_h


_COARSE_FROM_S = 30.0
_LONG_DUTY_SPELLS = 20_000


@dataclass(frozen=True, eq=False)
class Problem:
    """What a plant must do, and what it may be made of. Make one with `problem_of`."""

    duty: DutyCycle
    study: Study
    shifts: Shifts
    seasons: tuple[Season, ...]
    """Ordinary weather, and then winter if the study has it."""
    offers: Offers
    braking: BrakingOffer | None
    baseline: Baseline
    controls: tuple[Control | None, Control | None]
    """The controller's settings for ordinary weather and for winter, where they are not tuned."""
    job_share: float | None = None
    """Set for options: they do this share of the locomotive's job, and are tuned for their cost."""

    @property
    def ordinary(self) -> Season:
        return self.seasons[0]

    @property
    def work(self) -> Work:
        return self.ordinary.work

    @property
    def is_long(self) -> bool:
        """Whether a pass over the duty is too dear to spend many on what gains little."""
        return self.work.time_s.size > _LONG_DUTY_SPELLS

    @cached_property
    def requirements(self) -> Requirements:
        """The study's requirements. On a synthetic duty, those left out are the locomotive's."""
        given = self.study.requirements
        if not self.duty.synthetic:
            return given
        own = {key: value for key, value in given if value is not None}
        top_kw, usual = self.study.locomotive.peak_kw, LOCOMOTIVE_REQUIREMENTS
        powers = {key: min(getattr(usual, key), top_kw) for key in ("peak_kw", "sustained_kw")}
        return usual.derived(**powers | own)

    @cached_property
    def jobs(self) -> tuple[Job, ...]:
        """What a plant must do from full storage."""
        return required_jobs(self.requirements, self.study.locomotive)

    def control_in(self, season: Season) -> Control | None:
        return self.controls[season.winter is not None]

    @cached_property
    def standby_jobs(self) -> tuple[Job, ...]:
        """What an option must also do whenever it comes: from the reserve, with its engines off."""
        share = self.job_share
        jobs = locomotives_jobs(self.study) if share else ()
        return tuple(job.derived(traction_kw=job.traction_kw * (share or 0.0)) for job in jobs)

    @property
    def is_coarse(self) -> bool:
        """Whether the step is long enough to hide bursts of work."""
        return self.duty.step_s >= _COARSE_FROM_S

    def with_bursts(self, season: Season) -> Season:
        """Return a season as a fine recording would probably show it, up to the heaviest job."""

        def rough() -> Season:
            jobs_kw = [job.traction_kw for job in locomotives_jobs(self.study)]
            top_kw = max(float(season.work.traction_kw.max()), *jobs_kw, 1.0)
            work = with_bursts(season.work, self.duty.step_s, top_kw)
            rule = season.stop_start.derived(idle_before_stop_s=season.shortest_idle_s)
            return replace(season, work=work, stop_start=rule)

        return season.remembered("bursts", rough) if self.is_coarse else season

    def for_job(self, share: float = 1.0) -> "Problem":
        """Return the problem that options solve, with the powers of the job scaled."""
        return replace(self, job_share=share if share == 1 else share * (1 - ROUNDING))

    def varied(self, table: str, **values: float | None) -> "Problem":
        """Return this problem with other values in `[limits]` or `[locomotive]`."""
        changed = getattr(self.study, table).derived(**values)
        problem = replace(self, study=self.study.derived(**{table: changed}))
        return problem._with_seasons(locomotive=changed) if table == "locomotive" else problem

    def with_work(self, work: Work) -> "Problem":
        return self._with_seasons(work=work)

    def with_baseline(self, fuel_kg: float) -> "Problem":
        """Return this problem with an old engine that burns so much on its work."""
        baseline = self.baseline.derived(fuel_kg=fuel_kg)
        old = _old_engine(self.study, baseline, self.work)
        return replace(self, baseline=baseline, offers=replace(self.offers, old_engine=old))

    def old_fuel_kg(self) -> FloatArray:
        """Return what the old locomotive burns in each spell."""
        work, curve = self.work, self.offers.old_engine.fuel_curve
        output_kw = work.traction_kw + self.study.locomotive.auxiliary_kw
        return curve.burned_kg(output_kw, work.duration_s * ~work.parked)

    def _with_seasons(self, **changes: object) -> "Problem":
        seasons = tuple(replace(season, **changes) for season in self.seasons)  # type: ignore[arg-type]
        return replace(self, seasons=seasons)


def problem_of(duty: Duty, study: Study | None) -> Problem:
    duty, study = (study or Study()).for_duty(duty)
    trace = as_trace(duty, study.locomotive, study.synthesis)
    shifts, baseline = Shifts.of(trace), estimate_baseline(trace, study)
    braking_kw, braking = None, None
    if study.braking:
        braking_kw, braking = braking_on_offer(trace, study.locomotive, study.braking)
    work = work_of(trace, braking_kw, shifts.first_sample)
    if study.charging:
        work = with_grid(work, trace, study.charging)
    cold_share = study.winter.share_of_year if study.winter else 0.0
    hidden_s = trace.step_s / 2 if trace.step_s >= _COARSE_FROM_S else 0.0
    idle_s = max(study.stop_start.idle_before_stop_s - hidden_s, 0.0)
    seasons = [Season(work, study.locomotive, study.stop_start, idle_s, 1 - cold_share)]
    if study.winter:
        seasons.append(replace(seasons[0], share_of_year=cold_share, winter=study.winter))
    offers = Offers.of(study, _old_engine(study, baseline, work))
    controls = (study.control, study.control)
    return Problem(trace, study, shifts, tuple(seasons), offers, braking, baseline, controls)


def _old_engine(study: Study, baseline: Baseline, work: Work) -> OldEngine:
    assert baseline.old_engine is not None
    running_s, shape = work.duration_s * ~work.parked, baseline.old_engine.curve
    curve = curve_that_burns(baseline.fuel_kg, shape, study.locomotive, work.traction_kw, running_s)
    return study.old_engine_with(curve)
