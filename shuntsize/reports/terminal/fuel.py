"""What `fuel`, `verify` and `norm` print."""

from collections import Counter
from collections.abc import Iterator
from functools import singledispatch

from rich.table import Table

from shuntsize.baseline.calibration import Calibration
from shuntsize.duty_cycles.duty import SHIFT_H
from shuntsize.fuel_models.twin_unit import TwinUnitFuel
from shuntsize.norms.shunting import ShuntingNorm
from shuntsize.norms.trip import TripNorm
from shuntsize.records import Record, packaged_toml
from shuntsize.reports.terminal.console import console, facts, plain, table
from shuntsize.reports.translation.translator import Translator, translator
from shuntsize.verification.published import PublishedChecks
from shuntsize.verification.ranking import FuelEstimate, ModelRanking

Parts = Iterator[str | Table]

_WORDS = packaged_toml(__package__, "fuel.toml")


def print_answer(answer: Record, lang: str) -> None:
    screen = console()
    for number, part in enumerate(_parts(answer, translator(lang))):
        if number:
            screen.print()
        screen.print(plain(part) if isinstance(part, str) else part)


@singledispatch
def _parts(answer: Record, tr: Translator) -> Parts:
    """Yield an answer's sentences and tables."""
    raise NotImplementedError


def _word(key: str, tr: Translator) -> str:
    return tr.message(_WORDS.get(key, key))


@_parts.register
def _fuel(estimate: FuelEstimate, tr: Translator) -> Parts:
    yield facts(_duty_facts(estimate, tr))
    rows = (
        (
            each.model,
            tr.message(each.label),
            tr.number(each.fuel_kg, 1),
            tr.percent(each.bias_percent, sign=True),
            tr.message(each.note),
        )
        for each in estimate.models
    )
    headers = (tr("model"), tr("published as"), tr("fuel, kg"), tr("bias"), tr("note"))
    yield table(headers, rows, "llrrl")
    yield from _skipped(estimate, tr)
    yield tr("These are uncalibrated. `shuntsize verify DUTY` ranks them on measured fuel.")


def _duty_facts(answer: FuelEstimate | ModelRanking, tr: Translator) -> list[tuple[str, str]]:
    duty, fuel_kg = answer.duty, tr.number(answer.duty.fuel_kg, 1)
    work = tr(
        "{kwh} kWh in {h} h", kwh=tr.number(duty.energy_kwh, 1), h=tr.number(duty.duration_h, 1)
    )
    fuel = tr("{kg} kg, measured", kg=fuel_kg)
    if duty.synthetic and duty.kind == "trace":
        work, fuel = tr("{work}, synthetic", work=work), tr("{kg} kg, synthetic", kg=fuel_kg)
    return [
        (tr("Duty"), f"{duty.name}: {work}"),
        (tr("Locomotive"), tr.message(answer.locomotive)),
        (tr("Fuel"), fuel if duty.fuel_kg else tr("not measured")),
    ]


def _skipped(answer: FuelEstimate | ModelRanking, tr: Translator) -> Parts:
    if rows := [(each.model, tr.message(each.reason)) for each in answer.skipped]:
        yield table((tr("not run"), tr("why")), rows, "ll")


@_parts.register
def _ranking(ranking: ModelRanking, tr: Translator) -> Parts:
    suspects, condition = ranking.calibration.suspect_shifts, ranking.calibration.condition
    shifts = tr("{count}, {suspect} suspect", count=ranking.shifts, suspect=len(suspects))
    ratio = tr("{ratio}: measured fuel over the notch model's", ratio=tr.number(condition, 2))
    yield facts(
        [
            *_duty_facts(ranking, tr),
            (tr("Shifts"), shifts),
            (tr("Condition"), ratio),
            (tr("Verdict"), _verdict(ranking, tr)),
        ]
    )
    rows = (
        (
            each.model,
            tr.number(each.fuel_kg, 1),
            tr.percent(each.bias_percent, sign=True),
            tr.percent(each.error_percent),
            tr.number(each.z_score, 2, sign=True),
            _word(each.verdict, tr),
            tr.message(each.note),
        )
        for each in ranking.models
    )
    headers = (tr("model"), tr("fuel, kg"), tr("bias"), tr("mean error"), "T⁺⁺", tr("Wilcoxon"))
    yield table((*headers, tr("note")), rows, "lrrrrll")
    yield from _skipped(ranking, tr)
    yield from _calibration(ranking.calibration, tr)


