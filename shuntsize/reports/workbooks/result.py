"""``result.xlsx``: the summary, designs, shifts, cash flow and assumptions of a result."""

from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from typing import TypeVar

from shuntsize.reports.summary import findings, names, reasons
from shuntsize.reports.summary.choices import Choice, Pick
from shuntsize.reports.summary.duty import period
from shuntsize.reports.summary.names import plant_name
from shuntsize.reports.summary.result import Summary
from shuntsize.reports.translation.translator import Translator, marked
from shuntsize.reports.workbooks.workbook import Cell, Column, Figure, Sheet, workbook_bytes
from shuntsize.sizing.economics.money import Money, ValueSplit
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.result import Result
from shuntsize.units import SECONDS_PER_HOUR

Rows = Iterator[Sequence[Cell]]
Subject = TypeVar("Subject")
Fields = dict[Column, Callable[[Subject], Cell]]


def result_workbook(summary: Summary) -> bytes:
    result, currency, tr = summary.result, summary.currency, summary.tr
    return workbook_bytes(
        [
            _summary(summary),
            _designs(summary.choices, currency, tr),
            _shifts(summary),
            _cash_flow(summary.choices, currency, tr),
            _assumptions(result, tr),
        ]
    )


def _summary(summary: Summary) -> Sheet:
    result, pick, tr = summary.result, summary.retrofit, summary.tr
    baseline, design = result.baseline, pick.figures
    baseline_kg = (baseline.fuel_kg, baseline.low_kg, baseline.high_kg)
    rows: list[Sequence[Cell]] = [
        (tr("Recommendation"), summary.verdict),
        *((tr("Shortfall"), tr.message(text)) for text in design.shortfalls),
        (tr("Duty"), result.duty.name),
        (tr("Period"), period(result.duty, result.recording, tr)),
        (pick.name, f"{pick.in_words} ({pick.equipment})"),
        *(() if design.shortfalls else _headlines(pick, summary.currency, tr)),
        (tr("Fuel today on this duty, kg"), *(Figure(kg, 1) for kg in baseline_kg)),
        (tr("Basis of that range"), tr.message(baseline.range_basis)),
        (tr("Fuel on this duty, kg"), Figure(design.fuel_kg, 1)),
        *_old_engine(result, tr),
        *((f"{each.subject}: {each.status}", each.reason) for each in pick.evidence),
        *((tr("Note"), note) for note in _notes(summary) if note),
        *((tr("Warning"), text) for text in summary.warnings),
        (tr("Version of shuntsize"), result.version),
    ]
    columns = [Column(tr("Item")), Column(tr("Value")), Column(tr("Low"), 0), Column(tr("High"), 0)]
    return Sheet(tr("Summary"), columns, [(*row, None, None)[: len(columns)] for row in rows])


def _notes(summary: Summary) -> Iterator[str]:
    result, design, tr = summary.result, summary.retrofit.figures, summary.tr
    yield summary.chance
    if advice := result.recommendation:
        yield " ".join(reasons.job(advice, summary.currency, tr))
        yield " ".join(reasons.size_rules(advice, design, tr))
    yield from findings.failures(design, tr)
    use = design.braking_use
    yield findings.braking(use, tr) if use else tr("No braking energy is recovered.")
    yield from (f"{kind}. {why}" for kind, why in summary.missing_kinds)
    for each in result.opportunities:
        yield f"{tr(reasons.OPPORTUNITIES[each.kind])}. {reasons.worth(each, summary.currency, tr)}"
    yield reasons.not_compared(result, tr)


def _old_engine(result: Result, tr: Translator) -> Rows:
    if fit := result.baseline.old_engine:
        yield tr("Note"), tr.message(fit.description)
    if old := result.old_engine:
        yield tr("Old engine working, h"), Figure(old.working_h, 1)
        yield tr("Old engine idling, h"), Figure(old.idling_h, 1)
        stopped = tr("not logged") if old.stopped_h is None else Figure(old.stopped_h, 1)
        yield tr("Old engine stopped, h"), stopped


def _headlines(pick: Pick, currency: str, tr: Translator) -> Rows:
    figures = pick.headline
    gains = (
        (tr("Fuel saved a year, t"), 1),
        (tr("CO₂ saved a year, t"), 1),
        (tr("Money saved a year, {currency}", currency=currency), 0),
        (tr("Net present value, {currency}", currency=currency), 0),
    )
    ranges = zip(figures.expected, figures.low, figures.high, strict=True)
    for (name, digits), values in zip(gains, ranges, strict=True):
        if values[0] is not None:
            yield name, *(Figure(value, digits) for value in values)
    if figures.grid_mwh:
        yield tr("Electricity a year, MWh"), Figure(figures.grid_mwh, 1)
    for part, amount in figures.split or ():
        yield _value_of(part, currency, tr), Figure(amount, 0)
    if pick.money:
        even = tr("Break-even fuel price, {currency}/kg", currency=currency)
        for name, value, digits in (
            (tr("Payback, years"), figures.payback_years, 1),
            (even, figures.break_even_price_per_kg, 2),
            (tr("Price, {currency}", currency=currency), pick.money.investment.purchase_price, 0),
        ):
            yield name, tr("never") if value is None else Figure(value, digits)


def _value_of(part: str, currency: str, tr: Translator) -> str:
    name = names.named(names.VALUE_PARTS, part, tr)
    return tr("{part}: present value, {currency}", part=name, currency=currency)


