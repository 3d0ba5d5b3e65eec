"""What an answer rests on: each figure with where it comes from, and the recording itself."""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from typing import Literal

import numpy as np
from pydantic import BaseModel

from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.engine_catalog.engine import Engine
from shuntsize.fuel_models.locomotives import Locomotive, built_in_locomotives
from shuntsize.records import Record, Sourced, Text, packaged_toml
from shuntsize.sizing.problem.plant import Plant
from shuntsize.sizing.problem.problem import Problem
from shuntsize.storage_catalog.storage import Storage

_NOT_FIGURES = {"id", "model", "source", "assumed", "caveat"}


class Input(Record):
    key: str
    """As in a study, such as ``limits.plant_mass_kg`` or ``storage.lto.module_price``."""
    value: float | str | tuple[float, ...]
    basis: Literal["given", "published", "assumed"]
    """``given`` is the study's own figure."""
    source: str = ""


class RealPrice(Record):
    """What a project has cost, in US dollars of its year."""

    what: Text
    low: float
    high: float
    year: str
    source: str


def real_prices(problem: Problem) -> tuple[RealPrice, ...]:
    if "conversion_price" not in problem.study.economics.assumed:
        return ()
    projects = packaged_toml(__package__, "real_prices.toml")["project"]
    return tuple(RealPrice(**project) for project in projects)


def inputs(
    problem: Problem, plants: Sequence[Plant], earlier: Sequence[Input] = ()
) -> tuple[Input, ...]:
    """Return the study's figures, with the catalog entries of these plants.

    A figure that comes unchanged from an ``earlier`` result keeps the basis that it had there.
    """
    study = problem.study
    found = [
        *_sourced("locomotive", study.locomotive, _own_locomotive_keys(study.locomotive)),
        *_table("limits", study.limits, study.limits.model_fields_set),
        *_table("requirements", problem.requirements, study.requirements.model_fields_set),
    ]
    entries: dict[str, Sequence[Engine | Storage | None]] = {
        "engine": [plant.gensets.engine for plant in plants if not plant.gensets.is_old],
        "storage": [plant.bank.storage for plant in plants],
    }
    for kind, used in entries.items():
        own_ids = {entry.id for entry in getattr(study, kind)}
        for name, entry in {entry.id: entry for entry in used if entry}.items():
            own = entry.model_fields_set if name in own_ids else ()
            found += _sourced(f"{kind}.{name}", entry, own)
    for number, train in enumerate(study.requirements.train, start=1):
        found += _table(f"requirements.train.{number}", train, train.model_fields_set)
    for name in ("charging", "braking", "winter", "old_engine", "operation"):
        if priced := getattr(study, name):
            unused = {f"winter.{key}" for key in priced.unused_keys()} if name == "winter" else ()
            figures = _table(name, study.priced(priced), priced.model_fields_set)
            found += (figure for figure in figures if figure.key not in unused)
    economics = study.economics
    found += _table("economics", economics, economics.model_fields_set - set(economics.assumed))
    tables: dict[str, BaseModel | None] = {
        "plant": study.plant if study.plant.max_engines > 1 else None,
        "control": study.control,
        "stop_start": study.stop_start,
        "grants": study.grants if study.grants.model_fields_set else None,
    }
    if problem.duty.shift_report:
        tables["synthesis"] = study.synthesis
    for name, table in tables.items():
        found += _table(name, table, table.model_fields_set) if table else ()
    known = {(one.key, one.value): one for one in earlier}
    return tuple(known.get((one.key, one.value), one) for one in found)


def _own_locomotive_keys(own: Locomotive) -> set[str]:
    """Return the keys that cannot be credited to the sources of a built-in model."""
    model = next((known for known in built_in_locomotives() if known.model == own.model), None)
    return {
        key
        for key, value in own
        if model is None or key in model.assumed or value != getattr(model, key)
    }


def _table(name: str, table: BaseModel, given: Collection[str]) -> Iterator[Input]:
    for key, value in _figures(table):
        yield Input(key=f"{name}.{key}", value=value, basis="given" if key in given else "assumed")


def _sourced(name: str, entry: Sourced, given: Collection[str]) -> Iterator[Input]:
    for key, value in _figures(entry):
        if key in entry.assumed or key not in entry.model_fields_set:
            yield Input(key=f"{name}.{key}", value=value, basis="assumed", source=entry.source)
        elif key in given:
            yield Input(key=f"{name}.{key}", value=value, basis="given")
        else:
            yield Input(key=f"{name}.{key}", value=value, basis="published", source=entry.source)


def _figures(table: BaseModel) -> Iterator[tuple[str, float | str | tuple[float, ...]]]:
    for key, value in table:
        is_numbers = isinstance(value, tuple) and value and isinstance(value[0], int | float)
        if key not in _NOT_FIGURES and (isinstance(value, int | float | str) or is_numbers):
            yield key, value


_MOST_READINGS = 1500


class TankReadings(Record):
    """Evenly thinned for drawing, and rounded to a tenth of a kg."""

    time_s: tuple[float, ...]
    level_kg: tuple[float, ...]
    fitted_kg: tuple[float, ...]
    is_calm: tuple[bool, ...]
    stretch: tuple[int, ...]
    """Counts up at each gap, refuelling and draining."""


class Recording(Record):
    started_at: datetime | None
    """By the recording's own clock. A clock without dates starts on 1970-01-01."""
    span_s: float
    """From the first sample to the end of the last, with any gaps."""
    tank: TankReadings | None = None


def recording_of(duty: DutyCycle) -> Recording:
    readings = None
    if (tank := duty.tank) is not None and tank.time_s.size:
        kept = np.unique(np.linspace(0, tank.time_s.size - 1, _MOST_READINGS).round().astype(int))
        readings = TankReadings(
            time_s=tank.time_s[kept].tolist(),
            level_kg=tank.level_kg[kept].round(1).tolist(),
            fitted_kg=tank.fitted_kg[kept].round(1).tolist(),
            is_calm=tank.is_calm[kept].tolist(),
            stretch=tank.stretch[kept].tolist(),
        )
    return Recording(
        started_at=duty.started_at, span_s=duty.time_s[-1] + duty.duration_s[-1], tank=readings
    )
