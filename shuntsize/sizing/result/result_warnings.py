"""The warnings that a sizing adds to those of its duty and its baseline."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

import pandas as pd

from shuntsize.baseline.estimate import Baseline
from shuntsize.duty_cycles.duty import SHIFT_H, DutyCycle
from shuntsize.fuel_models.traction import train_faults
from shuntsize.messages import joined, message
from shuntsize.sizing.decision.findings import Stall, heaviest_hour_kw
from shuntsize.sizing.decision.further_studies import FEWEST_SHIFTS, HoldOut
from shuntsize.sizing.decision.ranking import Decision
from shuntsize.sizing.dispatch.replay import Trial
from shuntsize.sizing.dispatch.reserve import Readiness, held_kw, job_kwh
from shuntsize.sizing.dispatch.shortfalls import about_requirements, shortfalls
from shuntsize.sizing.optimisation.highs import Status
from shuntsize.sizing.optimisation.infeasible import about_voltages, battery_miss
from shuntsize.sizing.optimisation.recommended import share_of_job
from shuntsize.sizing.problem.limits import LIMIT_NAMES, exceeded_limits
from shuntsize.sizing.problem.problem import TOP_NOTCH_S, Problem
from shuntsize.sizing.result.result import PlantKind
from shuntsize.units import SECONDS_PER_HOUR

_WEAK_SHARE_OF_OLD_POWER = 0.5
_WHOLE_SHIFT = 0.9
"""A recorded shift lacks the minutes of the handover."""
_FEWEST_STEPS_OF_STORAGE = 2
_DEAREST_FUEL_USD_PER_KG = 10.0
_DIESEL_G_PER_KWH = (150.0, 500.0)


def about_problem(problem: Problem) -> Iterator[str]:
    economics = problem.study.economics
    if not problem.offers.are_priced:
        yield message(
            "unpriced_catalog",
            "Some catalog entries have no price, so designs are not ranked by money. Give every "
            "engine a price and every storage type a module_price.",
        )
    elif economics.currency == "USD" and economics.fuel_price_per_kg > _DEAREST_FUEL_USD_PER_KG:
        yield message(
            "fuel_price_not_dollars",
            "A fuel price of {price:g} per kg does not look like US dollars, which the default "
            "prices are in. Set economics.currency and economics.currency_per_usd.",
            price=economics.fuel_price_per_kg,
        )
    if problem.duty.duration_h < SHIFT_H * _WHOLE_SHIFT:
        yield message(
            "duty_under_one_shift",
            "The duty is only {hours:.2g} h long, less than one shift. The design and the yearly "
            "figures hold only if it is typical.",
            hours=problem.duty.duration_h,
        )


def about_offers(problem: Problem) -> Iterator[str]:
    study = problem.study
    yield from about_voltages(problem)
    for train in study.requirements.train:
        yield from train_faults(study.locomotive, train)
    if study.charging and not problem.work.plugged_in.any():
        yield message(
            "no_stand_to_charge",
            "Nothing can charge: the duty never stands for {seconds:,.0f} s at a time when "
            "[charging] allows it. Standing means that power and speed are exactly 0.",
            seconds=study.charging.after_standing_s,
        )
    if problem.braking and problem.braking.estimated:
        yield message(
            "braking_is_estimated",
            "Braking power is an estimate from speed, on level track, with {trailing:,.0f} t "
            "behind the locomotive. Log it as braking_kw to be sure.",
            trailing=study.braking.trailing_mass_t if study.braking else 0.0,
        )


def about_design(trial: Trial, dispatch: pd.DataFrame) -> Iterator[str]:
    """Yield the doubts about the design that the decision rests on."""
    problem, plant, replay = trial.problem, trial.plant, trial.ordinary
    engine, old_kw = plant.gensets.engine, problem.study.locomotive.peak_kw
    for use in exceeded_limits(plant, problem.study.limits):
        yield message(
            "exceeds_limit",
            "{design} is over the limit on {name}: it takes {used:,g} of {allowed:,g} {unit}. If "
            "there is more room, raise limits.{limit} in the study.",
            design=plant,
            name=LIMIT_NAMES[use.limit],
            unit=use.unit,
            **use.model_dump(),
        )
    from_full_kw = held_kw(replay.season, replay.plant, TOP_NOTCH_S, Readiness.best(plant))
    has_job = problem.jobs or problem.standby_jobs
    if from_full_kw < _WEAK_SHARE_OF_OLD_POWER * old_kw and not has_job:
        yield message(
            "weaker_than_old",
            "{design} can do much less than the old locomotive: it holds {held:.0f} kW for 15 "
            "minutes, against {old:.0f} kW. If the duty lacks the heaviest job, set "
            "[requirements].",
            design=plant,
            held=from_full_kw,
            old=old_kw,
        )
    if (
        engine
        and engine.continuous_kw
        and (kw := heaviest_hour_kw(dispatch)) > engine.continuous_kw
    ):
        yield message(
            "above_continuous_rating",
            "In its heaviest hour {engine} gives {mean:,.0f} kW on average, above its continuous "
            "rating of {continuous:,.0f} kW. Ask its maker whether it may.",
            engine=engine.id,
            mean=kw,
            continuous=engine.continuous_kw,
        )
    if plant.bank.modules:
        yield from _about_storage(trial)


def about_hardware(trial: Trial) -> Iterator[str]:
    """Yield the doubts about a design's catalog entries. Designs that share one share its words."""
    winter, plant = trial.problem.study.winter, trial.plant
    engine, storage = plant.gensets.engine, plant.bank.storage
    best_g_per_kwh = 1000 * plant.gensets.best_kg_per_kwh
    if engine and not _DIESEL_G_PER_KWH[0] <= best_g_per_kwh <= _DIESEL_G_PER_KWH[1]:
        yield message(
            "unlikely_engine_fuel",
            "The engine {engine} burns {best:.4g} g/kWh at best, which is unlike any diesel. Check "
            "that its fuel_kg_per_h is in kg an hour.",
            engine=engine.id,
            best=best_g_per_kwh,
        )
    if engine and engine.caveat:
        yield engine.caveat
    if storage is None:
        return
    if storage.caveat:
        yield storage.caveat
    if winter and not (plant.pack_heater or storage.has_data_at(winter.temperature_c)):
        yield message(
            "winter_unchecked",
            "Winter is unchecked for {storage}, which has no data at {temperature:g} °C. Give its "
            "cold_temperature_c and the fractions that go with it.",
            storage=storage.id,
            temperature=winter.temperature_c,
        )