def _designs(choices: Sequence[Choice], currency: str, tr: Translator) -> Sheet:
    of_any: Fields[Choice] = {
        Column(tr("Choice")): lambda each: each.name,
        Column(tr("Equipment")): lambda each: each.equipment,
        Column(tr("Fuel on this duty, kg"), 1): lambda each: each.figures.fuel_kg,
        Column(tr("Fuel saved on this duty, %"), 1): lambda each: each.figures.saving_percent,
        Column(tr("Engine running on this duty, h"), 1): lambda each: each.figures.engine_hours,
        Column(tr("Engine starts on this duty"), 0): lambda each: each.figures.engine_starts,
    }
    of_design: Fields[Design] = {
        Column(tr("Engine power, kW"), 0): lambda plant: plant.engine_kw,
        Column(tr("Storage, kWh"), 1): lambda plant: plant.storage_kwh,
        Column(tr("Usable when worn, kWh"), 1): lambda plant: plant.usable_kwh,
        Column(tr("Engine and storage mass, kg"), 0): lambda plant: plant.plant_mass_kg,
        Column(tr("Engine and storage volume, m³"), 2): lambda plant: plant.plant_volume_m3,
        Column(tr("Unserved, kWh"), 1): lambda plant: plant.unserved_kwh,
        Column(tr("Gensets"), 0): lambda plant: plant.engines,
        Column(tr("Strings"), 0): lambda plant: plant.strings,
        Column(tr("Electricity on this duty, kWh"), 1): lambda plant: plant.grid_kwh,
        Column(tr("Braking recovered, kWh"), 1): lambda plant: plant.braking_kwh,
        Column(tr("Share of the job that it does"), 2): lambda plant: plant.share_of_job,
        Column(tr("Storage life, years"), 1): lambda plant: (
            plant.year.storage_life_years if plant.year else None
        ),
    }

    def priced(header: str) -> Column:
        return Column(tr(header, currency=currency), 0)

    of_money: Fields[Money] = {
        Column(tr("Fuel saved a year, kg"), 0): lambda money: money.fuel_saved_kg_per_year,
        Column(tr("CO₂ saved a year, kg"), 0): lambda money: money.co2_saved_kg_per_year,
        priced(marked("Price, {currency}")): lambda money: money.investment.purchase_price,
        priced(marked("Money saved a year, {currency}")): lambda money: money.money_saved_per_year,
        priced(marked("Lifetime cost, {currency}")): lambda money: money.lifetime_cost,
        priced(marked("Net present value, {currency}")): lambda money: money.net_present_value,
        Column(tr("Payback, years"), 1): lambda money: money.payback_years,
    }
    of_split: Fields[ValueSplit] = {
        Column(_value_of(part, currency, tr), 0): attrgetter(part) for part in names.VALUE_PARTS
    }
    rows = [
        [
            *_cells(of_any, choice),
            *_cells(of_design, choice.figures if isinstance(choice, Pick) else None),
            *_cells(of_money, choice.money),
            *_cells(of_split, choice.headline.split),
        ]
        for choice in choices
    ]
    return Sheet(tr("Designs"), [*of_any, *of_design, *of_money, *of_split], rows)


def _cells(fields: Fields[Subject], subject: Subject | None) -> list[Cell]:
    """Return a row's cells, which are empty for a choice that has no plant, or no price."""
    return [None if subject is None else read(subject) for read in fields.values()]


def _shifts(summary: Summary) -> Sheet:
    replayed, tr = summary.replayed, summary.tr
    new_fuel = tr("Fuel of {design}, kg", design=plant_name(replayed.design, tr))
    columns = [
        Column(tr("Shift")),
        Column(tr("Start, h"), 1),
        Column(tr("End, h"), 1),
        Column(tr("Work, kWh"), 1),
        Column(tr("Fuel today, kg"), 1),
        Column(new_fuel, 1),
        Column(tr("Lowest stored energy, kWh"), 1),
        Column(tr("Unserved, kWh"), 1),
        Column(tr("Electricity, kWh"), 1),
        Column(tr("Braking recovered, kWh"), 1),
    ]
    rows = [
        (
            shift.name,
            shift.start_s / SECONDS_PER_HOUR,
            shift.end_s / SECONDS_PER_HOUR,
            shift.work_kwh,
            shift.old_fuel_kg,
            shift.fuel_kg,
            shift.lowest_stored_kwh,
            shift.unserved_kwh,
            shift.grid_kwh,
            shift.braking_kwh,
        )
        for shift in replayed.shifts
    ]
    return Sheet(tr("Shifts"), columns, rows)


def _cash_flow(choices: Sequence[Choice], currency: str, tr: Translator) -> Sheet:
    amounts = {
        "fuel": tr("Fuel saved"),
        "electricity": tr("Electricity"),
        "maintenance": tr("Maintenance saved"),
        "equipment": tr("Equipment"),
        "net": tr("Net"),
        "cumulative_present_value": tr("Discounted total"),
    }
    columns = [Column(tr("Choice")), Column(tr("Year"), 0)]
    columns += [Column(f"{name}, {currency}", 0) for name in amounts.values()]
    rows: list[Sequence[Cell]] = [
        (choice.name, flow.year, *attrgetter(*amounts)(flow))
        for choice in choices
        if choice.money
        for flow in choice.money.cash_flow
    ]
    return Sheet(tr("Cash flow"), columns, rows)


def _assumptions(result: Result, tr: Translator) -> Sheet:
    headers = (tr("Part"), tr("Item"), tr("Value"), tr("Basis"), tr("Key"), tr("Source"))
    rows: list[Sequence[Cell]] = [
        (
            names.input_table(item.key, tr),
            names.input_name(item.key, tr),
            names.input_value(item, tr)
            if isinstance(item.value, tuple) or names.is_switch(item)
            else item.value,
            names.named(names.BASES, item.basis, tr),
            item.key,
            names.source(item.source, tr) or None,
        )
        for item in result.inputs
    ]
    return Sheet(tr("Assumptions"), [Column(header) for header in headers], rows)
