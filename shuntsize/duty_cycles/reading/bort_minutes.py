"""The minute records of the АПК «Борт» recorder: its ``.dat`` files, or ``.gzdat`` under gzip.

The layout was worked out from recordings, and from their viewer (github.com/Gugulama/BortViewer,
commit 3925c6a). A record also holds a crew number and a position, which are never read.
"""

import binascii
from collections.abc import Iterator

import numpy as np

from shuntsize.duty_cycles.reading.samples import Log
from shuntsize.tables.table import Cells, Source

_MARK, _RECORD_BYTES, _SAMPLES, _STEP_S = b"\xee\xee\xee", 512, 20, 3
_SEARCHED_BYTES = 2**20
_SAMPLE = np.dtype(
    {
        "names": ["rpm", "power_kw", "current_a", "voltage_v", "speed_kmh", "notch"],
        "formats": ["<i2", "<i2", "<i2", "<i2", "<i2", "u1"],
        "offsets": [2, 6, 8, 10, 12, 19],
        "itemsize": 22,
    }
)
_RECORD = np.dtype(
    {
        "names": ["type", "time_s", "class", "number", "section", "tank_l", "tank_kg", "samples"],
        "formats": ["u1", "<u4", "u1", "<u2", "u1", "<u2", "<u2", (_SAMPLE, _SAMPLES)],
        "offsets": [3, 4, 8, 9, 11, 19, 21, 70],
        "itemsize": _RECORD_BYTES,
    }
)
_CLASSES = {92: "TEM18DM", 93: "TEM18", 95: "TEM18", 101: "TEM18", 98: "TEM2U", 102: "TEM2"}
_CLASSES |= {103: "ChME3", 104: "ChME3T", 105: "ChME3E"}


def read_minute_records(source: Source, log: Log) -> Cells | None:
    """Return the channels of a file of minute records, or None if it is no such file."""
    start = source.start(_SEARCHED_BYTES)
    is_marked = start.lstrip(b"\0").startswith(_MARK) and b"\0" in start
    if not (is_marked or any(b"\0" in start[at : at + _RECORD_BYTES] for at in _sound(start))):
        return None
    content = source.file.read_bytes()
    if not (starts := list(_sound(content))):
        raise source.refusal(
            "no_sound_record",
            "{file}: is a recorder's file, but none of its records passes its checksum. Copy it "
            "from the recorder again.",
        )
    records = np.frombuffer(b"".join(content[at : at + _RECORD_BYTES] for at in starts), _RECORD)
    records = records[records["type"] == np.bincount(records["type"]).argmax()]
    between = zip([0, *(at + _RECORD_BYTES for at in starts)], [*starts, None], strict=True)
    damaged = sum(-(-len(content[a:b].strip(b"\0")) // _RECORD_BYTES) for a, b in between)
    if dropped := damaged + len(starts) - records.size:
        log.warn(
            "records_dropped",
            "{file}: records that are cut short, fail their checksum or are of an unknown type "
            "were dropped: {count:,} of {total:,}.",
            file=source.name,
            count=dropped,
            total=dropped + records.size,
        )
    return _recording(records)


def _sound(content: bytes) -> Iterator[int]:
    """Yield where each whole record starts that ends in its own CRC-16/CCITT-FALSE."""
    at = content.find(_MARK)
    while 0 <= at <= len(content) - _RECORD_BYTES:
        if is_sound := binascii.crc_hqx(content[at : at + _RECORD_BYTES], 0xFFFF) == 0:
            yield at
        at = content.find(_MARK, at + (_RECORD_BYTES if is_sound else 1))


def _recording(records: np.typing.NDArray[np.void]) -> Cells:
    first_s = records["time_s"].astype(np.int64)
    time_s = first_s[:, None] + _STEP_S * np.arange(_SAMPLES)
    # A minute that is written again, wholly or in part, gives way to the later record.
    until_s = np.append(np.where(np.diff(first_s) >= 0, first_s[1:], np.inf), np.inf)
    is_kept = time_s < until_s[:, None]
    record = np.nonzero(is_kept)[0]
    channels = {name: records["samples"][name][is_kept] for name in _SAMPLE.names or ()}
    channels["speed_kmh"] = channels["speed_kmh"] / 10
    names = [
        f"{_CLASSES.get(kind, f'class {kind}')}-{number}" + f"-{section}" * bool(section)
        for kind, number, section in records[["class", "number", "section"]].tolist()
    ]
    return {
        "time_s": time_s[is_kept],
        **channels,
        "fuel_tank_kg": records["tank_kg"][record],
        "fuel_tank_l": records["tank_l"][record],
        "locomotive": np.array(names, object)[record],
    }
