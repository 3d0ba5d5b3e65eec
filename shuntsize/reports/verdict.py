"""The recommendation, in one sentence."""

from shuntsize.reports.choices import Pick
from shuntsize.reports.language import Translator, marked
from shuntsize.reports.outlook import Outlook

VERDICTS = {
    "retrofit": marked("Retrofit this locomotive: it pays more than the alternatives."),
    "stop_start": marked("Do not retrofit: it does not pay, but automatic stop and start does."),
    "stop_start_pays_more": marked(
        "Do not retrofit: it pays, but automatic stop and start pays more."
    ),
    "new_engine": marked("Do not build this design: it does not pay, but a new engine alone does."),
    "new_engine_pays_more": marked(
        "Do not build this design: it pays, but a new engine alone pays more."
    ),
    "keep": marked("Do not retrofit: it does not pay, so keep the locomotive as it is."),
}
"""By an outlook's ``verdict``."""


def verdict_of(pick: Pick, outlook: Outlook, tr: Translator) -> str:
    design = pick.figures
    if design.shortfalls:
        return tr("Do not build this design: it cannot do the job.")
    if "verdict" in outlook:
        return tr(VERDICTS[str(outlook["verdict"])])
    saving = (design.year or design).saving_percent
    if saving is None or saving <= 0:
        return tr("Do not retrofit to save fuel: this design saves none.")
    return tr(
        "The retrofit would save {saving} of the fuel; add prices to see whether it pays.",
        saving=tr.percent(saving, 0 if saving >= 10 else 1),
    )
