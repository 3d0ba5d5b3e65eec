"""Behind the sheet to sign: the money, the design, its specification and the evidence."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from shuntsize.reports.summary import names
from shuntsize.reports.summary.figures import (
    FIGURES_OF,
    OPTION,
    Grid,
    Section,
    by_figure,
    by_subject,
)
from shuntsize.reports.summary.names import named, plant_in_words
from shuntsize.reports.summary.sheet import Sheet
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.decision.findings import Shift
from shuntsize.sizing.decision.neighbours import Point
from shuntsize.sizing.problem.problem import Job
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.result import Result

Sections = Iterator[Section]


class Replayed(NamedTuple):
    """The one design that is shown over time and shift by shift."""

    design: Design
    dispatch: pd.DataFrame | None
    shifts: tuple[Shift, ...]
    deciding_shift: Shift | None


def replayed(result: Result) -> Replayed:
    """Return the recommended design; of a simulation or an older result, its ``design``."""
    design, dispatch = result.design, result.dispatch
    if result.recommendation:
        design, dispatch = result.recommended, result.recommended_dispatch
    holder = result.recommendation or result
    deciding = dict(enumerate(holder.shifts)).get(holder.deciding_shift or 0)
    return Replayed(design, dispatch, holder.shifts, deciding)


def behind_the_sheet(sheet: Sheet) -> list[Section]:
    return [part for part in (*money(sheet), *design(sheet), *evidence(sheet)) if part.has_facts]


def money(sheet: Sheet) -> Sections:
    result, tr, currency = sheet.result, sheet.tr, sheet.currency
    if not sheet.options:
        return
    basis = tr(
        "A value is all that an option saves, less all that it costs, in today’s money and against "
        "keeping the locomotive. The cost of a tonne avoided is the price before any grant over "
        "the tonnes of all the years. Each level with the best is for that one change alone."
    )
    missing = [each for each in result.plant_kinds if each.why_not]
    yield Section(
        tr("Every figure of every option"),
        [basis if sheet.economics else "", *(tr.message(each.why_not or "") for each in missing)],
        sheet.table(OPTION).on_its_side(),
    )
    if (decision := result.decision) and decision.chance and sheet.economics:
        width = (decision.npv_p90 or 0) - (decision.npv_p10 or 0)
        moving = [span for span in decision.chance.spans if span.spread_without < 0.995 * width]
        inputs = [
            (f"{_assumption(span.input, tr)} ({named('bases', span.basis, tr)})", span)
            for span in sorted(moving, key=lambda span: span.spread_without)
        ]
        intro = tr("The best change’s range of value is {width} wide.", width=tr.rough(width))
        grid = by_subject(tr("Input"), inputs, FIGURES_OF["span"], tr, currency)
        yield Section(
            tr("What the chance rests on"), [tr.message(decision.chance.basis), intro], grid
        )
    cases = [(_assumption(each.assumption, tr), each) for each in sheet.design.sensitivity]
    falls_short = [name for name, v in cases if not (v.low.does_the_job and v.high.does_the_job)]
    yield Section(
        tr("One assumption at a time: {plant}", plant=plant_in_words(sheet.design, tr)),
        [tr("{assumption}: at one end it cannot do the job.", assumption=n) for n in falls_short],
        by_subject(tr("Input"), cases, FIGURES_OF["variation"], tr, currency),
    )
    real = [
        (tr.message(each.what), names.real_price(each, tr), each.year, tr.message(each.source))
        for each in result.real_prices
    ]
    headers = [tr("Project"), tr("Price, {currency}", currency="USD"), tr("Year"), tr("Source")]
    yield Section(tr("What real projects have cost"), [sheet.real_price], Grid(headers, real))
    left_off = [(named("opportunities", each.kind, tr), each) for each in result.opportunities]
    yield Section(
        tr("What the study leaves off, at assumed figures"),
        [tr.message(each.why_not or "") for each in result.opportunities],
        by_subject("", left_off, FIGURES_OF["opportunity"], tr, currency),
    )


def design(sheet: Sheet) -> Sections:
    result, tr, plant = sheet.result, sheet.tr, sheet.design
    if advice := result.recommendation:
        rivals = [
            (
                named("roles", rival.role, tr),
                plant_in_words(rival, tr),
                why_ruled_out(rival, tr) if rival.rule == "room" else tr.message(rival.why),
            )
            for rival in advice.rivals
        ]
        yield Section(
            tr("Why the retrofit is this one: {plant}", plant=plant_in_words(plant, tr)),
            list(_sizing_rules(sheet)),
            Grid([tr("Nearest rival"), tr("Design"), tr("Why it lost")], rivals),
        )
    shown = [(tr("The best choice"), result.decided_design)] if result.decided_design else []
    shown.append((tr("The retrofit") if result.picks else tr("Simulated design"), plant))
    if result.picks:
        shown.append((tr("Least fuel with a new engine"), result.design))
    yield Section(tr("The plants in figures"), grid=designs_grid(shown, sheet))
    trains = (
        [(f"{tr.exact(x.grade_permille)}‰", x) for x in plant.capability.trains]
        if plant.capability
        else []
    )
    grid = by_subject(tr("Grade"), trains, FIGURES_OF["train"], tr)
    yield Section(tr("The heaviest train that it starts and keeps going"), grid=grid)
    if (braking := plant.braking_use) and braking.limited_by:
        limit = named("braking_limits", braking.limited_by, tr)
        yield Section(tr("Braking recovery"), [tr("The main limit: {limit}.", limit=limit)])
    yield Section(tr("The bound on fuel"), list(_proof(result, tr)))


def designs_grid(designs: Sequence[tuple[str, Design]], sheet: Sheet) -> Grid:
    tr = sheet.tr
    columns = [(f"{role}\n{names.plant_name(each, tr)}", each) for role, each in designs]
    rows = (*FIGURES_OF["plant"], *(FIGURES_OF["plant_in_use"] if sheet.copes else ()))
    return by_figure(columns, rows, tr, sheet.currency)


def specification(sheet: Sheet) -> Sections:
    """Yield what a supplier needs, with no prices and nothing of the verdict."""
    result, tr = sheet.result, sheet.tr
    if not (sheet.copes and (parts := result.specification)):
        return

    def facts(record: object, subject: str) -> Grid:
        return by_figure([("", record)], FIGURES_OF[subject], tr)

    hours = sheet.design.year.service_hours if sheet.design.year else None
    yield Section(
        tr("The job"),
        [
            locomotive(result, tr),
            tr("The plant: {plant}.", plant=plant_in_words(sheet.design, tr)),
            _job(parts.jobs, tr),
            tr("The figures are from a replay of the duty, in ordinary weather."),
            sheet.trust[0].reason,
            tr("A year is {hours} h in service.", hours=tr.number(hours)),
        ],
    )
    if storage := parts.storage:
        yield Section(tr("Storage"), grid=facts(storage, "storage"))
        depths = [(tr.percent(100 * x.depth_up_to, 0), x) for x in storage.cycles_by_depth]
        grid = by_subject(tr("Share of usable energy, up to"), depths, FIGURES_OF["cycles"], tr)
        yield Section(tr("Cycles by depth"), grid=grid)
    if engine := parts.engine:
        title = (
            tr("The old engine, which stays") if names.keeps_engine(sheet.design) else tr("Engine")
        )
        yield Section(title, grid=facts(engine, "engine"))
        loads = [(tr.percent(100 * x.load_up_to, 0), x) for x in engine.hours_by_load]
        grid = by_subject(tr("Share of the rating, up to"), loads, FIGURES_OF["running"], tr)
        yield Section(tr("Hours by load"), grid=grid)
    uses = [(names.input_name(use.limit, tr), use) for use in parts.room]
    yield Section(tr("The room"), grid=by_subject("", uses, FIGURES_OF["room"], tr))
    other_kg = round(parts.mass.added_kg - sheet.design.plant_mass_kg)
    assumed = tr(
        "Of what is added, {mass} kg is assumed for converters and auxiliaries.",
        mass=tr.number(other_kg),
    )
    yield Section(tr("Mass"), [assumed if other_kg else ""], facts(parts.mass, "mass"))


def evidence(sheet: Sheet) -> Sections:
    result, tr = sheet.result, sheet.tr
    baseline, fit = result.baseline, result.baseline.old_engine
    mean = tr("The duty averages {mean} kW of traction.", mean=tr.number(result.duty.mean_kw, 1))
    yield Section(
        tr("The recording"),
        [sheet.trust[0].reason, mean, locomotive(result, tr)],
        by_figure([("", result.old_engine)], FIGURES_OF["old_engine"], tr),
    )
    models = [(f"{tr.message(x.label)}\n{tr.message(x.note)}", x) for x in baseline.models]
    yield Section(
        tr(
            "Savings are counted against {baseline}: {fuel} kg",
            baseline=tr.message(baseline.description),
            fuel=tr.number(baseline.fuel_kg, 1),
        ),
        [
            sheet.trust[1].reason,
            *map(tr.message, (baseline.range_basis, fit.description if fit else "")),
        ],
        by_subject(tr("Published model"), models, FIGURES_OF["fuel_model"], tr),
    )
    yield Section(tr("Checks"), list(_checks(result, tr)))


def inputs_grid(result: Result, tr: Translator) -> Grid:
    rows = [
        (
            names.input_table(item.key, tr),
            names.input_name(item.key, tr),
            names.input_value(item, tr),
            named("bases", item.basis, tr),
            item.key,
            tr.message(item.source.partition(" From the study:")[0]),
        )
        for item in result.inputs
    ]
    return Grid([tr("Part"), tr("Item"), tr("Value"), tr("Basis"), tr("Key"), tr("Source")], rows)


def locomotive(result: Result, tr: Translator) -> str:
    model = tr.message(result.old_engine.model) if result.old_engine else ""
    return model and tr("The locomotive is taken to be a {model}.", model=model)


def why_ruled_out(point: Point, tr: Translator) -> str:
    if point.ruled_out != "does_not_fit":
        return " ".join(map(tr.message, point.reasons))
    limits = (named("limits", key, tr) for key in point.reasons)
    return " ".join(tr("Over the limit: {limit}.", limit=limit) for limit in limits)


def _assumption(key: str, tr: Translator) -> str:
    return named("assumptions", key, tr)


def _job(jobs: Sequence[Job], tr: Translator) -> str:
    def power(job: Job) -> str:
        kw, minutes = tr.number(job.traction_kw), tr.exact(round(job.duration_s / 60, 1))
        if not job.duration_s:
            return tr("{power} kW at the peak", power=kw)
        return tr("{power} kW for {minutes} min", power=kw, minutes=minutes)

    powers = "; ".join(map(power, jobs))
    return powers and tr(
        "It must give {powers} for traction whenever that is asked, even with storage low.",
        powers=powers,
    )


def _sizing_rules(sheet: Sheet) -> Iterator[str]:
    advice, tr = sheet.result.recommendation, sheet.tr
    assert advice
    yield _job(advice.jobs, tr)
    if advice.margin_cost and advice.margin_cost > 0:
        yield tr(
            "Over its life that costs {cost} {currency} ({share}) more than a design for this "
            "duty alone.",
            cost=tr.rough(advice.margin_cost),
            currency=sheet.currency,
            share=tr.percent(advice.margin_percent),
        )
    if any(job.source == "top_notch" for job in advice.jobs):
        yield tr(
            "That job is assumed: the old top notch. If the locomotive never leaves the yard, set "
            "a lighter one under [requirements]."
        )
    if rule := advice.engine_rule:
        yield tr("What rules out a smaller engine: {rule}.", rule=named("rules", rule, tr))
    if rule := advice.storage_rule:
        yield tr("What rules out less storage: {rule}.", rule=named("rules", rule, tr))


def _proof(result: Result, tr: Translator) -> Iterator[str]:
    if proof := result.proof:
        yield tr(
            "The least-fuel design, {design}, burns {fuel} kg on this duty, and may stall on "
            "heavier work. Under any control, no design with new engines burns less than {bound} "
            "kg (gap {gap}; {status}).",
            design=plant_in_words(result.design, tr),
            fuel=tr.number(result.design.fuel_kg, 1),
            bound=tr.number(proof.lower_bound_kg, 1),
            gap=tr.percent(proof.gap_percent),
            status=named("solver", proof.status, tr),
        )
    if room := result.more_room:
        yield tr(
            "A tenth more of the tightest limit ({limit}) would save {fuel} kg more.",
            limit=named("limits", room.limit, tr),
            fuel=tr.number(room.fuel_saved_kg, 1),
        )


def _checks(result: Result, tr: Translator) -> Iterator[str]:
    if result.audit:
        yield tr("The dispatch passed an independent audit against the physics.")
    if test := result.hold_out:
        yield tr(
            "Sized on the first {earlier} shifts, the least-fuel design ran the other {later} with "
            "fixed control: on {fuel} kg against {old} kg today, with {energy} kWh unserved.",
            earlier=test.earlier_shifts,
            later=test.later_shifts,
            fuel=tr.number(test.fuel_kg),
            old=tr.number(test.old_fuel_kg),
            energy=tr.rough(test.unserved_kwh),
        )
    if result.picks and not result.full:
        yield tr(
            "--full adds unseen shifts, every sensitivity, and the parts that the study leaves off."
        )
