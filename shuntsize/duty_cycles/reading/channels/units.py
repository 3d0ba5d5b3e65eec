"""Read a column's values in the usual unit of its quantity, without the logger's no-data codes."""

import numpy as np

from shuntsize.duty_cycles.reading.channels.no_data import without_codes
from shuntsize.duty_cycles.reading.layout.body import Body
from shuntsize.duty_cycles.reading.layout.column import Column
from shuntsize.duty_cycles.reading.log import Log
from shuntsize.duty_cycles.reading.vocabulary import unit_factor, unknown_unit
from shuntsize.messages import message
from shuntsize.tables.table import quoted
from shuntsize.units import FloatArray

_USUAL_UNITS = {
    "power": "kW",
    "braking": "kW",
    "voltage": "V",
    "current": "A",
    "work": "kWh",
    "fuel": "kg",
    "speed": "km/h",
    "force": "kN",
    "duration": "h",
}


def unit_of(column: Column, given: str | None, body: Body, log: Log) -> str:
    """Return the unit that was given, or the header's, or else the usual one with a warning."""
    if not given and (written := unknown_unit(column.name, column.role)):
        raise body.layout.table.error(
            message(
                "unknown_unit",
                "the unit {unit} of {column} is not understood. Write a usual unit in the header, "
                "such as {usual}, or pick another column with --{role}-column. If that is no "
                "unit, give --power-unit, --work-unit or --fuel-unit.",
                unit=quoted(written),
                column=column.label,
                usual=_USUAL_UNITS[column.role],
                role=column.role,
            )
        )
    unit = given or column.unit or _USUAL_UNITS[column.role]
    if not (given or column.unit):
        log.warn(
            message(
                "unit_assumed",
                "{file}: column {number} states no unit, so {unit} is assumed.",
                file=body.layout.table.name,
                number=column.index + 1,
                unit=unit,
            )
        )
    return unit


def in_usual_unit(
    body: Body, column: Column, given: str | None, log: Log, could_be_up_to: float = 0.0
) -> FloatArray:
    """Return a column's values. None up to ``could_be_up_to`` is taken for a no-data code."""
    factor = unit_factor(column.role, unit_of(column, given, body, log))
    values = valid_numbers(body, column, log, could_be_up_to / factor).astype(float, copy=False)
    return values if factor == 1 else values * factor


def valid_numbers(body: Body, column: Column, log: Log, could_be_up_to: float = 0.0) -> FloatArray:
    """Return a column's `Body.compact` values, with NaN for no data; refuse an absurd one."""
    values = body.compact(column)
    if not body.layout.is_report:
        values = without_codes(body, column, values, log, could_be_up_to)
    if max(np.fmax.reduce(values), -np.fmin.reduce(values)) > 1e15:
        body.refuse(
            np.abs(values) > 1e15,
            values,
            lambda value: message(
                "absurd_value",
                "{role} {value:.10g} is absurd. Mend that cell.",
                role=column.role,
                value=value,
            ),
        )
    return values
