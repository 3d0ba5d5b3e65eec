"""The published frontier: required storage against engine power, with each storage's limits."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from shuntsize.duty_cycles.duty import Duty, DutyCycle
from shuntsize.duty_cycles.state_matrix import engine_ladder_kw, required_storage_kwh, state_kwh
from shuntsize.duty_cycles.synthesis.shifts import as_trace
from shuntsize.errors import refusal
from shuntsize.records import Record, Text
from shuntsize.sizing.problem.problem import Problem
from shuntsize.sizing.threads import in_parallel
from shuntsize.storage_catalog.built_in import KNE_CAVEAT, StorageDensity, kne_densities
from shuntsize.study.study import Study
from shuntsize.units import FloatArray

_MATRIX_ROWS = 120


class FrontierPoint(Record):
    engine_kw: float
    storage_kwh: float


class StorageLimit(Record):
    """The nameplate energy that the storage limits allow, not rounded to modules."""

    storage: str
    by_mass_kwh: float
    by_volume_kwh: float

    @property
    def allowed_kwh(self) -> float:
        return min(self.by_mass_kwh, self.by_volume_kwh)


class Frontier(Record):
    """The published method as it stands: the bare trace, with no losses and no auxiliaries."""

    mean_kw: float
    points: tuple[FrontierPoint, ...]
    limits: tuple[StorageLimit, ...]
    synthetic: bool
    warnings: tuple[Text, ...]


class StateMatrix(Record):
    """E_ij, thinned for drawing: each value is the deepest from its time to the next."""

    time_s: tuple[float, ...]
    engine_kw: tuple[float, ...]
    state_kwh: tuple[tuple[float, ...], ...]
    """One row for each engine power, rounded to a tenth of a kWh."""


def frontier(
    duty: Duty,
    study: Study | None = None,
    *,
    engine_kw: Sequence[float] | None = None,
    catalog: Literal["study", "kne"] = "study",
) -> Frontier:
    """Return the least storage for each engine power, and how much of each storage type fits.

    ``engine_kw`` defaults to 24 geometric steps from the duty's mean power to its peak.
    ``catalog="kne"`` takes the limits from the paper's own matrix instead of the study's storage.
    """
    if catalog not in ("study", "kne"):
        raise refusal(
            "unknown_frontier_catalog",
            'The catalog "{name}" is unknown. Choose "study" or "kne".',
            name=catalog,
        )
    study = study or Study()
    trace = as_trace(duty, study.locomotive, study.synthesis)
    powers_kw = engine_ladder_kw(trace) if engine_kw is None else np.array(engine_kw, dtype=float)
    needed_kwh = required_storage_kwh(trace, powers_kw)
    return _frontier(trace, study, powers_kw, needed_kwh, is_kne=catalog == "kne")


def frontier_and_matrix(problem: Problem) -> tuple[Frontier, StateMatrix]:
    """Return a result's frontier and its state matrix, from one pass for each engine power."""
    duty, powers_kw = problem.duty, engine_ladder_kw(problem.duty)
    samples = np.linspace(0, duty.power_kw.size, _MATRIX_ROWS, endpoint=False).astype(int)
    times_s = duty.time_s[np.unique(samples)]
    work = problem.work.taken(~problem.work.in_gap).cut_at(times_s)
    spells = DutyCycle(work.time_s, work.duration_s, work.traction_kw, work.starts_segment)
    first = np.searchsorted(work.time_s, times_s)
    deepest_kwh: FloatArray = np.array(
        in_parallel(
            lambda kw: np.minimum.reduceat(state_kwh(spells, kw)[1:], first), powers_kw.tolist()
        )
    )
    matrix = StateMatrix(
        time_s=times_s.tolist(),
        engine_kw=powers_kw.tolist(),
        state_kwh=deepest_kwh.round(1).tolist(),
    )
    needed_kwh = np.abs(deepest_kwh.min(axis=1))
    return _frontier(duty, problem.study, powers_kw, needed_kwh, is_kne=False), matrix


def _frontier(
    trace: DutyCycle, study: Study, powers_kw: FloatArray, needed_kwh: FloatArray, is_kne: bool
) -> Frontier:
    return Frontier(
        mean_kw=trace.mean_kw,
        points=tuple(
            FrontierPoint(engine_kw=kw, storage_kwh=kwh)
            for kw, kwh in zip(powers_kw.tolist(), needed_kwh.tolist(), strict=True)
        ),
        limits=tuple(
            StorageLimit(
                storage=density.id,
                by_mass_kwh=study.limits.storage_mass_kg / density.kg_per_kwh,
                by_volume_kwh=study.limits.storage_volume_m3 / density.m3_per_kwh,
            )
            for density in (kne_densities() if is_kne else map(StorageDensity.of, study.storages))
        ),
        synthetic=trace.synthetic,
        warnings=(*trace.warnings, KNE_CAVEAT) if is_kne else trace.warnings,
    )