def _verdict(ranking: ModelRanking, tr: Translator) -> str:
    if not ranking.enough_shifts:
        return tr("too few shifts to tell")
    best = next((each for each in ranking.models if each.verdict == "accepted"), None)
    if best is None:
        return tr("no published model fits; use the calibration")
    return tr(
        "for work like this, {name} is the best accepted: {error} off a shift",
        name=best.model,
        error=tr.percent(best.error_percent),
    )


def _calibration(calibration: Calibration, tr: Translator) -> Parts:
    errors = {calibration.period: "error_percent", "shift": "shift_error_percent"}
    rows = (
        (
            tr.message(fit.description),
            *(tr.percent(getattr(fit, key)) for key in errors.values()),
            "" if place else tr("chosen"),
        )
        for place, fit in enumerate(calibration.fits)
    )
    yield table((tr("calibration"), *(_word(period, tr) for period in errors), ""), rows)
    if powers := ", ".join(map(tr.number, calibration.notch_kw)):
        yield tr("Median kW by notch: {kw}. The top one is at least the model's.", kw=powers)
    if calibration.suspect_shifts:
        yield "\n".join(tr.message(suspect.reason) for suspect in calibration.suspect_shifts)


@_parts.register
def _twin_unit(result: TwinUnitFuel, tr: Translator) -> Parts:
    model = tr.message(result.locomotive)
    yield tr("Two {model} worked as one, by Falendysh and Hatchenko (2011)", model=model)
    times = [tr("{hours} h", hours=tr.exact(hours)) for hours in result.times_h]
    for chain in result.chains:
        columns = [*chain.over_time, chain.steady_state, *filter(None, [chain.observed_shares])]
        headers = (tr("state"), *times, tr("steady"), tr("observed"))[: 1 + len(columns)]
        rows = (
            (_word(str(state), tr), *(tr.number(100 * share, 1) for share in shares))
            for state, shares in enumerate(zip(*columns, strict=True), start=1)
            if max(shares) > 1e-9
        )
        yield tr("{name}: probabilities in %, starting in state {start}", **dict(chain))
        yield table(headers, rows)
    keys = ("fuel_kg", "fuel_by_observed_time_kg", "measured_fuel_kg")
    fuel = (
        (one.name, _word(one.rates_from, tr), *(tr.number(getattr(one, key), 1) for key in keys))
        for one in result.chains
    )
    yield tr("Fuel in kg, calculated for {hours} h", hours=tr.exact(SHIFT_H))
    sources = (tr("by the chain"), tr("by observed time"), tr("as measured"))
    yield table(("", tr("rates"), *sources), fuel, "ll")


@_parts.register
def _checks(result: PublishedChecks, tr: Translator) -> Parts:
    for reference in ("printed", "worked"):
        rows = (
            (
                tr.message(check.name),
                *(_digits(value, tr) for value in (check.computed, check.published)),
                _word(check.status, tr),
            )
            for check in result.checks
            if check.reference == reference
        )
        headers = (_word(reference, tr), tr("computed"), tr("published"), tr("status"))
        yield table(headers, rows, "lrrl")
    for status in ("erratum", "failed"):
        if found := [check for check in result.checks if check.status == status]:
            notes = ((tr.message(check.name), tr.message(check.note)) for check in found)
            yield table((_word(status, tr), tr("why")), notes, "ll")
    statuses = Counter(check.status for check in result.checks)
    references = Counter(check.reference for check in result.checks if check.status == "reproduced")
    yield tr(
        "{count} checks: {reproduced} reproduced, {errata} errata, {failed} failed.",
        count=len(result.checks),
        reproduced=statuses["reproduced"],
        errata=statuses["erratum"],
        failed=statuses["failed"],
    )
    yield tr(
        "Of those reproduced, {printed} match a result that a paper prints. The other {worked} "
        "match only our own working from its formulas and tables.",
        printed=references["printed"],
        worked=references["worked"],
    )


