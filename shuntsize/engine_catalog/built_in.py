"""The built-in ladder of engines, made from the data sheets in ``engines.toml``."""

from functools import cache
from typing import Any

import numpy as np

from shuntsize.engine_catalog.engine import Engine
from shuntsize.records import packaged_toml
from shuntsize.units import SECONDS_PER_HOUR

_SHEET_LOADS = (0.25, 0.5, 0.75, 1.0)
_ASSUMED_KEYS = (
    "fuel_kg_per_h",
    "mass_kg",
    "volume_m3",
    "price",
    "start_fuel_kg",
    "min_run_s",
    "start_delay_s",
)


@cache
def built_in_engines() -> tuple[Engine, ...]:
    """Return the built-in engines, smallest first. Prices are in US dollars."""
    data = packaged_toml(__package__, "engines.toml")
    return tuple(_engine(rated_kw, data) for rated_kw in data["ratings_kw"])


def _engine(rated_kw: float, data: dict[str, Any]) -> Engine:
    assumed = data["assumed"]
    loaded_kg_per_h = [
        load * rated_kw * kg_per_kwh
        for load, kg_per_kwh in zip(_SHEET_LOADS, _specific_fuel(rated_kw, data), strict=True)
    ]
    full_kg_per_h = loaded_kg_per_h[-1]

    def installed(key: str) -> float:
        fixed, per_kw = assumed[key]
        return float(round(fixed + per_kw * rated_kw, 6))

    return Engine(
        id=f"diesel-{rated_kw}",
        rated_kw=rated_kw,
        load_fraction=(0.0, *_SHEET_LOADS),
        fuel_kg_per_h=(
            assumed["no_load_share_of_full_load_fuel"] * full_kg_per_h,
            *loaded_kg_per_h,
        ),
        mass_kg=installed("mass_kg"),
        volume_m3=installed("volume_m3"),
        price=installed("price_usd"),
        start_fuel_kg=assumed["start_s_of_full_load_fuel"] * full_kg_per_h / SECONDS_PER_HOUR,
        min_run_s=assumed["min_run_s"],
        start_delay_s=assumed["start_delay_s"],
        source=data["source"],
        assumed=_ASSUMED_KEYS,
    )


def _specific_fuel(rated_kw: float, data: dict[str, Any]) -> list[float]:
    """Return kg per electrical kWh at each of the sheets' loads."""
    assumed, sheets = data["assumed"], data["data_sheets"].values()
    efficiency = assumed["electrical_kw_per_shaft_kw"]
    known_kw = [min(data["ratings_kw"]), *(sheet["shaft_kw"] * efficiency for sheet in sheets)]
    known = np.array([sheet["g_per_kwh"] for sheet in sheets]) / 1000 / efficiency
    known = np.vstack([known[0] * assumed["smallest_rating_fuel_factor"], known])
    return [float(np.interp(rated_kw, known_kw, at_load)) for at_load in known.T]