def _about_storage(trial: Trial) -> Iterator[str]:
    problem, plant, replay = trial.problem, trial.plant, trial.ordinary
    gensets, bank, reserve_kwh = plant.gensets, plant.bank, replay.settings.reserve_kwh
    jobs_kwh = (job_kwh(replay.season, replay.plant, job, gensets.count) for job in problem.jobs)
    needed_kwh = max(jobs_kwh, default=0.0)
    if reserve_kwh < needed_kwh <= bank.usable_kwh and not problem.standby_jobs:
        yield message(
            "sustained_only_when_charged",
            "{design} meets the sustained requirement only when well charged: the job takes "
            "{needed:.1f} kWh, and storage may be down to {reserve:.1f} kWh when it comes.",
            design=plant,
            needed=needed_kwh,
            reserve=reserve_kwh,
        )
    peak_kw = replay.season.peak_demand_kw
    if gensets.start_delay_s and peak_kw > bank.discharge_kw and replay.settings.keep_running:
        yield message(
            "engine_never_stops",
            "The engine of {design} never stops, because storage alone could not carry the duty's "
            "peak during the start delay.",
            design=plant,
        )
    step_s = problem.duty.step_s
    if bank.usable_kwh * SECONDS_PER_HOUR < _FEWEST_STEPS_OF_STORAGE * step_s * peak_kw:
        yield message(
            "step_too_coarse",
            "The {step:g} s step is too coarse for {design}: the duty's peak would empty its "
            "storage within two samples, and peaks between samples are not seen. Record a finer "
            "trace, or set [requirements].",
            step=step_s,
            design=plant,
        )


def about_decision(decision: Decision | None, duty: DutyCycle, baseline: Baseline) -> Iterator[str]:
    if decision is None:
        return
    if decision.shifts_to_settle:
        yield message(
            "too_short_to_settle",
            "The duty is too short to settle the verdict: the old locomotive burned {low:,.0f} to "
            "{high:,.0f} kg, and the best choice changes within that range. About {shifts:d} "
            "shifts would settle it.",
            low=baseline.low_kg,
            high=baseline.high_kg,
            shifts=decision.shifts_to_settle,
        )
    elif not decision.settled and baseline.source != "model":
        yield message(
            "verdict_close",
            "The verdict is close: the old locomotive burned {low:,.0f} to {high:,.0f} kg, and "
            "the best choice changes within that range.",
            low=baseline.low_kg,
            high=baseline.high_kg,
        )
    if decision.action == "stop_start":
        yield message(
            "stop_start_costs_left_out",
            "The value of stop-start leaves out the delay of each restart, the wear of its "
            "starts, and the battery that the auxiliaries need meanwhile.",
        )
    if decision.action == "stop_start" and duty.synthetic:
        yield message(
            "stop_start_on_synthetic_shape",
            "Stop-start saves in long waits, which a synthetic shape only guesses.",
        )


