"""``report.html``: the decision, the savings that support it, and the engineering behind it."""

from itertools import groupby
from typing import Any

from shuntsize.reports.charts.result import pick_charts, shared_charts
from shuntsize.reports.pages.page import render_page
from shuntsize.reports.summary import duty, findings, names, reasons
from shuntsize.reports.summary.choices import Pick
from shuntsize.reports.summary.evidence import fuel_range
from shuntsize.reports.summary.headline_figures import RANGE_ASSUMPTIONS, widest_first
from shuntsize.reports.summary.names import STORAGE_TYPES, plant_in_words, plant_name
from shuntsize.reports.summary.result import Summary
from shuntsize.reports.summary.verdict import VERDICTS
from shuntsize.sizing.decision.further_studies import FEWEST_SHIFTS
from shuntsize.sizing.problem.limits import LIMIT_NAMES
from shuntsize.study.economics import Economics


def result_page(summary: Summary, plotly_src: str | None = None) -> str:
    result, tr = summary.result, summary.tr
    charts = dict(shared_charts(summary))
    for pick in summary.picks:
        charts |= {f"{pick.key}.{name}": chart for name, chart in pick_charts(summary, pick)}
    tables = groupby(result.inputs, lambda item: names.input_table(item.key, tr))
    return render_page(
        "report.html",
        tr,
        charts,
        plotly_src=plotly_src,
        summary=summary,
        result=result,
        picks=summary.picks,
        economics=summary.economics,
        what_if=summary.economics and _what_if_data(summary, summary.economics),
        input_tables=[(table, list(items)) for table, items in tables],
        verdicts={case: tr(sentence) for case, sentence in VERDICTS.items()},
        fewest_shifts=FEWEST_SHIFTS,
        duty_figures=duty,
        fuel_range=fuel_range,
        names=names,
        plant_name=plant_name,
        plant_in_words=plant_in_words,
        limit_names=LIMIT_NAMES,
        storage_types=STORAGE_TYPES,
        findings=findings,
        reasons=reasons,
    )


def _what_if_data(summary: Summary, economics: Economics) -> dict[str, Any]:
    """Return what the page's script needs to redo the headline figures at other prices."""
    variations = {
        pick.key: [each.model_dump() for each in widest_first(pick.figures, priced=True)]
        for pick in summary.picks
    }
    tr = summary.tr
    offers = {
        "recommended": [
            {
                "equipment": plant_name(each, tr),
                "in_words": plant_in_words(each, tr),
                "investment": each.investment.model_dump(),
            }
            for each in summary.result.candidates
        ]
    }
    for other in summary.result.alternatives:
        offers[other.kind] = [
            {
                "equipment": each.engine or tr("the old engine"),
                "investment": each.investment.model_dump(),
            }
            for each in other.other_offers
        ]
    return {
        "economics": economics.model_dump(),
        "rangeAssumptions": RANGE_ASSUMPTIONS,
        "choices": [
            {
                "key": choice.key,
                "investment": choice.money.investment.model_dump(),
                "equipment": choice.equipment,
                "in_words": choice.in_words if isinstance(choice, Pick) else "",
                "offers": offers.get(choice.key, []),
                "variations": variations.get(choice.key),
            }
            for choice in summary.choices
            if choice.money
        ],
    }
