"""``report.html`` when no design fits: what binds, by how much, and what would fit."""

from shuntsize.reports.pages.page import render_page
from shuntsize.reports.summary import names
from shuntsize.reports.summary.duty import period
from shuntsize.reports.summary.names import plant_in_words, plant_name
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.result.result import NoFit


def no_fit_page(no_fit: NoFit, tr: Translator) -> str:
    misfit = no_fit.misfit
    return render_page(
        "no_fit.html",
        tr,
        {},
        no_fit=no_fit,
        period=period(no_fit.duty, no_fit.recording, tr),
        # The first piece of advice says in study keys what the page's table of limits says.
        advice=misfit.advice[bool(misfit.limits) :],
        names=names,
        plant_name=plant_name,
        plant_in_words=plant_in_words,
    )
