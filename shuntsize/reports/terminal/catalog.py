"""The catalogs in a terminal, and the frontier of a duty against their limits."""

from collections.abc import Iterator, Sequence

from rich.console import RenderableType

from shuntsize.records import Sourced
from shuntsize.reports.terminal.console import console, figure, table
from shuntsize.sizing.decision.frontier import Frontier
from shuntsize.storage_catalog.built_in import KNE_CAVEAT
from shuntsize.study.catalog import Catalog
from shuntsize.study.old_engine import OldEngine


def print_catalog(entries: Catalog) -> None:
    screen = console()
    parts = (
        ("Engines", entries.engines, _engines),
        ("Storage, for one module", entries.storage, _storage),
        ("Locomotives", entries.locomotives, _locomotives),
        ("The published kne matrix, for `frontier --catalog kne`", entries.kne, _kne),
    )
    for title, listed, render in parts:
        if listed:
            screen.print(title, style="bold")
            for block in render(entries):
                screen.print(block)
            screen.print()


def _engines(entries: Catalog) -> Iterator[RenderableType]:
    rows = (
        (
            engine.id,
            figure(engine.rated_kw),
            figure(engine.continuous_kw),
            figure(1000 * engine.fuel_curve.best_kg_per_kwh),
            figure(engine.fuel_kg_per_h[0], 1),
            figure(engine.mass_kg),
            figure(engine.volume_m3, 1),
            figure(engine.price),
        )
        for engine in entries.engines
    )
    headers = ("id", "prime kW", "cont. kW", "best g/kWh", "idle kg/h", "kg", "m3")
    yield table((*headers, entries.currency), rows)
    yield "Designs are sized on the prime rating. The continuous one is for hours of steady load."
    if any(isinstance(engine, OldEngine) for engine in entries.engines):
        yield "The last is the locomotive's own engine, which adds no mass, volume or price."
    yield from (engine.caveat for engine in entries.engines if engine.caveat)
    yield from _provenance(entries.engines)


def _storage(entries: Catalog) -> Iterator[RenderableType]:
    rows = (
        (
            storage.id,
            f"{storage.module_kwh:g}",
            figure(storage.module_usable_kwh, 2),
            figure(storage.module_mass_kg),
            figure(storage.module_volume_m3, 3),
            f"{storage.module_charge_kw:g}/{storage.module_discharge_kw:g}",
            figure(storage.round_trip_efficiency, 2),
            figure(storage.cycle_life),
            figure(storage.module_price),
        )
        for storage in entries.storage
    )
    headers = ("id", "kWh", "usable", "kg", "m3", "kW in/out", "round trip", "cycles")
    yield table((*headers, entries.currency), rows)
    yield from _provenance(entries.storage)


def _locomotives(entries: Catalog) -> Iterator[RenderableType]:
    rows = (
        (
            locomotive.model,
            figure(locomotive.engine_kw),
            figure(locomotive.peak_kw),
            figure(locomotive.idle_fuel_kg_per_h, 1),
            figure(locomotive.auxiliary_kw, 1),
        )
        for locomotive in entries.locomotives
    )
    yield table(
        ("model", "engine, kW", "generator peak, kW", "idle, kg/h", "auxiliaries, kW"), rows
    )
    yield from _provenance(entries.locomotives)


def _kne(entries: Catalog) -> Iterator[RenderableType]:
    rows = ((row.id, figure(row.kg_per_kwh, 2), figure(row.m3_per_kwh, 4)) for row in entries.kne)
    yield table(("id", "kg/kWh", "m3/kWh"), rows)
    yield KNE_CAVEAT


def _provenance(entries: Sequence[Sourced]) -> Iterator[str]:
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
