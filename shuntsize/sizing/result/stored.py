"""A stored result: the bytes of its JSON and dispatch files, and reading those back."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic_core import to_json

from shuntsize.errors import InputError, refusal
from shuntsize.messages import message
from shuntsize.progress import step, writing_step
from shuntsize.records import Document, RecordT, validated
from shuntsize.sizing.dispatch.rows import (
    DISPATCH_COLUMNS,
    by_sample,
    dispatch_table,
    start_fuel_by_row,
)
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.result import NoFit, Result
from shuntsize.units import SECONDS_PER_HOUR


def dispatches(result: Result) -> dict[str, tuple[Design, pd.DataFrame | None]]:
    """Return the designs that have a dispatch, each with it, by the result's name for it."""
    found = {"dispatch": (result.design, result.dispatch)}
    if result.picks and result.picks.recommended:
        found["recommended_dispatch"] = (result.picks.recommended, result.recommended_dispatch)
    return found


def rows_in_pieces(
    result: Result, design: Design, dispatch: pd.DataFrame
) -> Iterator[pd.DataFrame]:
    """Yield a dispatch sample by sample, in pieces that are small enough to write as a stream."""
    trace = result.trace
    if trace is None or design.hardware is None:
        yield dispatch
        return
    segments_s = trace.time_s[trace.starts_segment]
    start_fuel_kg = start_fuel_by_row(dispatch, segments_s, design.hardware.engine)
    yield from by_sample(dispatch, trace.time_s, design.usable_kwh, start_fuel_kg)


def with_every_sample(result: Result) -> Result:
    tables = {
        name: pd.concat(rows_in_pieces(result, design, dispatch), ignore_index=True)
        for name, (design, dispatch) in dispatches(result).items()
        if dispatch is not None
    }
    return result.derived(**tables, trace=None)


RESULT_FILE, NO_FIT_FILE = "result.json", "infeasible.json"
REPORT_FILE, WORKBOOK_FILE = "report.html", "result.xlsx"
DISPATCH_FILES = ("dispatch.csv", "recommended_dispatch.csv")
RESULT_FILES = (*DISPATCH_FILES, WORKBOOK_FILE, REPORT_FILE, NO_FIT_FILE, RESULT_FILE)
NEWEST_FORMAT = 1

_ROWS_AT_A_TIME = 5_000
_ROWS_READ_AT_A_TIME = 100_000


def json_bytes(document: Document) -> bytes:
    return (document.model_dump_json(indent=1) + "\n").encode()


def dispatch_files(result: Result) -> dict[str, Iterable[bytes]]:
    """Return each dispatch as a stream of CSV, by the name of its file."""
    return {
        f"{name}.csv": _csv(f"{name}.csv", rows_in_pieces(result, design, dispatch), result)
        for name, (design, dispatch) in dispatches(result).items()
        if dispatch is not None
    }


def load_result(folder: str | Path) -> Result:
    """Return the result stored in a folder, with those of its dispatches that are there."""
    result = load_result_alone(Path(folder))
    return result.derived(
        **{
            name: _read_dispatch(Path(folder) / f"{name}.csv", design)
            for name, (design, _) in dispatches(result).items()
        }
    )


def load_result_alone(folder: Path) -> Result:
    """Return the result stored in a folder, without its dispatches, which may be large."""
    return load_document(folder / RESULT_FILE, Result)


def load_no_fit(folder: Path) -> NoFit:
    return load_document(folder / NO_FIT_FILE, NoFit)


def _csv(name: str, pieces: Iterable[pd.DataFrame], result: Result) -> Iterator[bytes]:
    with writing_step(name, result.duty.duration_h * SECONDS_PER_HOUR) as advance:
        for n, piece in enumerate(pieces):
            if n == 0:
                yield ",".join(piece.columns).encode() + b"\n"
            columns = [piece[column].to_numpy() for column in piece.columns]
            for first in range(0, len(piece), _ROWS_AT_A_TIME):
                values = (column[first : first + _ROWS_AT_A_TIME].tolist() for column in columns)
                # Rows of numbers in JSON are all but CSV, and come seven times as fast as to_csv's.
                yield to_json(list(zip(*values, strict=True)))[2:-2].replace(b"],[", b"\n") + b"\n"
            advance(piece["duration_s"].sum())


def load_document(path: Path, kind: type[RecordT]) -> RecordT:
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise refusal(
            "result_unreadable",
            "{path}: cannot be read ({cause}). Give the folder that --out wrote.",
            path=path,
            cause=error.strerror,
        ) from error
    except (ValueError, RecursionError) as error:
        raise _damaged(path, error) from error
    version = document.get("format") if isinstance(document, dict) else None
    if not isinstance(version, int):
        cause = message("result_has_no_format", 'it has no "format"')
        raise _damaged(path, cause)
    if version > NEWEST_FORMAT:
        raise refusal(
            "result_too_new",
            "{path}: has format {found:d}, and this version reads up to {newest:d}. Upgrade "
            "shuntsize.",
            path=path,
            found=version,
            newest=NEWEST_FORMAT,
        )
    try:
        return validated(kind, document, path.name)
    except InputError as error:
        raise _damaged(path, str(error).splitlines()[0]) from error


def _damaged(path: Path, cause: object) -> InputError:
    return refusal(
        "result_damaged",
        "{path}: is damaged, from a newer shuntsize, or no result ({cause}). Upgrade, or run "
        "the command that wrote it again, with --force.",
        path=path,
        cause=cause,
    )


def _read_dispatch(path: Path, design: Design) -> pd.DataFrame | None:
    if not path.exists():
        return None
    # Each version has added columns at the end, as it added keys to a design.
    last = "put_off_kw" if design.kind else "braking_kw" if design.hardware else "fuel_kg"
    columns = DISPATCH_COLUMNS[: DISPATCH_COLUMNS.index(last) + 1]
    try:
        dispatch = pd.concat(_pieces_of(path, list(columns)), ignore_index=True)
    except (OSError, ValueError) as error:
        raise _not_its_dispatch(path, error) from error
    fuel_kg = dispatch["fuel_kg"].sum() + design.refill_fuel_kg
    whole = len(dispatch) > 0 and np.isfinite(dispatch.to_numpy()).all()
    if not (whole and np.isclose(fuel_kg, design.fuel_kg, rtol=1e-6)):
        cause = message(
            "dispatch_other_fuel",
            "its fuel is {found:,.1f} kg, not {expected:,.1f} kg",
            found=fuel_kg,
            expected=design.fuel_kg,
        )
        raise _not_its_dispatch(path, cause)
    return dispatch_table({name: dispatch[name].to_numpy() for name in columns})


def _pieces_of(path: Path, columns: list[str]) -> Iterator[pd.DataFrame]:
    doing, read = message("reading_file", "Reading {file}", file=path.name), 0
    with path.open("rb") as file, step(doing, path.stat().st_size) as advance:
        for rows in pd.read_csv(file, dtype=float, usecols=columns, chunksize=_ROWS_READ_AT_A_TIME):
            advance(file.tell() - read)
            read = file.tell()
            yield rows


def _not_its_dispatch(path: Path, cause: object) -> InputError:
    return refusal(
        "dispatch_damaged",
        "{path}: is damaged, or does not belong to result.json ({cause}). Delete it, or run "
        "`shuntsize size` again with --out.",
        path=path,
        cause=cause,
    )
