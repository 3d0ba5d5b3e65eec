"""Every chart of a result: for the page, and as Plotly figures for a notebook."""

from collections.abc import Callable, Iterator
from datetime import UTC
from typing import TYPE_CHECKING

from shuntsize.errors import refusal
from shuntsize.reports.charts import designs, duty, money
from shuntsize.reports.charts.theme import Chart, label
from shuntsize.reports.summary.engineering import replayed
from shuntsize.reports.summary.sheet import Sheet, has_date
from shuntsize.reports.translation.translator import translator
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.result import Result

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Drawers = Iterator[tuple[str, Callable[[], Chart]]]
"""By name, what draws each chart that a result can give. The page needs only some."""


def report_figures(
    result: Result, *, pick: str | None = None, lang: str = "en"
) -> dict[str, "Figure"]:
    """Return the report's charts by name. One whose analysis was not made is left out.

    ``pick`` is a key of ``result.picks``, for the charts of one design. The default is the design
    to buy. docs/reports.md lists the names.
    """
    from plotly.graph_objects import Figure

    picks = {key: design for key, design in result.picks or () if design}
    if pick is not None and pick not in picks:
        raise refusal(
            "pick_unknown",
            'This result has no pick "{pick}". It has: {names}.',
            pick=pick,
            names=", ".join(picks) or "-",
        )
    charts = drawers(Sheet(result, translator(lang)), picks[pick] if pick else result.recommended)
    return {name: Figure(draw()).update_layout(template="none") for name, draw in charts}


def drawers(sheet: Sheet, design: Design) -> Drawers:
    if sheet.options:
        yield from _of_money(sheet, design)
    yield from _of_designs(sheet, design)
    yield from _of_duty(sheet)


def _of_money(sheet: Sheet, design: Design) -> Drawers:
    result, tr = sheet.result, sheet.tr
    yield "choices", lambda: money.choices_chart(sheet)
    if winners := result.winner_map:
        yield "winner_map", lambda: money.winner_map_chart(winners, sheet)
    if split := design.saving_split:
        yield "saving", lambda: money.saving_chart(split, design.fuel_kg, tr)
    if (decided := result.decided_design) and (its_split := decided.saving_split):
        yield "decided_saving", lambda: money.saving_chart(its_split, decided.fuel_kg, tr)
    if flows := design.money:
        others = [each for each in sheet.options if each.outlay and each.money != flows]
        yield "cash_flow", lambda: money.cash_flow_chart(flows, others[:1], sheet)
    if design.sensitivity:
        yield "sensitivity", lambda: money.sensitivity_chart(design, sheet.currency, tr)


def _of_designs(sheet: Sheet, design: Design) -> Drawers:
    result, tr, old_kg = sheet.result, sheet.tr, sheet.result.baseline.fuel_kg
    if room := design.room:
        yield "room", lambda: designs.room_chart(room, tr)
    if power := design.capability:
        yield "capability", lambda: designs.capability_chart(power, design.modules > 0, tr)
    if braking := design.braking_use:
        yield "braking", lambda: designs.braking_chart(braking, tr)
    # A steady duty has one engine power to try, and so no curve.
    if (frontier := result.frontier) and len(frontier.points) > 1:
        yield "frontier", lambda: designs.frontier_chart(frontier, design, tr)
    if (matrix := result.state_matrix) and len(matrix.engine_kw) > 1:
        yield "state_matrix", lambda: _by_clock(designs.state_matrix_chart(matrix, tr), sheet)
    if around := result.design_map:
        yield "design_map", lambda: designs.design_map_chart(around, replayed(result).design, tr)
    if result.pairs:
        yield "engine_power", lambda: designs.engine_power_chart(result.pairs, old_kg, tr)
    if len(result.trade_off) > 1 and sheet.economics:
        yield "trade_off", lambda: designs.trade_off_chart(result.trade_off, sheet.currency, tr)


def _of_duty(sheet: Sheet) -> Drawers:
    result, tr = sheet.result, sheet.tr
    design, rows, shifts, shift = replayed(result)
    stops = result.old_engine.stops_s if result.old_engine else ()
    if rows is not None:
        yield "demand", lambda: _by_clock(duty.demand_chart(rows, stops, tr), sheet)
        yield "load_duration", lambda: duty.load_duration_chart(rows, tr)
        yield (
            "dispatch",
            lambda: _by_clock(duty.dispatch_chart(design, rows, shift, stops, tr), sheet),
        )
    if result.recording and (tank := result.recording.tank):
        yield "tank", lambda: _by_clock(duty.tank_chart(tank, stops, tr), sheet)
    if len(shifts) > 1 and sheet.copes:
        yield "shifts", lambda: duty.shifts_chart(shifts, tr)


def _by_clock(drawn: Chart, sheet: Sheet) -> Chart:
    """Return a chart over hours from the start, with what ``clock.js`` needs to show clock time."""
    if (recording := sheet.result.recording) and recording.started_at:
        drawn["layout"].setdefault("meta", {})["clock"] = {
            "start_ms": 1000 * recording.started_at.replace(tzinfo=UTC).timestamp(),
            "has_date": has_date(recording.started_at),
            "title": label(sheet.tr("Time by the recorder’s clock")),
        }
    return drawn
