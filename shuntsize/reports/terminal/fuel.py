"""What `fuel`, `verify` and `norm` print."""

from collections import Counter
from collections.abc import Sequence

from rich.table import Table

from shuntsize.baseline.calibration import Calibration
from shuntsize.baseline.models import SkippedModel
from shuntsize.duty_cycles.duty import SHIFT_H
from shuntsize.duty_cycles.summary import DutySummary
from shuntsize.fuel_models.twin_unit import (
    OBSERVED_STATES,
    PAPER_SHIFT_H,
    STATES,
    SolvedChain,
    TwinUnitFuel,
)
from shuntsize.norms.shunting import ShuntingNorm
from shuntsize.norms.trip_norm import NormLine, TripNorm
from shuntsize.reports.terminal.console import console, facts, figure, table
from shuntsize.verification.published import PublishedChecks
from shuntsize.verification.ranking import FuelEstimate, ModelRanking


def print_fuel(estimate: FuelEstimate) -> None:
    screen = console()
    screen.print(facts(duty_facts(estimate.duty, estimate.locomotive)))
    screen.print()
    rows = (
        (each.model, each.label, figure(each.fuel_kg, 1), signed(each.bias_percent), each.note)
        for each in estimate.models
    )
    screen.print(table(("id", "published model", "fuel, kg", "bias", "note"), rows, "llrrl"))
    print_skipped(estimate.skipped)
    screen.print()
    screen.print("These are uncalibrated. `shuntsize verify DUTY` ranks them on measured fuel.")


def duty_facts(duty: DutySummary, locomotive: str) -> list[tuple[str, str]]:
    work = f"{figure(duty.energy_kwh, 1, 'kWh')} in {figure(duty.duration_h, 1, 'h')}"
    made_up = duty.synthetic and duty.kind == "trace"
    origin = "synthetic" if made_up else "measured"
    return [
        ("Duty", f"{duty.name}: {work}" + (", synthetic" if made_up else "")),
        ("Locomotive", locomotive),
        ("Fuel", f"{figure(duty.fuel_kg, 1, 'kg')}, {origin}" if duty.fuel_kg else "not measured"),
    ]


def print_skipped(skipped: Sequence[SkippedModel]) -> None:
    if skipped:
        screen = console()
        screen.print()
        screen.print(table(("not run", "why"), ((s.model, s.reason) for s in skipped), "ll"))


def signed(percent: float | None) -> str:
    return "-" if percent is None else f"{percent:+z,.1f}%"


def print_twin_unit(result: TwinUnitFuel) -> None:
    screen = console()
    screen.print(f"Two {result.locomotive} worked as one, by Falendysh and Hatchenko (2011)\n")
    for chain in result.chains:
        screen.print(f"{chain.name}: probabilities in %, starting in state {chain.start}")
        screen.print(_probabilities(chain, result.times_h))
        screen.print()
    fuel = [
        (
            chain.name,
            chain.rates_from,
            figure(chain.fuel_kg, 1),
            figure(chain.fuel_by_observed_time_kg, 1),
            figure(chain.measured_fuel_kg, 1),
        )
        for chain in result.chains
    ]
    screen.print(f"Fuel in kg, calculated for {PAPER_SHIFT_H:g} h")
    screen.print(table(("", "rates", "by the chain", "by observed time", "measured"), fuel, "ll"))


def _probabilities(chain: SolvedChain, times_h: Sequence[float]) -> Table:
    columns = {f"{hours:g} h": row for hours, row in zip(times_h, chain.over_time, strict=True)}
    columns["steady"] = chain.steady_state
    if chain.observed_shares is not None:
        columns["observed"] = chain.observed_shares
    rows = [
        (
            f"{index + 1} {OBSERVED_STATES.get(index + 1, '')}",
            *(figure(100 * shares[index], 1) for shares in columns.values()),
        )
        for index in range(STATES)
        if any(shares[index] > 1e-9 for shares in columns.values())
    ]
    return table(("state", *columns), rows)


def print_checks(result: PublishedChecks) -> None:
    screen = console()
    titles = {"printed": "against a printed result", "worked": "against our own working"}
    for reference, title in titles.items():
        rows = (
            (check.name, _number(check.computed), _number(check.published), check.status)
            for check in result.checks
            if check.reference == reference
        )
        screen.print(table((title, "computed", "published", "status"), rows, "lrrl"))
        screen.print()
    for status in ("erratum", "failed"):
        notes = [(check.name, check.note) for check in result.checks if check.status == status]
        if notes:
            screen.print(table((status, "why"), notes, "ll"))
            screen.print()
    count = Counter(check.status for check in result.checks)
    kinds = Counter(check.reference for check in result.checks if check.status == "reproduced")
    screen.print(
        f"{len(result.checks)} checks: {count['reproduced']} reproduced, "
        f"{count['erratum']} errata, {count['failed']} failed."
    )
    screen.print(
        f"Of those reproduced, {kinds['printed']} match a result that a paper prints. The other "
        f"{kinds['worked']} match only our own working from its formulas and tables."
    )


