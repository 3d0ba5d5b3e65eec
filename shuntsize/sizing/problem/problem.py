"""A sizing problem: a duty and a study, turned into what a plant must do in each season."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypeVar

import numpy as np

from shuntsize.duty_cycles.duty import Duty, DutyCycle
from shuntsize.duty_cycles.shifts import Shifts
from shuntsize.duty_cycles.synthesis.shifts import as_trace
from shuntsize.fuel_models.locomotives import Locomotive
from shuntsize.fuel_models.traction import train_power_kw
from shuntsize.records import Record
from shuntsize.sizing.problem.offers import Offers
from shuntsize.sizing.problem.outside_power import BrakingOffer, braking_on_offer, with_grid
from shuntsize.sizing.problem.plant import Plant
from shuntsize.sizing.problem.work import Demand, Work, excerpt, work_of
from shuntsize.study.plant_tables import Winter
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


Power = TypeVar("Power", float, FloatArray)


@dataclass(frozen=True, eq=False)
class Season:
    work: Work
    locomotive: Locomotive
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

    def derated(self, plant: Plant) -> Plant:
        """Return the plant as it works in this season: its heaters off, or its storage cold."""
        if self.winter is None:
            return plant.without_heaters()
        if plant.pack_heater:
            return plant
        return replace(plant, bank=plant.bank.in_cold(self.winter.temperature_c))

    def keeps_running(self, plant: Plant) -> bool:
        """Whether it is too cold for this plant's engines to stop."""
        return bool(self.winter and self.winter.keeps_engines_running and not plant.preheater)

    @cached_property
    def demand(self) -> Demand:
        work, locomotive = self.work, self.locomotive
        demand_kw = self.demand_kw(work.traction_kw)
        if locomotive.standing_auxiliary_kw is not None:
            demand_kw[work.standing] = locomotive.standing_auxiliary_kw + self.extra_auxiliary_kw
        demand_kw[work.parked] = locomotive.stopped_auxiliary_kw
        demand_kw[work.in_gap] = 0.0
        shared = {name: getattr(work, name) for name in Demand._fields if name in Work._fields}
        return Demand(demand_kw=demand_kw, **shared)

    @cached_property
    def excerpt(self) -> Demand:
        return excerpt(self.demand)

    @cached_property
    def duration_h(self) -> float:
        """Time in service."""
        return float(self.work.duration_s[~self.work.in_gap].sum()) / SECONDS_PER_HOUR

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
    controls: tuple[Control | None, Control | None]
    """The controller's settings for ordinary weather and for winter, where they are not tuned."""
    standby_jobs: tuple[Job, ...] = ()
    """What a plant must also do whenever it comes: from the reserve, with its engines off."""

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
        return LOCOMOTIVE_REQUIREMENTS.derived(**own)

    @cached_property
    def jobs(self) -> tuple[Job, ...]:
        """What a plant must do from full storage."""
        return required_jobs(self.requirements, self.study.locomotive)

    def control_in(self, season: Season) -> Control | None:
        return self.controls[season.winter is not None]

    def on_standby(self, share: float = 1.0) -> "Problem":
        """Return the recommended design's problem, with the powers of its jobs scaled."""
        jobs = tuple(
            job.derived(traction_kw=job.traction_kw * share) for job in locomotives_jobs(self.study)
        )
        return replace(self, standby_jobs=jobs)

    def varied(self, table: str, **values: float | None) -> "Problem":
        """Return this problem with other values in `[economics]`, `[limits]` or `[locomotive]`."""
        changed = getattr(self.study, table).derived(**values)
        problem = replace(self, study=self.study.derived(**{table: changed}))
        return problem._with_seasons(locomotive=changed) if table == "locomotive" else problem

    def with_work(self, work: Work) -> "Problem":
        return self._with_seasons(work=work)

    def _with_seasons(self, **changes: object) -> "Problem":
        seasons = tuple(replace(season, **changes) for season in self.seasons)  # type: ignore[arg-type]
        return replace(self, seasons=seasons)


def problem_of(duty: Duty, study: Study | None) -> Problem:
    duty, study = (study or Study()).for_duty(duty)
    trace = as_trace(duty, study.locomotive, study.synthesis)
    shifts, offers = Shifts.of(trace), Offers.of(study)
    braking_kw, braking = None, None
    if study.braking:
        braking_kw, braking = braking_on_offer(trace, study.locomotive, study.braking)
    work = work_of(trace, braking_kw, shifts.first_sample)
    if study.charging:
        work = with_grid(work, trace, study.charging)
    cold_share = study.winter.share_of_year if study.winter else 0.0
    seasons = [Season(work, study.locomotive, 1 - cold_share)]
    if study.winter:
        seasons.append(Season(work, study.locomotive, cold_share, study.winter))
    return Problem(trace, study, shifts, tuple(seasons), offers, braking, (study.control,) * 2)
