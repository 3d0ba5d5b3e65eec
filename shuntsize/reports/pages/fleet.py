"""A fleet's report as one HTML page, and the note that ties a locomotive's page to it."""

import re
from contextlib import suppress
from itertools import accumulate
from pathlib import Path, PurePosixPath
from urllib.parse import quote

from markupsafe import Markup

from shuntsize.errors import InputError
from shuntsize.reports.charts.theme import BLUE, ORANGE, Chart, axis, chart, label
from shuntsize.reports.pages.page import render_page
from shuntsize.reports.summary.fleet import FIGURES, FleetWords, PlanWords, grid
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.result.stored import REPORT_FILE
from shuntsize.sweeps.fleet import DUTIES_FOLDER, Fleet, SweptDuty, load_fleet

PLACE_OF_NOTE = re.compile(r'<div id="in-fleet">.*?</div>', re.DOTALL)
"""Where a locomotive's page takes its note. The plan is made after that page is drawn."""


def fleet_page(fleet: Fleet, tr: Translator) -> str:
    def link(duty: SweptDuty, name: str) -> str:
        return Markup('<a href="{}">{}</a>').format(quote(f"{duty.folder}/{REPORT_FILE}"), name)

    words = FleetWords(fleet, tr, link)
    charts = {
        f"order-{n}": order_chart(plan) for n, plan in enumerate(words.plans) if plan.made[1:]
    }
    warnings = [*map(tr.message, fleet.warnings)]
    return render_page("fleet.html", tr, charts, words=words, grid=grid, warnings=warnings)


def order_chart(plan: PlanWords) -> Chart:
    """Return what has been gained against what has been spent, locomotive by locomotive."""
    tr, goal, currency, made = plan.tr, plan.programme.goal, plan.programme.currency, plan.made
    gain = FIGURES["fuel_saved_kg_per_year" if goal == "fuel" else "net_present_value"]
    is_priced = plan.totals.outlay is not None
    line = {
        "x": [0, *accumulate((one.outlay or 0.0) if is_priced else 1 for one in made)],
        "y": [0, *accumulate(one.gain(goal) / gain.per for one in made)],
        "text": ["", *(label(plan.whole.place(one.name)) for one in made)],
        "mode": "lines+markers",
        "line": {"color": BLUE},
        "marker": {
            "color": [BLUE, *(ORANGE if one.is_unlikely_to_pay else BLUE for one in made)],
            "size": 8,
        },
        "hovertemplate": "%{text}<br>%{x:,.0f} → %{y:,.0f}<extra></extra>",
    }
    spent = tr("Outlay so far, {currency}", currency=currency) if is_priced else tr("Locomotives")
    return chart(tr, [line], xaxis=axis(spent), yaxis=axis(gain.header(tr, currency)))


def way_up(folder: str | None) -> str:
    """Return the relative URL from a locomotive's folder to the sweep's."""
    return "../" * len(PurePosixPath(folder or "").parts)


class Notes:
    """Each locomotive's part in the plan, for its own page."""

    def __init__(self, fleet: Fleet, tr: Translator) -> None:
        self._fleet, self._tr = fleet, tr
        self.said = {duty.folder: Markup() for duty in fleet.failed}
        """As HTML, by the folder of the page."""
        for plan in FleetWords(fleet, tr).plans:
            for duty, action in plan.planned:
                flag = f" ({tr('less likely than not to pay')})" * action.is_unlikely_to_pay
                said = tr("In the fleet’s plan: {action}.", action=plan.action_name(action) + flag)
                html = Markup("<p>{} {}</p>").format(said, plan.name)
                if action.differs_for:
                    best, *why = plan.own_best(duty, action)
                    own = tr("Its own best choice, below, is another: {best}.", best=best)
                    html = Markup("<h1>{}</h1><p>{} {}</p><p>{}</p>").format(
                        said, own, " ".join([*why, plan.name]), tr("Outside the fleet’s plan:")
                    )
                self.said[duty.folder] = html

    def put_into(self, page: str, folder: str) -> str:
        """Return a page with its note. A plan that differs from its verdict takes the headline."""
        gone = Markup("<p>{}</p>").format(self._tr("This result is no longer in the fleet’s plan."))
        note = Markup(
            '<div id="in-fleet"><a class="screen-only" href="{}">← {}</a>{}</div>'
        ).format(
            way_up(folder) + REPORT_FILE,
            f"{self._fleet.name}: {self._tr('Fleet report')}",
            self.said.get(folder, gone),
        )
        return PLACE_OF_NOTE.sub(lambda _: str(note), page, count=1)


def with_fleet_note(files: dict[str, bytes], folder: Path, tr: Translator) -> dict[str, bytes]:
    """Return a locomotive's reports, with the plan's note if their folder belongs to a sweep."""
    place = folder.resolve()
    for out in (above.parent for above in (place, *place.parents) if above.name == DUTIES_FOLDER):
        with suppress(InputError):  # Any folder may have that name.
            notes, name = Notes(load_fleet(out), tr), place.relative_to(out).as_posix()
            return files | {REPORT_FILE: notes.put_into(files[REPORT_FILE].decode(), name).encode()}
    return files
