"""What lies behind the sheet to sign: the money, the design, its specification and the evidence.

A section with a chart is for the page alone. The others are for the terminal and workbook too.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from shuntsize.reports.summary import figures, names
from shuntsize.reports.summary.figures import Figure, Grid, Section, by_figure, by_subject
from shuntsize.reports.summary.names import named, plant_in_words
from shuntsize.reports.summary.sheet import Sheet
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.decision.findings import Shift
from shuntsize.sizing.decision.neighbours import Point
from shuntsize.sizing.problem.limits import LIMIT_NAMES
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
    """Return the money, the design and the evidence, as far as they need no chart."""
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
        sheet.table(figures.OPTION).on_its_side(),
    )
    yield Section(
        tr("The best choice at other fuel prices and grants"),
        [tr("The grant is for every option with storage or a new engine. Sizes are held fixed.")],
        chart="winner_map",
    )
    yield Section(
        tr("Cash flow"),
        [tr("The discounted total ends at the net present value.")],
        chart="cash_flow",
    )
    if result.decision and (chance := result.decision.chance):
        spans = sorted(chance.spans, key=lambda span: span.spread_without)
        inputs = [
            (f"{_assumption(s.input, tr)} ({named(names.BASES, s.basis, tr)})", s) for s in spans
        ]
        yield Section(
            tr("What the chance rests on"),
            [tr.message(chance.basis)],
            by_subject(tr("Input"), inputs, figures.SPAN, tr, currency),
        )
    cases = [(_assumption(each.assumption, tr), each) for each in sheet.design.sensitivity]
    falls_short = [name for name, v in cases if not (v.low.does_the_job and v.high.does_the_job)]
    yield Section(
        tr("One assumption at a time: {plant}", plant=plant_in_words(sheet.design, tr)),
        [tr("{assumption}: at one end it cannot do the job.", assumption=n) for n in falls_short],
        by_subject(tr("Input"), cases, figures.VARIATION, tr, currency),
    )
    real = [
        (tr.message(each.what), names.real_price(each, tr), each.year, tr.message(each.source))
        for each in result.real_prices
    ]
    assumed = sheet.economics.conversion_price if sheet.economics else None
    if real and assumed is not None:
        yield Section(
            tr("What real projects have cost"),
            [
                tr(
                    "The conversion is assumed to cost {price} {currency}, besides the plant.",
                    price=tr.rough(assumed),
                    currency=currency,
                )
            ],
            Grid(
                [tr("Project"), tr("Price, {currency}", currency="USD"), tr("Year"), tr("Source")],
                real,
            ),
        )
    left_off = [
        (
            f"{named(names.OPPORTUNITIES, each.kind, tr)}\n{tr.message(each.why_not or '')}",
            each,
        )
        for each in result.opportunities
    ]
    yield Section(
        tr("What the study leaves off, at assumed figures"),
        grid=by_subject("", left_off, figures.OPPORTUNITY, tr, currency),
    )


def design(sheet: Sheet) -> Sections:
    result, tr, plant = sheet.result, sheet.tr, sheet.design
    shown = [(tr("The best choice"), result.decided_design)] if result.decided_design else []
    shown.append((tr("The retrofit") if result.picks else tr("Simulated design"), plant))
    if result.picks:
        shown.append((tr("Least fuel"), result.design))
    yield Section(tr("The plants in figures"), grid=designs_grid(shown, sheet))
    if advice := result.recommendation:
        rivals = [
            (
                named(names.ROLES, rival.role, tr),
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
    yield Section(tr("What it can do"), list(_abilities(plant, tr)))
    yield Section(tr("The bound on fuel"), list(_proof(result, tr)))
    yield Section(tr("Where the best choice saves fuel"), chart="decided_saving")
    yield Section(tr("Where the retrofit saves fuel"), chart="saving")
    yield Section(
        tr("The power that it holds"),
        [tr("With the engine running and storage worn.")],
        chart="capability",
    )
    yield Section(
        tr("The frontier of storage against engine power"),
        [
            tr(
                "The published method, from the state matrix, without losses, auxiliaries or a "
                "reserve. Each level line is the most of a storage type that the limits allow."
            )
        ],
        chart="frontier",
    )
    yield Section(
        tr("The state matrix"),
        [tr("How far below full storage is. The deepest point of each row gives the frontier.")],
        chart="state_matrix",
    )
    yield Section(tr("The designs around it, with the same storage type"), chart="design_map")
    yield Section(tr("The price of saving more fuel"), chart="trade_off")
    yield Section(
        tr("The dispatch: {plant}", plant=plant_in_words(replayed(result).design, tr)),
        [
            tr("The controller does not know the future."),
            tr("Storage power is positive on discharge.") * bool(plant.modules),
        ],
        chart="dispatch",
    )


def designs_grid(designs: Sequence[tuple[str, Design]], sheet: Sheet) -> Grid:
    tr = sheet.tr
    columns = [(f"{role}\n{names.plant_name(each, tr)}", each) for role, each in designs]
    rows = (*figures.PLANT, *(figures.PLANT_IN_USE if sheet.copes else ()))
    return by_figure(columns, rows, tr, sheet.currency)


def specification(sheet: Sheet) -> Sections:
    """Yield what a supplier needs, with no prices and nothing of the verdict."""
    result, tr = sheet.result, sheet.tr
    if not (sheet.copes and (parts := result.specification)):
        return

    def facts(record: object, rows: Sequence[Figure]) -> Grid:
        return by_figure([("", record)], rows, tr)

    duty, year = sheet.trust[0], sheet.design.year
    yield Section(
        tr("The job"),
        [
            locomotive(result, tr),
            tr("The plant: {plant}.", plant=plant_in_words(sheet.design, tr)),
            _job(parts.jobs, tr),
            tr("The figures are from a replay of the duty, in ordinary weather."),
            duty.reason,
            tr(
                "A year is {hours} h in service.",
                hours=tr.number(year.service_hours if year else None),
            ),
        ],
    )
    if storage := parts.storage:
        yield Section(tr("Storage"), grid=facts(storage, figures.STORAGE))
        depths = [(tr.percent(100 * x.depth_up_to, 0), x) for x in storage.cycles_by_depth]
        grid = by_subject(tr("Share of usable energy, up to"), depths, figures.CYCLES, tr)
        yield Section(tr("Cycles by depth"), grid=grid)
    if engine := parts.engine:
        yield Section(tr("Engine"), grid=facts(engine, figures.ENGINE))
        loads = [(tr.percent(100 * x.load_up_to, 0), x) for x in engine.hours_by_load]
        grid = by_subject(tr("Share of the rating, up to"), loads, figures.RUNNING, tr)
        yield Section(tr("Hours by load"), grid=grid)
    uses = [(names.input_name(use.limit, tr), use) for use in parts.room]
    yield Section(tr("The room"), grid=by_subject("", uses, figures.ROOM, tr))
    yield Section(tr("Mass"), grid=facts(parts.mass, figures.MASS))


def evidence(sheet: Sheet) -> Sections:
    result, tr = sheet.result, sheet.tr
    baseline, fit = result.baseline, result.baseline.old_engine
    mean = tr("The duty averages {mean} kW of traction.", mean=tr.number(result.duty.mean_kw, 1))
    yield Section(
        tr("The recording"),
        [sheet.trust[0].reason, mean, locomotive(result, tr)],
        by_figure([("", result.old_engine)], figures.OLD_ENGINE, tr),
    )
    yield Section(
        tr("Demand"),
        [tr("Demand is traction with converter losses and auxiliaries.")],
        chart="demand",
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
        by_subject(tr("Published model"), models, figures.FUEL_MODEL, tr),
    )
    yield Section(
        tr("The tank"), [tr("The measured fuel is the fall of the fitted line.")], chart="tank"
    )
    yield Section(tr("Fuel by shift"), chart="shifts")
    yield Section(tr("Checks"), list(_checks(result, tr)))


def inputs_grid(result: Result, tr: Translator) -> Grid:
    rows = [
        (
            names.input_table(item.key, tr),
            names.input_name(item.key, tr),
            names.input_value(item, tr),
            named(names.BASES, item.basis, tr),
            item.key,
            tr.message(item.source.partition(" From the study:")[0]),
        )
        for item in result.inputs
    ]
    return Grid([tr("Part"), tr("Item"), tr("Value"), tr("Basis"), tr("Key"), tr("Source")], rows)


def locomotive(result: Result, tr: Translator) -> str:
    model = named(names.MODELS, result.old_engine.model if result.old_engine else "", tr)
    return model and tr("The locomotive is taken to be a {model}.", model=model)


def why_ruled_out(point: Point, tr: Translator) -> str:
    if point.ruled_out != "does_not_fit":
        return " ".join(map(tr.message, point.reasons))
    limits = (named(LIMIT_NAMES, key, tr) for key in point.reasons)
    return " ".join(tr("Over the limit: {limit}.", limit=limit) for limit in limits)


def _assumption(key: str, tr: Translator) -> str:
    return named(names.ASSUMPTIONS, key, tr)


def _job(jobs: Sequence[Job], tr: Translator) -> str:
    powers = "; ".join(
        tr("{power} kW for {minutes} min", power=power, minutes=tr.exact(minutes))
        if minutes
        else tr("{power} kW at the peak", power=power)
        for power, minutes in (
            (tr.number(j.traction_kw), round(j.duration_s / 60, 1)) for j in jobs
        )
    )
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
        yield tr("What rules out a smaller engine: {rule}.", rule=named(names.RULES, rule, tr))
    if rule := advice.storage_rule:
        yield tr("What rules out less storage: {rule}.", rule=named(names.RULES, rule, tr))


def _abilities(plant: Design, tr: Translator) -> Iterator[str]:
    for train in plant.capability.trains if plant.capability else ():
        yield tr(
            "It starts {mass} t and keeps it at {speed} km/h up {grade}‰, against {old} t today.",
            mass=tr.rough(train.mass_t),
            grade=tr.exact(train.grade_permille),
            speed=tr.exact(train.speed_kmh),
            old=tr.rough(train.old_mass_t),
        )
    if (braking := plant.braking_use) and braking.limited_by:
        limit = named(names.BRAKING_LIMITS, braking.limited_by, tr)
        yield tr("What limits braking recovery: {limit}.", limit=limit)
    if braking and braking.estimated:
        yield tr("Braking is estimated from speed, with the grade unknown.")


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
            status=named(names.SOLVER, proof.status, tr),
        )
    if room := result.more_room:
        yield tr(
            "A tenth more of the tightest limit ({limit}) would save {fuel} kg more.",
            limit=named(LIMIT_NAMES, room.limit, tr),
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
