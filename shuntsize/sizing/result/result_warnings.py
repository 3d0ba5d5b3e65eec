"""The warnings that a sizing adds to those of its duty and its baseline."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

import pandas as pd

from shuntsize.baseline.estimate import Baseline
from shuntsize.duty_cycles.duty import SHIFT_H, DutyCycle
from shuntsize.engine_catalog.engine import Engine
from shuntsize.fuel_models.traction import train_faults
from shuntsize.messages import Message, joined, message
from shuntsize.sizing.decision.findings import Stall, heaviest_mean_kw
from shuntsize.sizing.decision.further_studies import FEWEST_SHIFTS, HoldOut
from shuntsize.sizing.decision.ranking import Decision
from shuntsize.sizing.decision.table import RejectedQuote
from shuntsize.sizing.dispatch.reserve import Readiness, held_kw, job_kwh
from shuntsize.sizing.dispatch.shortfalls import about_requirements
from shuntsize.sizing.economics.option import Option
from shuntsize.sizing.optimisation.highs import Status
from shuntsize.sizing.optimisation.infeasible import about_voltages, battery_miss
from shuntsize.sizing.problem.limits import about_limits
from shuntsize.sizing.problem.plant import Plant
from shuntsize.sizing.problem.problem import TOP_NOTCH_S, Problem
from shuntsize.sizing.result.result import PlantKind
from shuntsize.storage_catalog.storage import Storage
from shuntsize.study.old_engine import published_best_kg_per_kwh
from shuntsize.study.study import Study
from shuntsize.units import SECONDS_PER_HOUR

_WEAK_SHARE_OF_OLD_POWER = 0.5
_COULD_CHANGE_THE_VERDICT = (
    "job_not_met",
    "too_short_to_settle",
    "verdict_close",
    "stops_likely",
    "old_engine_better_than_published",
    "stop_start_on_synthetic_shape",
    "stops_not_logged",
    "duty_under_one_shift",
    "winter_unchecked",
    "coarse_step",
)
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


def about_step(problem: Problem) -> Iterator[str]:
    if problem.is_coarse:
        yield message(
            "coarse_step",
            "The {step:g} s step hides short bursts of work. The fuel that they would add is "
            "estimated, and counted in the year and the money.",
            step=problem.duty.step_s,
        )


def about_entries(study: Study, plants: Sequence[Plant]) -> Iterator[str]:
    """Yield where a study's own entries are spared rules that the built-in ones bear."""
    for key in ("engine", "storage"):
        if key in study.model_fields_set and not getattr(study, key):
            yield message(
                "empty_catalog",
                "The study's list {key} is empty, so the built-in catalog is used. Add entries, or "
                "delete that line.",
                key=key,
            )
    used = {part.id for p in plants for part in (p.gensets.engine, p.bank.storage) if part}
    own: list[Engine | Storage] = [*study.engine, *study.storage]
    for entry in (entry for entry in own if entry.id in used):
        keys = [] if study.levels_assumptions else list(study.rules_left_out(entry))
        if isinstance(entry, Storage) and study.levels_assumptions:
            keys = [key for key in ("cycle_life", "calendar_life_years") if not getattr(entry, key)]
        if keys:
            yield message(
                "rules_left_out",
                "{name} leaves out {keys}, so it is spared what the built-in entries bear. Give "
                "them before you compare it with other hardware.",
                name=entry.id,
                keys=", ".join(keys),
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


def about_design(option: Option, dispatch: pd.DataFrame) -> Iterator[str]:
    """Yield the doubts about the design that the decision rests on."""
    problem, plant, replay = option.problem, option.plant, option.ordinary
    engine, old_kw = plant.gensets.engine, problem.study.locomotive.peak_kw
    yield from about_limits(plant, problem.study)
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
    each_kw = dispatch["engine_kw"].to_numpy() / dispatch["engines_running"].to_numpy().clip(1)
    kw = heaviest_mean_kw(dispatch, each_kw, SECONDS_PER_HOUR)
    if engine and engine.continuous_kw and kw > engine.continuous_kw:
        yield message(
            "above_continuous_rating",
            "In its heaviest hour {engine} gives {mean:,.0f} kW on average, above its continuous "
            "rating of {continuous:,.0f} kW. Ask its maker whether it may.",
            engine=engine.id,
            mean=kw,
            continuous=engine.continuous_kw,
        )
    if engine and problem.controls[0] and any(one.overload for one in option.replays):
        yield message(
            "above_mean_load",
            "With these settings {engine} runs at a mean load of {mean:.0f}% of its rating, and "
            "{allowed:.0f}% is allowed. Lower control.run_kw, or take a larger engine.",
            engine=engine.id,
            mean=100 * max(one.totals.mean_load for one in option.replays),
            allowed=100 * plant.gensets.max_mean_load,
        )
    if plant.bank.modules:
        yield from _about_storage(option)


def about_option(option: Option) -> Iterator[str]:
    """Yield the doubts about an option, whether it wins or not. Like options share their words."""
    if option.problem.job_share is not None and not option.plant.drives_directly:
        yield from _about_job(option)
    if option.kind == "stop_start" and option.problem.duty.synthetic:
        yield message(
            "stop_start_on_synthetic_shape",
            "Stop-start saves in long waits, which a synthetic shape only guesses.",
        )
    best, published = (
        option.plant.gensets.best_kg_per_kwh,
        published_best_kg_per_kwh(option.problem.study.locomotive),
    )
    if option.kind == "old_engine_hybrid" and best < 0.99 * published:
        yield message(
            "old_engine_better_than_published",
            "Today's fuel is so low that the old engine must burn {best:.0f} g/kWh under load, "
            "against a published best of {published:.0f}. Its hybrid relies on that.",
            best=1000 * best,
            published=1000 * published,
        )
    yield from _about_hardware(option)


def _about_hardware(option: Option) -> Iterator[str]:
    winter, plant = option.problem.study.winter, option.plant
    engine, storage = plant.gensets.engine, plant.bank.storage
    best_g_per_kwh = 1000 * plant.gensets.best_kg_per_kwh
    if (
        engine
        and not plant.gensets.is_old
        and not _DIESEL_G_PER_KWH[0] <= best_g_per_kwh <= _DIESEL_G_PER_KWH[1]
    ):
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


def _about_storage(option: Option) -> Iterator[str]:
    problem, plant, replay = option.problem, option.plant, option.ordinary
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
    is_slow = gensets.start_delay_s > problem.study.operation.max_wait_s
    if is_slow and peak_kw > bank.discharge_kw:
        yield message(
            "engine_never_stops",
            "The engine of {design} never stops: its start delay is over operation.max_wait_s, and "
            "storage alone could not carry the duty's peak meanwhile.",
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


def caveats(problem: Problem, warnings: Sequence[str], first: Option) -> Iterator[str]:
    """Yield what could change the verdict, most important first. ``first`` is the best option."""
    by_code = {text.code: text for text in warnings if isinstance(text, Message)}
    if problem.baseline.source == "model":
        yield message(
            "caveat_modelled",
            "Today's fuel comes from a published model, not from measurement.",
        )
    yield from (by_code[code] for code in _COULD_CHANGE_THE_VERDICT if code in by_code)
    if problem.study.winter is None:
        yield message(
            "caveat_no_winter",
            "Winter is not counted. In the cold an engine may not stop without a preheater.",
        )
    economics = problem.study.economics
    if economics.old_engine_years_left is None and first.plant.gensets.is_old:
        yield message(
            "caveat_old_engine_lasts",
            "The old engine is taken to last {years:d} more years.",
            years=economics.years,
        )


def about_stall(stall: Stall | None, duty: DutyCycle) -> Iterator[str]:
    if stall is None:
        return
    sentences = [
        message(
            "demand_unserved",
            "Demand is unserved for {seconds:,.0f} s in all, first at {time:,.0f} s from the "
            "start.",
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


def about_simulation(option: Option) -> Iterator[str]:
    yield from about_requirements(option.shortfalls)
    if option.shortfalls and option.plant.kind == "battery":
        yield from filter(
            None, [battery_miss(option.problem, [option.plant.without_heaters()]).cure]
        )
    is_tuned = option.problem.controls[0] is None and option.plant.bank.modules
    if is_tuned and option.plant.gensets.count and option.problem.job_share is None:
        yield message(
            "reserve_not_for_job",
            "The reserve covers this duty, and not the locomotive's job, and the controller is "
            "tuned for fuel. For the figures that `size` gives an option, add --for-job.",
        )
    if is_tuned and option.plant.gensets.count:
        yield message(
            "control_was_tuned",
            "The controller was tuned on this very duty, its reserve included, so this does not "
            "show how the design copes with work that it has not seen. For that, give a stored "
            "result with --design, or fix the settings under [control].",
        )


def _about_job(option: Option) -> Iterator[str]:
    share = option.share_of_job
    if share < 1 and not option.shortfalls:
        yield message(
            "job_not_met",
            "Nothing that fits does the locomotive's job whenever it comes: the nearest gives "
            "{percent:.0f}% of its power. Allow more room or other hardware, or set a lighter job.",
            percent=int(100 * share),
        )


def about_quotes(rejected: Sequence[RejectedQuote]) -> Iterator[str]:
    for quote in rejected:
        yield message(
            "quote_rejected",
            'The quote "{name}" is left out. {why}',
            name=quote.name,
            why=quote.why,
        )


def about_plant_kinds(kinds: Sequence[PlantKind], problem: Problem) -> Iterator[str]:
    for kind in kinds:
        if kind.battery_miss and problem.work.plugged_in.any():
            opening = message("no_battery_locomotive", "No battery locomotive can do this work.")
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
