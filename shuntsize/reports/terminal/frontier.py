"""The frontier in a terminal."""

from shuntsize.reports.terminal.console import console, figure, table
from shuntsize.sizing.decision.frontier import Frontier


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