def _digits(value: float | None, tr: Translator) -> str:
    """Return a check's figure with enough digits to show its tolerance, however small it is."""
    return "-" if value is None else tr.formatted(value, "z,.7g" if abs(value) > 1e3 else "z.5g")


@_parts.register
def _shunting(norm: ShuntingNorm, tr: Translator) -> Parts:
    yield tr("A ChME3's 12-hour shift, calculated by Bolzhelarskyi (2007)")
    lines = (
        (
            _word(line.kind, tr),
            *map(tr.exact, (line.count, line.cars, line.speed_km_per_h)),
            tr.number(line.load_h * 60, 1),
            tr.number(line.wheel_kwh, 1),
        )
        for line in norm.lines
    )
    headers = (tr("operation"), tr("half-runs"), tr("cars"), tr("km/h"))
    yield table((*headers, tr("load, min"), tr("wheel, kWh")), lines)
    losses = tr("Losses by the engine test, kWh")
    if norm.notch_loss_kw is None:
        losses = tr("Losses by the published efficiencies, kWh")
    figures = (
        (tr("Half-runs"), tr.exact(norm.half_runs)),
        (tr("Under load, h"), tr.number(norm.load_h, 2)),
        (tr("Wheel work, kWh"), tr.number(norm.wheel_kwh, 1)),
        (losses, tr.number(norm.loss_kwh, 1)),
        (tr("Diesel work, kWh"), tr.number(norm.diesel_kwh, 1)),
        (tr("Observed over calculated time under load"), tr.number(norm.load_time_factor, 3)),
        (tr("Share of the shift with a warm engine"), tr.number(norm.warm_time_factor, 3)),
    )
    yield facts(figures)
    fuel_kg = {
        tr("By notch times"): norm.by_notches_kg,
        tr("Upper curve"): norm.upper_kg,
        tr("Least norm"): norm.least_kg,
        tr("Norm in service"): norm.in_service_kg,
    }
    yield facts(
        (name, tr("{kg} kg, {hourly} kg/h", kg=tr.number(kg, 1), hourly=tr.number(kg / SHIFT_H, 2)))
        for name, kg in fuel_kg.items()
    )


@_parts.register
def _trip(norm: TripNorm, tr: Translator) -> Parts:
    yield tr("The trip's norm, calculated by Diatel (2022)")
    for heading, lines in (
        (tr("coefficient"), norm.coefficients),
        (tr("factor"), norm.factors),
        (tr("term"), norm.terms),
    ):
        rows = (
            (
                line.meaning if line in norm.coefficients else _word(line.meaning, tr),
                line.symbol,
                tr.number(line.value, 4),
                tr.message(line.origin),
            )
            for line in lines
        )
        yield table((heading, tr("symbol"), tr("its value"), tr("taken from")), rows, "llrl")
    fuel = tr("{kg} kg, {litres} l", kg=tr.number(norm.fuel_kg), litres=tr.number(norm.fuel_l))
    figures = (
        (tr("Running speed, km/h"), tr.number(norm.speed_km_per_h, 2)),
        (tr("Equivalent grade, per mille"), tr.number(norm.equivalent_grade_per_mille, 3)),
        (tr("Norm, kg per 10,000 gross t km"), tr.number(norm.norm_kg_per_10000_t_km, 2)),
        (tr("Fuel"), fuel),
    )
    yield facts(figures)
