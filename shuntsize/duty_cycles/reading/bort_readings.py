"""The readings on change of the АПК «Борт» recorder: its ``.bin`` files, or ``.gzbin`` under gzip.

The layout has the same source as that of `bort_minutes`. The channels of the crew number and the
position are never read.
"""

import re

import numpy as np

from shuntsize.duty_cycles.duty import GAP_LONGER_THAN_S
from shuntsize.duty_cycles.reading.samples import Log
from shuntsize.duty_cycles.reading.times import FIRST_S, LAST_S
from shuntsize.tables.table import Cells, Source
from shuntsize.units import BoolArray

_READING = np.dtype([("time_ms", "<i8"), ("channel", "<i4"), ("value", "<f8")])
_CHANNELS = {"power_kw": 28, "current_a": 10, "voltage_v": 31, "rpm": 23, "notch": 27}
_CHANNELS |= {"speed_kmh": 29, "fuel_tank_kg": 14, "fuel_tank_l": 13}
_STEP_MS = 3000
_PROBED_READINGS = 1000
_CLASS_AND_NUMBER = re.compile(r"(?:tem|chme|т[эе]м|чм[эе])\d+[^\W\d_]*-\d+", re.IGNORECASE)
"""Only the file's name tells the locomotive, as in ``2019_1_TEM18DM-707-0-2019-06-08-L.gzbin``."""


def read_readings_on_change(source: Source, log: Log) -> Cells | None:
    """Return the channels every 3 s of a file of readings, or None if it is no such file."""
    start = source.start(_PROBED_READINGS * _READING.itemsize)
    probed = np.frombuffer(start, _READING, len(start) // _READING.itemsize)
    if np.count_nonzero(_is_sound(probed)) <= probed.size / 2:
        return None
    content = source.file.read_bytes()
    whole, rest = divmod(len(content), _READING.itemsize)
    readings = np.frombuffer(content, _READING, whole)
    readings = readings[_is_sound(readings)]
    if dropped := whole + bool(rest) - readings.size:
        log.warn(
            "readings_dropped",
            "{file}: readings that are cut short or damaged were dropped: {count:,} of {total:,}.",
            file=source.name,
            count=dropped,
            total=dropped + readings.size,
        )
    readings = readings[np.argsort(readings["time_ms"], kind="stable")]
    # Each channel is written every minute or two, so a long silence is a gap, and nothing holds.
    gaps = np.flatnonzero(np.diff(readings["time_ms"]) > 1000 * GAP_LONGER_THAN_S) + 1
    spans = [
        np.arange(-(-part["time_ms"][0] // _STEP_MS), part["time_ms"][-1] // _STEP_MS + 1)
        for part in np.split(readings, gaps)
        if np.isin(part["channel"], list(_CHANNELS.values())).any()
    ]
    time_ms = np.concatenate([np.arange(0), *spans]) * _STEP_MS
    channels: Cells = {"time_s": time_ms // 1000}
    for name, number in _CHANNELS.items():
        if (own := readings[readings["channel"] == number]).size:
            latest = np.searchsorted(own["time_ms"], time_ms, side="right") - 1
            channels[name] = np.where(latest < 0, np.nan, own["value"][latest])
    if names := _CLASS_AND_NUMBER.findall(source.name):
        channels["locomotive"] = np.full(time_ms.size, names[-1], object)
    return channels


def _is_sound(readings: np.typing.NDArray[np.void]) -> BoolArray:
    time_ms, channel = readings["time_ms"], readings["channel"]
    is_dated = (time_ms >= 1000 * FIRST_S) & (time_ms < 1000 * LAST_S)
    is_sound: BoolArray = is_dated & (channel >= 0) & (channel < 2**16)
    return is_sound
