"""A fleet's result as the sheets of a workbook."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from shuntsize.reports.summary import fleet as words
from shuntsize.reports.summary.fleet_warnings import about_actions, about_fleet
from shuntsize.reports.summary.names import plant_in_words
from shuntsize.reports.translation.translator import Translator
from shuntsize.reports.workbooks.workbook import Cell, Column, Sheet
from shuntsize.sweeps.fleet import Fleet, Programme, SweptDuty, Totals, Variant

Rows = Iterable[list[Cell]]


def fleet_sheets(fleet: Fleet, tr: Translator) -> Iterator[Sheet]:
    varied = [Column(words.varied_name(key, tr)) for key in fleet.duties[0].variant]

    def sheet(name: str, columns: list[Column], rows: Callable[[Programme], Rows]) -> Sheet:
        return Sheet(
            name,
            [*varied, *columns, Column(tr("Currency"))],
            [[*_values(p.variant), *row, p.currency] for p in fleet.programmes for row in rows(p)],
        )

    yield sheet(tr("Plan"), _order_columns(tr), lambda p: _order(p, fleet, tr))
    kit_columns = [
        Column(tr("Kit"), 0),
        Column(tr("Plant")),
        Column(tr("Engine")),
        Column(tr("Storage")),
    ]
    kit_columns += [Column(tr("Modules"), 0), Column(tr("How many"), 0)]
    yield sheet(tr("Standard kits"), kit_columns, lambda p: _kits(p, tr))
    plan_columns = [Column(tr("At most")), *_totals_columns(tr)]
    plan_columns += [Column(tr("Fuel lost by standardising, kg a year"), 0)]
    plan_columns += [Column(tr("Value lost by standardising"), 0), Column(tr("Gap, %"), 2)]
    yield sheet(tr("Plans"), plan_columns, lambda p: _plans(p, tr))
    yield sheet(
        tr("By depot"),
        [Column(tr("Depot")), *_totals_columns(tr)],
        lambda p: (
            [words.place_name(depot, fleet), *_totals(own)]
            for depot, own in (p.depot_action_totals or p.depots).items()
        ),
    )
    yield Sheet(
        tr("Duties"),
        [*varied, *_duty_columns(tr)],
        [[*_values(duty.variant), *_duty(duty, fleet, tr)] for duty in fleet.duties],
    )
    notes = [note for programme in fleet.programmes for note in _notes(programme, fleet, tr)]
    notes += [*about_fleet(fleet, tr), *about_actions(fleet, tr), *map(tr.message, fleet.warnings)]
    yield Sheet(tr("Notes"), [Column(tr("Notes"))], [[note] for note in notes])


def _notes(programme: Programme, fleet: Fleet, tr: Translator) -> Iterator[str]:
    name = words.programme_name(programme, fleet, tr)
    yield f"{name}{': ' if name else ''}{words.verdict(programme, tr)}."
    yield from words.worth(programme, tr)
    yield from words.reasoning(programme, tr)
    yield from words.basis(programme, fleet, tr)


def _values(variant: Variant) -> list[Cell]:
    return [str(value).lower() if isinstance(value, bool) else value for value in variant.values()]


def _order_columns(tr: Translator) -> list[Column]:
    return [
        Column(tr("Order"), 0),
        Column(tr("Locomotive")),
        Column(tr("Depot")),
        Column(tr("Action")),
        Column(tr("Plant")),
        Column(tr("Fuel saved, kg a year"), 0),
        Column(tr("CO₂ saved, kg a year"), 0),
        Column(tr("Outlay"), 0),
        Column(tr("Net present value"), 0),
        Column(tr("Payback, years"), 1),
        Column(tr("Chance that it pays, %"), 0),
        Column(tr("Electricity, kWh a year"), 0),
        Column(tr("Its own best choice")),
        Column(tr("Notes")),
    ]


def _order(programme: Programme, fleet: Fleet, tr: Translator) -> Rows:
    for order, (duty, one) in enumerate(fleet.planned(programme), start=1):
        plant = one.kit or one.new_engine
        yield [
            None if one.action == "keep" else order,
            words.place_name(one.name, fleet),
            words.place_name(one.depot, fleet),
            words.action_name(one, programme, tr),
            words.plant_with_ids(plant, tr) if plant else None,
            one.fuel_saved_kg_per_year,
            one.co2_saved_kg_per_year,
            one.outlay,
            one.net_present_value,
            one.payback_years,
            one.chance_it_pays and 100 * one.chance_it_pays,
            one.grid_kwh_per_year,
            words.own_best(duty, tr),
            words.why_it_differs(one, tr) or None,
        ]


def _kits(programme: Programme, tr: Translator) -> Rows:
    counts = Counter(one.kit for one in programme.conversions)
    for number, kit in enumerate(programme.chosen.kits, start=1):
        yield [number, plant_in_words(kit, tr), kit.engine, kit.storage, kit.modules, counts[kit]]


def _plans(programme: Programme, tr: Translator) -> Rows:
    for plan in (*programme.plans, programme.design_for_each):
        lost = [plan.standardising_costs if programme.goal == g else None for g in ("fuel", "cost")]
        yield [words.plan_name(plan, tr), *_totals(plan.overall), *lost, plan.gap_percent]


def _totals_columns(tr: Translator) -> list[Column]:
    return [
        Column(tr("Locomotives"), 0),
        Column(tr("Converted"), 0),
        Column(tr("Stop-start"), 0),
        Column(tr("New engines"), 0),
        Column(tr("Old fuel, kg a year"), 0),
        Column(tr("Fuel saved, kg a year"), 0),
        Column(tr("Saving, %"), 1),
        Column(tr("CO₂ saved, kg a year"), 0),
        Column(tr("Outlay"), 0),
        Column(tr("Net present value"), 0),
        Column(tr("Electricity, kWh a year"), 0),
    ]


def _totals(totals: Totals) -> list[Cell]:
    return [
        totals.locomotives,
        totals.converted,
        totals.stop_start,
        totals.new_engines,
        totals.old_fuel_kg_per_year,
        totals.fuel_saved_kg_per_year,
        totals.saving_percent,
        totals.co2_saved_kg_per_year,
        totals.outlay,
        totals.net_present_value,
        totals.grid_kwh_per_year,
    ]


def _duty_columns(tr: Translator) -> list[Column]:
    return [
        Column(tr("Locomotive")),
        Column(tr("Depot")),
        Column(tr("Status")),
        Column(tr("Own least-fuel design")),
        Column(tr("Saving, %"), 1),
        Column(tr("Fuel, kg"), 1),
        Column(tr("Duration, h"), 1),
        Column(tr("Mean power, kW"), 1),
        Column(tr("Shape")),
        Column(tr("Old fuel, kg a year"), 0),
        Column(tr("Source of the old fuel")),
        Column(tr("Notes")),
    ]


def _duty(duty: SweptDuty, fleet: Fleet, tr: Translator) -> list[Cell]:
    design = duty.design
    shape = tr("synthetic") if duty.synthetic else tr("recorded")
    return [
        words.place_name(duty.name, fleet),
        words.place_name(duty.depot, fleet),
        words.status_name(duty, tr),
        words.plant_with_ids(design, tr) if design else None,
        design.saving_percent if design else None,
        design.fuel_kg if design else None,
        duty.duration_h,
        duty.mean_kw,
        shape if design else None,
        duty.old_fuel_kg_per_year,
        words.baseline_name(duty, tr) or None,
        " ".join(map(tr.message, filter(None, (duty.message, *duty.warnings)))) or None,
    ]
