"""``report.html``: the sheet to sign, with the rest folded below it; or why no design fits."""

from itertools import groupby

from shuntsize.reports.charts.result import drawers
from shuntsize.reports.pages.page import render_page
from shuntsize.reports.summary import engineering, names
from shuntsize.reports.summary.figures import FIGURES_OF, OPTION, Section, by_subject
from shuntsize.reports.summary.sheet import Sheet, period
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.problem.plant import PlantName
from shuntsize.sizing.result.result import NoFit

_OF_PLANT = ("decided_saving", "saving", "capability", "dispatch")
_OF_SEARCH = ("frontier", "state_matrix", "design_map", "trade_off")
_FOLDS = {
    "money": (engineering.money, ("winner_map", "cash_flow")),
    "design": (engineering.design, (*_OF_PLANT, *_OF_SEARCH)),
    "specification": (engineering.specification, ()),
    "evidence": (engineering.evidence, ("demand", "tank", "shifts")),
}
"""The parts below the sheet to sign, each with its sections and then its charts."""
_IN_PROPORTION_TO_HOURS = {f"{what}_kg_per_year" for what in ("fuel", "co2", "nox", "pm")}


def result_page(sheet: Sheet, plotly_src: str | None = None) -> str:
    result, tr = sheet.result, sheet.tr
    can_draw = dict(drawers(sheet, sheet.design))

    def captioned(chart: str) -> Section:
        design = engineering.replayed(result).design if chart == "dispatch" else sheet.design
        title = tr(names.NAMES["charts"][chart], plant=names.plant_in_words(design, tr))
        return Section(title, [tr(names.NAMES["captions"].get(chart, ""))], chart=chart)

    folds = {
        name: [part for part in sections(sheet) if part.has_facts]
        + [captioned(chart) for chart in charts if chart in can_draw]
        for name, (sections, charts) in _FOLDS.items()
    }
    shown = {"choices", *(part.chart for parts in folds.values() for part in parts)}
    inputs = groupby(engineering.inputs_grid(result, tr).rows, lambda row: row[0])
    return render_page(
        "report.html",
        tr,
        {name: draw() for name, draw in can_draw.items() if name in shown},
        plotly_src=plotly_src,
        sheet=sheet,
        result=result,
        period=period(result.duty, result.recording, tr),
        folds=folds,
        inputs=[(table, list(rows)) for table, rows in inputs],
        option_with_plant=names.option_with_plant,
        what_if=_what_if(sheet),
    )


def no_fit_page(no_fit: NoFit, tr: Translator) -> str:
    """Return what binds, by how much, and what would fit."""

    def plant(name: PlantName) -> str:
        return tr("The plant: {plant}.", plant=names.plant_with_ids(name, tr))

    misfit, nearest = no_fit.misfit, tr("Not even an engine without storage fits")
    lacks = list(map(tr.message, misfit.shortfalls))
    if misfit.nearest:
        nearest = tr("The nearest design that fits, and what it lacks")
        lacks.insert(0, plant(misfit.nearest))
    sections = [Section(nearest, lacks)]
    if misfit.would_fit:
        remedy = tr("If the locomotive has that room, raise [limits] in the study and size again.")
        limits = [(names.input_name(use.limit, tr), use) for use in misfit.limits]
        grid = by_subject(tr("Limit that binds"), limits, FIGURES_OF["room"], tr)
        title = tr("What would do the job with the least extra room")
        sections.append(Section(title, [plant(misfit.would_fit), remedy], grid))
    # The first piece of advice says in study keys what the table of limits says.
    advice = misfit.advice[bool(misfit.limits) :]
    sections.append(Section(tr("What to change"), list(map(tr.message, advice))))
    return render_page(
        "no_fit.html",
        tr,
        {},
        no_fit=no_fit,
        period=period(no_fit.duty, no_fit.recording, tr),
        sections=[part for part in sections if part.has_facts],
    )


def _what_if(sheet: Sheet) -> dict[str, object] | None:
    """Return what ``what-if.js`` needs to price the same options again."""
    if sheet.economics is None:
        return None
    return {
        "economics": sheet.economics.model_dump(),
        "figures": {
            each.path: [each.rounding, each.per, sheet.tr(each.lacking)] for each in OPTION.values()
        },
        "options": [
            {
                "investment": option.money and option.money.investment.model_dump(),
                "a_year": option.model_dump(include=_IN_PROPORTION_TO_HOURS),
                "saving_percent": option.saving_percent,
                "verdict": option.kind != "quote" and sheet.verdict(option),
            }
            for option in sheet.options
        ],
    }