def print_ranking(ranking: ModelRanking) -> None:
    screen = console()
    calibration = ranking.calibration
    screen.print(
        facts(
            [
                *duty_facts(ranking.duty, ranking.locomotive),
                ("Shifts", f"{ranking.shifts}, {len(calibration.suspect_shifts)} suspect"),
                ("Condition", f"{calibration.condition:.2f}: measured fuel over the notch model's"),
                ("Verdict", _verdict(ranking)),
            ]
        )
    )
    screen.print()
    rows = (
        (
            each.model,
            figure(each.fuel_kg, 1),
            signed(each.bias_percent),
            figure(each.error_percent, 1, "%"),
            f"{each.z_score:+z.2f}",
            each.verdict,
            each.note,
        )
        for each in ranking.models
    )
    headers = ("model", "fuel, kg", "bias", "error", "T⁺⁺", "Wilcoxon", "note")
    screen.print(table(headers, rows, "lrrrrll"))
    print_skipped(ranking.skipped)
    _print_calibration(calibration)


def _verdict(ranking: ModelRanking) -> str:
    if not ranking.enough_shifts:
        return "too few shifts to tell"
    accepted = [each for each in ranking.models if each.verdict == "accepted"]
    if not accepted:
        return "no published model fits; use the calibration"
    error = figure(accepted[0].error_percent, 1, "%")
    return f"for work like this, {accepted[0].model} is the best accepted: {error} off a shift"


def _print_calibration(calibration: Calibration) -> None:
    screen = console()
    screen.print()
    periods = list(dict.fromkeys([calibration.period, "shift"]))
    rows = (
        (
            fit.description,
            *(
                figure(fit.shift_error_percent if period == "shift" else fit.error_percent, 1, "%")
                for period in periods
            ),
            "" if place else "chosen",
        )
        for place, fit in enumerate(calibration.fits)
    )
    headers = ("calibration", *(f"error, unseen {period}" for period in periods), "")
    screen.print(table(headers, rows, f"l{'r' * len(periods)}l"))
    if calibration.notch_kw:
        screen.print()
        powers = ", ".join(figure(kw, 0) for kw in calibration.notch_kw)
        screen.print(f"Median kW by notch: {powers}. The top one is at least the model's.")
    if calibration.suspect_shifts:
        screen.print()
    for suspect in calibration.suspect_shifts:
        screen.print(suspect.reason)


def _number(value: float | None) -> str:
    return "-" if value is None else f"{value:z,.7g}" if abs(value) > 1e3 else f"{value:z.5g}"


def print_shunting_norm(norm: ShuntingNorm) -> None:
    lines = [
        (
            line.kind.replace("_", " "),
            f"{line.count:g}",
            str(line.cars or "none"),
            f"{line.speed_km_per_h:g}",
            figure(line.load_h * 60, 1),
            figure(line.wheel_kwh, 1),
        )
        for line in norm.lines
    ]
    losses = "by the published efficiencies" if norm.notch_loss_kw is None else "by the engine test"
    factors = f"work x {norm.load_time_factor:.3f}, warm time x {norm.warm_time_factor:.3f}"
    rows = [
        ("Half-runs", f"{norm.half_runs:g}, with {figure(norm.load_h, 2, 'h')} under load"),
        ("Wheel work", figure(norm.wheel_kwh, 1, "kWh")),
        ("Losses", f"{figure(norm.loss_kwh, 1, 'kWh')}, {losses}"),
        ("Diesel work", figure(norm.diesel_kwh, 1, "kWh")),
        ("By notch times", _per_shift(norm.by_notches_kg)),
        ("Upper curve", _per_shift(norm.upper_kg)),
        ("Least norm", _per_shift(norm.least_kg)),
        ("Norm in service", f"{_per_shift(norm.in_service_kg)}; {factors}"),
    ]
    screen = console()
    screen.print(f"A ChME3's {SHIFT_H:g}-hour shift, calculated by Bolzhelarskyi (2007)\n")
    screen.print(table(("work", "half-runs", "cars", "km/h", "load, min", "wheel, kWh"), lines))
    screen.print()
    screen.print(facts(rows))


def print_trip_norm(norm: TripNorm) -> None:
    rows = [
        ("Running speed", figure(norm.speed_km_per_h, 2, "km/h")),
        ("Equivalent grade", figure(norm.equivalent_grade_per_mille, 3, "per mille")),
        ("Norm", figure(norm.norm_kg_per_10000_t_km, 2, "kg per 10,000 gross t km")),
        ("Fuel", f"{figure(norm.fuel_kg, 0, 'kg')}, {figure(norm.fuel_l, 0, 'l')}"),
    ]
    screen = console()
    screen.print("The trip's norm, calculated by Diatel (2022)\n")
    for heading, lines in (
        ("coefficient", norm.coefficients),
        ("factor", norm.factors),
        ("term", norm.terms),
    ):
        screen.print(_lines_table(heading, lines))
        screen.print()
    screen.print(facts(rows))


def _per_shift(fuel_kg: float) -> str:
    return f"{figure(fuel_kg, 1, 'kg')}, {figure(fuel_kg / SHIFT_H, 2, 'kg/h')}"


def _lines_table(heading: str, lines: Sequence[NormLine]) -> Table:
    rows = [(line.meaning, line.symbol, figure(line.value, 4), line.origin) for line in lines]
    return table((heading, "symbol", "value", "from"), rows, "llrl")
