"""Read every channel of a trace's table, freeing each column once it is read."""

from contextlib import suppress

import numpy as np

from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading.channels.engine_state import HIGHEST_RPM
from shuntsize.duty_cycles.reading.channels.power import (
    estimate_power_kw,
    read_braking_kw,
    read_power_kw,
)
from shuntsize.duty_cycles.reading.channels.units import in_usual_unit, valid_numbers
from shuntsize.duty_cycles.reading.clock.times import carried_down
from shuntsize.duty_cycles.reading.fuel import read_fuel
from shuntsize.duty_cycles.reading.layout.body import Body
from shuntsize.duty_cycles.reading.layout.column import OPTIONAL_ROLES, Column, Layout
from shuntsize.duty_cycles.reading.log import Log
from shuntsize.duty_cycles.reading.vocabulary import (
    is_unusable_gauge,
    may_hold_fuel,
    unit_factor,
    unknown_unit,
)
from shuntsize.errors import InputError
from shuntsize.fuel_models.locomotives import Locomotive
from shuntsize.messages import message
from shuntsize.tables.numbers import BAD, GOOD
from shuntsize.tables.table import quoted
from shuntsize.units import FloatArray

_FEW_BLANKS = 0.05


def read_channels(
    body: Body, options: ReadOptions, locomotive: Locomotive, log: Log
) -> dict[str, FloatArray]:
    """Return the channels by role. If the table logs energy, ``power`` holds that, in kWh."""
    layout, columns = body.layout, _check_columns(body)
    if options.power_from == "notch":
        columns["power"] = estimate_power_kw(body, locomotive, log).astype(float)
    elif energy := layout.one("work"):
        columns["power"] = in_usual_unit(body, energy, options.work_unit, log)
    else:
        columns["power"] = read_power_kw(body, options.power_unit, locomotive.engine_kw, log)
    body.release(*layout.all("power", "voltage", "current", "work", "locomotive"))
    if fuel := layout.one("fuel"):
        columns["fuel"] = read_fuel(body, fuel, options, log)
    elif not options.fuel_column:
        _warn_of_unused_fuel(layout, log)
    if running := layout.one("running"):
        columns["running"] = valid_numbers(body, running, log)
    body.release(*layout.all("fuel", "running"))
    for column in layout.all(*OPTIONAL_ROLES):
        if (values := _optional(body, column, locomotive.engine_kw, log)) is not None:
            columns[column.role] = values
        body.release(column)
    return columns


def _warn_of_unused_fuel(layout: Layout, log: Log) -> None:
    used = {column.index for column in layout.columns}
    names = [name for index, name in enumerate(layout.header.names) if index not in used]
    if gauges := list(filter(is_unusable_gauge, names)):
        log.warn(
            message(
                "gauge_without_amount",
                "{file}: {column} is not used, since it gives the fuel as a share or a height. "
                "Export it in kg or litres.",
                file=layout.table.name,
                column=quoted(gauges[0]),
            )
        )
    elif others := list(filter(may_hold_fuel, names)):
        log.warn(
            message(
                "column_may_be_fuel",
                "{file}: no fuel was read. If {column} holds it, name that with --fuel-column.",
                file=layout.table.name,
                column=quoted(others[0]),
            )
        )


def _optional(body: Body, column: Column, rated_kw: float, log: Log) -> FloatArray | None:
    """Return a channel that sizing can do without. A faulty cell only puts it out of use."""
    states, file = body.parsed[column]["state"], body.layout.table.name
    if (states == BAD).any():
        log.warn(
            message(
                "column_not_numeric",
                "{file}: column {number} is not used, because row {rows} holds no number.",
                file=file,
                number=column.index + 1,
                rows=log.rows(file, body.rows[states == BAD], f"not a number: {column.role}"),
            )
        )
        return None
    if not (states >= GOOD).any():
        return None
    if column.role == "braking":
        return read_braking_kw(body, column, rated_kw, log)
    is_bare = column.role in ("notch", "rpm")
    if not is_bare and unknown_unit(column.name, column.role):
        log.warn(
            message(
                "column_unit_unknown",
                "{file}: {column} is not used, because its unit is not understood.",
                file=file,
                column=column.label,
            )
        )
        return None
    if is_bare:
        values = valid_numbers(body, column, log, HIGHEST_RPM if column.role == "rpm" else 0.0)
    else:
        values = in_usual_unit(body, column, None, log, 0.0 if column.role == "speed" else 900.0)
    if (is_given := np.isfinite(values)).all():
        return values
    rows = log.rows(file, body.rows[~is_given], f"mended: {column.role} as in the row above")
    if column.role == "rpm" and (share := 1 - is_given.mean()) > _FEW_BLANKS:
        log.has_told_of_blank_rpm = True
        log.warn(
            message(
                "engine_speed_blank",
                "{file}: the engine's speed is blank in {share:.0%} of the rows ({rows}), and was "
                "taken to be as in the row above. If the engine was stopped then, write 0 there.",
                file=file,
                share=share,
                rows=rows,
            )
        )
    return values[carried_down(is_given)]


def _check_columns(body: Body) -> dict[str, FloatArray]:
    """Return what only checks the other columns. One that cannot be read checks nothing."""
    read = {}
    for column in (column for column in body.layout.columns if column.is_check):
        with suppress(InputError):
            values = valid_numbers(body, column, Log(), 0.0 if column.role == "fuel" else 9000.0)
            if (is_given := np.isfinite(values)).any():
                values = (values if is_given.all() else values[carried_down(is_given)]).astype(
                    np.float32, copy=False
                )
                values *= unit_factor(column.role, column.unit) if column.unit else 1.0
                read[column.role] = values
        body.release(column)
    checks = {"second gauge": read["fuel"]} if "fuel" in read else {}
    if "voltage" in read and "current" in read:
        electrical_kw = np.divide(read["voltage"], 1000, out=read["voltage"])
        electrical_kw *= read["current"]
        checks["volts × amperes"] = np.abs(electrical_kw, out=electrical_kw)
    return checks
