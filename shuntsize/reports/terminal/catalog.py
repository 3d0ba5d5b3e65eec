"""The catalogs in a terminal, and the frontier of a duty against their limits."""

from collections.abc import Iterable, Iterator

from rich.console import Group, RenderableType

from shuntsize.records import Sourced
from shuntsize.reports.terminal.console import console, figure, table
from shuntsize.sizing.decision.frontier import Frontier
from shuntsize.storage_catalog.built_in import KNE_CAVEAT
from shuntsize.study.catalog import Catalog
from shuntsize.study.old_engine import OldEngine


def print_catalog(entries: Catalog) -> None:
    screen = console()
    for title, listed, render in (
        ("Engines", entries.engines, _engines),
        ("Storage, for one module", entries.storage, _storage),
        ("Locomotives", entries.locomotives, _locomotives),
        ("The published kne matrix, for `frontier --catalog kne`", entries.kne, _kne),
    ):
        if listed:
            screen.print(title, style="bold")
            screen.print(Group(*render(entries), *_provenance(listed), ""))


def _engines(entries: Catalog) -> Iterator[RenderableType]:
    yield _table(
        {
            "id": engine.id,
            "prime kW": figure(engine.rated_kw),
            "cont. kW": figure(engine.continuous_kw),
            "best g/kWh": figure(1000 * engine.fuel_curve.best_kg_per_kwh),
            "idle kg/h": figure(engine.fuel_kg_per_h[0], 1),
            "kg": figure(engine.mass_kg),
            "m3": figure(engine.volume_m3, 1),
            entries.currency: figure(engine.price),
        }
        for engine in entries.engines
    )
    yield "Designs are sized on the prime rating. The continuous one is for hours of steady load."
    if any(isinstance(engine, OldEngine) for engine in entries.engines):
        yield "The last is the locomotive's own engine, which adds no mass, volume or price."
    yield from (engine.caveat for engine in entries.engines if engine.caveat)


def _storage(entries: Catalog) -> Iterator[RenderableType]:
    yield _table(
        {
            "id": storage.id,
            "kWh": f"{storage.module_kwh:g}",
            "usable": figure(storage.module_usable_kwh, 2),
            "kg": figure(storage.module_mass_kg),
            "m3": figure(storage.module_volume_m3, 3),
            "kW in/out": f"{storage.module_charge_kw:g}/{storage.module_discharge_kw:g}",
            "round trip": figure(storage.round_trip_efficiency, 2),
            "cycles": figure(storage.cycle_life),
            entries.currency: figure(storage.module_price),
        }
        for storage in entries.storage
    )


def _locomotives(entries: Catalog) -> Iterator[RenderableType]:
    yield _table(
        {
            "model": locomotive.model,
            "engine, kW": figure(locomotive.engine_kw),
            "generator peak, kW": figure(locomotive.peak_kw),
            "idle, kg/h": figure(locomotive.idle_fuel_kg_per_h, 1),
            "auxiliaries, kW": figure(locomotive.auxiliary_kw, 1),
        }
        for locomotive in entries.locomotives
    )


def _kne(entries: Catalog) -> Iterator[RenderableType]:
    rows = ((row.id, figure(row.kg_per_kwh, 2), figure(row.m3_per_kwh, 4)) for row in entries.kne)
    yield table(("id", "kg/kWh", "m3/kWh"), rows)
    yield KNE_CAVEAT


def _table(cells_by_header: Iterable[dict[str, str]]) -> RenderableType:
    rows = list(cells_by_header)
    return table(list(rows[0]), [list(row.values()) for row in rows])


def _provenance(listed: Iterable[object]) -> Iterator[str]:
    entries = [entry for entry in listed if isinstance(entry, Sourced)]
    if assumed := dict.fromkeys(key for entry in entries for key in entry.assumed):
        yield f"Assumed: {', '.join(assumed)}."
    for source in dict.fromkeys(entry.source for entry in entries):
        yield f"Source: {source or 'the study.'}"


def print_frontier(curve: Frontier) -> None:
    def fitting(storage_kwh: float) -> str:
        names = [limit.storage for limit in curve.limits if storage_kwh <= limit.allowed_kwh]
        return "all" if len(names) == len(curve.limits) else ", ".join(names) or "none"

    screen = console()
    shape = "synthetic" if curve.synthetic else "recorded"
    screen.print(
        f"Least storage for each engine power on this {shape} trace, whose mean is "
        f"{figure(curve.mean_kw, 1, 'kW')}.\nThe published method: no losses, no power limits and "
        "no auxiliaries.\n"
    )
    points = (
        (figure(point.engine_kw, 1), figure(point.storage_kwh, 2), fitting(point.storage_kwh))
        for point in curve.points
    )
    screen.print(table(("engine, kW", "storage, kWh", "types that fit"), points, "rrl"))
    screen.print("\nNameplate energy that the storage limits allow:\n")
    limits = (
        (limit.storage, figure(limit.by_mass_kwh, 1), figure(limit.by_volume_kwh, 1))
        for limit in curve.limits
    )
    screen.print(table(("storage", "by mass, kWh", "by volume, kWh"), limits))
