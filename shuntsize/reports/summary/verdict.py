"""The recommendation, in one sentence."""

import math

from shuntsize.reports.summary.figures import chance_percent
from shuntsize.reports.summary.headline_figures import HeadlineFigures
from shuntsize.reports.translation.translator import Translator, marked
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.result import Result

VERDICTS = {
    "retrofit": marked("Retrofit this locomotive: it pays more than the alternatives."),
    "stop_start": marked("Fit automatic stop and start: it pays, and the retrofit does not."),
    "stop_start_pays_more": marked("Fit automatic stop and start: it pays more than the retrofit."),
    "new_engine": marked("Fit a new engine without storage: it pays, and the retrofit does not."),
    "new_engine_pays_more": marked(
        "Fit a new engine without storage: it pays more than the retrofit."
    ),
    "keep": marked("Keep the locomotive as it is: no change pays."),
}
"""By the action that is worth the most, and whether the retrofit pays too."""
_ACTIONS = {
    "retrofit": marked("The retrofit"),
    "stop_start": marked("Automatic stop and start"),
    "new_engine": marked("New engine alone"),
}


def fits(design: Design) -> bool:
    return design.room is None or design.room.spare_modules >= 0


def verdict_on(design: Design, figures: HeadlineFigures, tr: Translator) -> str:
    if not fits(design):
        return tr("Do not build this design: it does not fit in the locomotive.")
    if design.shortfalls:
        return tr("Do not build this design: it cannot do the job.")
    if figures.verdict:
        return tr(VERDICTS[figures.verdict])
    saving = (design.year or design).saving_percent
    if saving is None or saving <= 0:
        return tr("Do not retrofit to save fuel: this design saves none.")
    if design.grid_kwh:
        return tr(
            "The retrofit would replace {saving} of the fuel, partly with electricity; add prices "
            "to see whether it pays.",
            saving=tr.percent(saving, 0),
        )
    return tr(
        "The retrofit would save {saving} of the fuel; add prices to see whether it pays.",
        saving=tr.percent(saving, 0 if saving >= 10 else 1),
    )


def short_share_of_job(design: Design, tr: Translator) -> str | None:
    """Return the share of the locomotive's job that a design does, unless it does all of it."""
    share = design.share_of_job
    return None if share is None or share >= 1 else tr.percent(math.floor(100 * share), 0)


def caveats_on(design: Design, tr: Translator) -> tuple[str, ...]:
    """Return what a reader must know beside the verdict, whatever the prices."""
    if design.shortfalls or not fits(design):
        return ()
    caveats = []
    if share := short_share_of_job(design, tr):
        caveats.append(
            tr(
                "If the heaviest job comes with storage low, this design gives {share} of the "
                "power for it.",
                share=share,
            )
        )
    if design.winter is None or design.winter.status == "unchecked":
        caveats.append(tr("Winter is unchecked, and could change the verdict."))
    return tuple(caveats)


def doubt_about(result: Result, tr: Translator) -> str:
    """Return what follows the verdict if the range of today's fuel could overturn it."""
    decision = result.decision
    if decision is None or decision.settled is not False:
        return ""
    if decision.shifts_to_settle:
        return tr.plural(
            "The duty is too short to settle this: record about {count} shift in all.",
            "The duty is too short to settle this: record about {count} shifts in all.",
            decision.shifts_to_settle,
        )
    if result.baseline.source == "model":
        return tr("This is not settled until today’s fuel is measured.")
    return tr("It is a close call: within the range of today’s fuel, the best choice changes.")


def chance_of(result: Result, tr: Translator) -> str:
    """Return how likely the best change is to pay, and what would make that surer."""
    decision = result.decision
    if not (decision and decision.chance and result.economics):
        return ""
    odds = tr(
        "{action} pays in {share} of the cases tried; in eight of ten its value is {low} to {high} "
        "{currency}.",
        action=tr(_ACTIONS[decision.chance.about]),
        share=chance_percent(decision.chance_it_pays or 0.0, tr),
        low=tr.rough(decision.npv_p10),
        high=tr.rough(decision.npv_p90),
        currency=result.economics.currency,
    )
    return f"{odds} {tr.message(decision.chance.advice)}".strip()
