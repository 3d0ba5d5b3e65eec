"""What a trial found, for the terminal and on a short page."""

from pathlib import Path

import numpy as np

from shuntsize.reports.charts import theme
from shuntsize.reports.outputs import write_run
from shuntsize.reports.pages.page import render_page
from shuntsize.reports.summary.figures import FIGURES_OF, Grid, by_subject
from shuntsize.reports.terminal.console import console, facts, grid_table, plain
from shuntsize.reports.translation.translator import Translator, marked, translator
from shuntsize.sizing.result.stored import REPORT_FILE, json_bytes
from shuntsize.trials import TRIAL_FILE, TRIAL_FILES, WANTED_POINTS, Trial, TrialPeriod

_VERDICTS = {
    "confirmed": marked("The promised saving of {promised} is confirmed."),
    "not_met": marked("The promised saving of {promised} is not met."),
    "undecided": marked("These shifts can neither confirm nor refute the promised {promised}."),
}


def write_trial(
    result: Trial, folder: str | Path, *, lang: str = "en", force: bool = False
) -> None:
    """Write a trial's ``trial.json`` and ``report.html`` in place of the folder's last run.

    Without ``force``, a file that this program did not make raises `InputError`.
    """
    tr = translator(lang)
    page = render_page(
        "trial.html",
        tr,
        {"shifts": _chart(result, tr)},
        trial=result,
        findings=_findings(result, tr),
        tiles=[figure.tile(result, tr) for figure in FIGURES_OF["trial"]],
        periods=_periods(result, tr),
    )
    files = {REPORT_FILE: page.encode(), TRIAL_FILE: json_bytes(result)}
    write_run(Path(folder), TRIAL_FILES, files, force)


def print_trial(result: Trial, lang: str, folder: Path | None = None) -> None:
    screen, tr = console(), translator(lang)
    headline, *details = map(plain, _findings(result, tr))
    screen.print(headline, style="bold")
    screen.print(" ".join(details), end="\n\n")
    screen.print(
        facts((figure.header(tr), figure.of(result, tr)) for figure in FIGURES_OF["trial"])
    )
    screen.print()
    screen.print(grid_table(_periods(result, tr)))
    if folder:
        screen.print("\n" + tr("Report: {path}", path=folder / REPORT_FILE), soft_wrap=True)


def _findings(result: Trial, tr: Translator) -> list[str]:
    """Return the headline, and the sentences that follow it."""
    if result.low_percent > 0:
        found = [tr("The locomotive burns less than before.")]
    elif result.high_percent < 0:
        found = [tr("The locomotive burns more than before.")]
    else:
        found = [tr("These shifts show no saving beyond their scatter.")]
    found.append(
        tr(
            "The measured saving is {saving}, with a 90% interval of {low} to {high}.",
            saving=tr.percent(result.saving_percent),
            low=tr.percent(result.low_percent),
            high=tr.percent(result.high_percent),
        )
    )
    points, earlier = tr.number(WANTED_POINTS), result.earlier_shifts_needed
    if result.shifts_needed is None or earlier is None:
        found.append(
            tr("Two more years would not narrow it to {points} points either way.", points=points)
        )
    elif result.shifts_needed:
        found.append(
            tr(
                "More shifts would narrow it to {points} points either way: about {earlier} from "
                "before the change, and {later} from after it.",
                points=points,
                earlier=tr.number(earlier),
                later=tr.number(result.shifts_needed - earlier),
            )
        )
    if result.promised_percent == 0:
        found.append(tr("No saving was promised: the advice was to keep the locomotive as it is."))
    elif result.verdict and result.promised_for:
        found.insert(0, tr(_VERDICTS[result.verdict], promised=tr.percent(result.promised_percent)))
        found.append(tr("The promise was for: {option}.", option=tr.message(result.promised_for)))
    return found


def _periods(result: Trial, tr: Translator) -> Grid:
    periods = [
        (tr("Before: {name}", name=result.before.duty.name), result.before),
        (tr("After: {name}", name=result.after.duty.name), result.after),
    ]
    return by_subject(tr("Period"), periods, FIGURES_OF["trial_period"], tr)


def _chart(result: Trial, tr: Translator) -> theme.Chart:
    """Return each shift's hourly fuel against its mean power, with the earlier shifts' line."""

    def shifts(period: TrialPeriod, name: str, colour: str, symbol: str) -> theme.Trace:
        hourly_kg = np.divide(period.fuel_kg, period.duration_h)
        look = {"color": colour, "symbol": symbol, "size": 8}
        return theme.markers(name, look, x=period.mean_kw.tolist(), y=hourly_kg.tolist())

    every_kw = np.append(result.before.mean_kw, result.after.mean_kw)
    ends_kw = np.array([every_kw.min(), every_kw.max()])

    def line(name: str, colour: str, dash: str, saving_percent: float) -> theme.Trace:
        hourly_kg = (result.kg_per_h + result.kg_per_kwh * ends_kw) * (1 - saving_percent / 100)
        return theme.line(name, colour, dash, x=ends_kw.tolist(), y=hourly_kg.tolist())

    traces = [
        shifts(result.before, tr("Shifts before"), theme.GREY, "circle"),
        shifts(result.after, tr("Shifts after"), theme.BLUE, "diamond"),
        line(tr("Expected without the change"), theme.MUTED, "solid", 0.0),
    ]
    if result.promised_percent:
        traces.append(line(tr("Promised"), theme.GREEN, "dash", result.promised_percent))
    return theme.chart(
        tr,
        traces,
        xaxis=theme.axis(tr("A shift’s mean power, kW"), hoverformat=",.1f"),
        yaxis=theme.axis(tr("Fuel per service hour, kg"), hoverformat=",.1f", rangemode="tozero"),
    )