def about_stall(stall: Stall | None, duty: DutyCycle) -> Iterator[str]:
    if stall is None:
        return
    sentences = [
        message(
            "demand_unserved",
            "Demand is unserved for {seconds:.0f} s in all, first at {time:.0f} s from the start.",
            seconds=stall.duration_s,
            time=stall.first_s,
        )
    ]
    if duty.started_at:
        moment = duty.started_at + timedelta(seconds=stall.first_s)
        clock = f"{moment:%H:%M}" if duty.started_at.year == 1970 else f"{moment:%Y-%m-%d %H:%M}"
        sentences.append(message("stall_clock", "By the recorder's clock: {clock}.", clock=clock))
    sentences.append(
        message(
            "stall_power",
            "At worst the driver asks for {asked:,.0f} kW and gets {given:,.0f} kW.",
            asked=stall.asked_kw,
            given=stall.given_kw,
        )
    )
    sentences.append(
        message("stall_stranded", "With nothing to draw on, the locomotive is stranded.")
        if stall.minutes_late is None
        else message(
            "stall_late",
            "The work would end about {minutes:,.1f} minutes late.",
            minutes=stall.minutes_late,
        )
    )
    yield joined(sentences)


def about_simulation(trial: Trial) -> Iterator[str]:
    yield from about_requirements(trial.shortfalls)
    if trial.shortfalls and trial.plant.kind == "battery":
        yield from filter(None, [battery_miss(trial.problem, [trial.plant.without_heaters()]).cure])
    if trial.problem.controls[0] is None and trial.plant.bank.modules and trial.plant.gensets.count:
        yield message(
            "control_was_tuned",
            "The controller was tuned on this very duty, its reserve included, so this does not "
            "show how the design copes with work that it has not seen. For that, give a stored "
            "result with --design, or fix the settings under [control].",
        )


def about_recommended(trial: Trial) -> Iterator[str]:
    share = share_of_job(trial.problem, trial.replays)
    if share < 1:
        lacking = shortfalls(trial.problem.on_standby(), [trial.plant])[0]
        opening = message(
            "job_not_met",
            "Nothing that fits does the locomotive's job whenever it comes. The recommended design "
            "comes nearest, with {percent:.0f}% of its power.",
            percent=int(100 * share),
        )
        advice = message(
            "job_not_met_advice", "Allow more room or other hardware, or set a lighter job."
        )
        yield joined([opening, *map(str, lacking[:1]), advice])


def about_plant_kinds(kinds: Sequence[PlantKind], problem: Problem) -> Iterator[str]:
    for kind in kinds:
        if kind.battery_miss and problem.work.plugged_in.any():
            opening = message("no_battery_locomotive", "No battery locomotive can do this duty.")
            yield joined([opening, kind.battery_miss.why])


def about_solver(status: Status) -> Iterator[str]:
    if status == "time_limit":
        yield message(
            "solver_time_limit",
            "The solver hit its time limit, so the lower bound may be weaker than it could be. The "
            "design still comes from replays. Raise solver.time_limit_s.",
        )
    elif status != "optimal":
        yield message(
            "solver_failed",
            "The solver found no optimum, so the lower bound may be weaker than it could be. The "
            "design still comes from replays. Check the catalogs for extreme figures.",
        )


def about_hold_out(test: HoldOut | None, shifts: int) -> Iterator[str]:
    if test is None and shifts >= FEWEST_SHIFTS:
        yield message(
            "earlier_shifts_not_repeatable",
            "No design could repeat the earlier shifts on their own, so later ones were not "
            "tested. The design relies on the lighter later shifts to recover.",
        )
    if test is not None and test.unserved_kwh:
        yield message(
            "later_shifts_unserved",
            "Sized on the earlier shifts alone, the design leaves {energy:.1f} kWh unserved in the "
            "later ones, first in shift {shift}. Record more shifts, or raise [requirements].",
            energy=test.unserved_kwh,
            shift=test.first_short_shift,
        )
