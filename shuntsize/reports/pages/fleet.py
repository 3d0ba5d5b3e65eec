"""A fleet's report as one HTML page, and the note that ties a locomotive's page to it."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import NamedTuple
from urllib.parse import quote

from markupsafe import Markup

from shuntsize.reports.charts.fleet import order_chart, standardising_chart
from shuntsize.reports.pages.page import render_page
from shuntsize.reports.summary import fleet as words
from shuntsize.reports.summary.figures import chance_percent
from shuntsize.reports.summary.fleet_warnings import about_actions, about_fleet
from shuntsize.reports.summary.names import plant_in_words, plant_name
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.result.stored import REPORT_FILE
from shuntsize.sweeps.fleet import Fleet, PlannedAction, Programme, SweptDuty

PLACE_OF_NOTE = re.compile(r'<div id="in-fleet">.*?</div>', re.DOTALL)
"""Where a locomotive's page takes `fleet_note`. The plan is made after that page is drawn."""


class Part(NamedTuple):
    """One programme, laid out for the page."""

    programme: Programme
    made: list[tuple[SweptDuty, PlannedAction]]
    depots: dict[str, list[tuple[SweptDuty, PlannedAction]]]
    kit_depots: list[Counter[str]]


def fleet_page(fleet: Fleet, tr: Translator) -> str:
    parts, charts = [_part(programme, fleet) for programme in fleet.programmes], {}
    for n, part in enumerate(parts):
        charts[f"order-{n}"] = order_chart(part.programme, [one for _, one in part.made], tr)
        charts[f"kits-{n}"] = standardising_chart(part.programme, tr)
    return render_page(
        "fleet.html",
        tr,
        charts,
        fleet=fleet,
        layouts=parts,
        words=words,
        chance_percent=chance_percent,
        plant_in_words=plant_in_words,
        plant_name=plant_name,
        page_of=lambda duty: quote(f"{duty.folder}/{REPORT_FILE}"),
        warnings=[
            *about_fleet(fleet, tr),
            *about_actions(fleet, tr),
            *map(tr.message, fleet.warnings),
        ],
    )


def way_up(duty: SweptDuty) -> str:
    """Return the relative URL from a locomotive's folder to the sweep's."""
    return "../" * len(PurePosixPath(duty.folder or "").parts)


def fleet_notes(fleet: Fleet, tr: Translator) -> Iterator[tuple[SweptDuty, str]]:
    """Yield each locomotive that has a page, with a link back and its part in the plan as HTML."""
    for programme in fleet.programmes:
        for duty, action in fleet.planned(programme):
            yield duty, _note(fleet, duty, " ".join(_in_plan(duty, action, programme, tr)), tr)
    yield from ((duty, _note(fleet, duty, "", tr)) for duty in fleet.failed if duty.folder)


def _note(fleet: Fleet, duty: SweptDuty, plan: str, tr: Translator) -> str:
    variant = words.variant_name(duty.variant, tr)
    return Markup(
        '<div id="in-fleet"><p class="note"><a href="{}">← {}</a>{}</p><p><b>{}</b></p></div>'
    ).format(
        way_up(duty) + REPORT_FILE,
        f"{fleet.name}: {tr('Fleet report')}",
        variant and f" · {variant}",
        plan,
    )


def _in_plan(
    duty: SweptDuty, action: PlannedAction, programme: Programme, tr: Translator
) -> Iterator[str]:
    name = words.action_name(action, programme, tr)
    if action.kit:
        name += f", {words.plant_with_ids(action.kit, tr)}"
    yield tr("In the fleet’s plan: {action}.", action=name)
    if action.action != "keep" and action.net_present_value is not None:
        value, currency = tr.number(action.net_present_value), programme.currency
        yield tr("Net present value: {value} {currency}.", value=value, currency=currency)
    if action.differs_for:
        yield tr("Its own best choice, below, is another: {best}.", best=words.own_best(duty, tr))
        yield words.why_it_differs(action, tr)


def _part(programme: Programme, fleet: Fleet) -> Part:
    planned, depots = fleet.planned(programme), defaultdict(list)
    for duty, action in planned:
        depots[duty.depot].append((duty, action))
    kit_depots: list[Counter[str]] = [Counter() for _ in programme.chosen.kits]
    for one in programme.conversions:
        kit_depots[programme.kit_number(one.kit) - 1][words.place_name(one.depot, fleet)] += 1
    made = [(duty, action) for duty, action in planned if action.action != "keep"]
    return Part(programme, made, dict(depots), kit_depots)
