"""The built-in ladders of engines, made from the data sheets in ``engines.toml``."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from shuntsize.engine_catalog.engine import NO_LOAD_SHARE_OF_FULL_LOAD_FUEL, Engine
from shuntsize.records import packaged_toml
from shuntsize.units import SECONDS_PER_HOUR

_ASSUMED_KEYS = ("fuel_kg_per_h", "mass_kg", "volume_m3", "price", "continuous_kw")
_PUBLISHED_RULES = ("cool_down_s", "max_mean_load")


def built_in_rules(full_load_kg_per_h: float) -> dict[str, float]:
    """Return how a built-in engine starts, stops, may be loaded and emits. Prices are in USD."""
    rules = dict(_data()["rules"])
    start_h = rules.pop("start_s_of_full_load_fuel") / SECONDS_PER_HOUR
    return rules | {"start_fuel_kg": start_h * full_load_kg_per_h}


@cache
def _data() -> dict[str, Any]:
    return packaged_toml(__package__, "engines.toml")


@cache
def built_in_engines() -> tuple[Engine, ...]:
    """Return the engines of constant speed, then those of variable speed, each smallest first.

    Prices are in US dollars.
    """
    data = _data()
    return (
        *(_constant_speed(rated_kw, data) for rated_kw in data["constant_speed"]["ratings_kw"]),
        *(_variable_speed(rated_kw, data) for rated_kw in data["variable_speed"]["ratings_kw"]),
    )


def _constant_speed(rated_kw: float, data: dict[str, Any]) -> Engine:
    family, assumed = data["constant_speed"], data["assumed"]
    sheets = family["data_sheets"].values()
    known_kw = [sheet["shaft_kw"] * assumed["electrical_kw_per_shaft_kw"] for sheet in sheets]
    known = np.array([sheet["g_per_kwh"] for sheet in sheets])
    g_per_kwh = [float(np.interp(rated_kw, known_kw, at_load)) for at_load in known.T]
    return _engine(rated_kw, family, g_per_kwh, NO_LOAD_SHARE_OF_FULL_LOAD_FUEL, assumed)


def _variable_speed(rated_kw: float, data: dict[str, Any]) -> Engine:
    family = data["variable_speed"]
    no_load_share = family["no_load_share_of_full_load_fuel"]
    return _engine(rated_kw, family, family["g_per_kwh"], no_load_share, data["assumed"])


def _engine(
    rated_kw: float,
    family: dict[str, Any],
    shaft_g_per_kwh: Sequence[float],
    no_load_share: float,
    assumed: dict[str, Any],
) -> Engine:
    """Return the installed generating set of an engine with this fuel at the family's loads."""
    small = assumed["small_engines"]
    shaft_kw = rated_kw / assumed["electrical_kw_per_shaft_kw"]
    fuel_factor = float(np.interp(rated_kw, small["rated_kw"], small["fuel_factor"]))
    loaded_kg_per_h = [
        load * shaft_kw * fuel_factor * g_per_kwh / 1000
        for load, g_per_kwh in zip(family["load_fraction"], shaft_g_per_kwh, strict=True)
    ]
    full_kg_per_h = loaded_kg_per_h[-1]
    rules, known = built_in_rules(full_kg_per_h), assumed["continuous"]
    continuous_share = np.interp(
        shaft_kw, known["prime_kw"], np.divide(known["continuous_kw"], known["prime_kw"])
    )

    def installed(key: str, factor: float = 1.0) -> float:
        fixed, per_kw = assumed[key]
        return float(round(factor * (fixed + per_kw * rated_kw), 6))

    return Engine(
        id=f"{family['id']}-{rated_kw}",
        rated_kw=rated_kw,
        load_fraction=(0.0, *family["load_fraction"]),
        fuel_kg_per_h=(no_load_share * full_kg_per_h, *loaded_kg_per_h),
        mass_kg=installed("mass_kg"),
        volume_m3=installed("volume_m3"),
        price=installed("price_usd", family["price_factor"]),
        continuous_kw=round(float(continuous_share) * rated_kw, 1),
        source=family["source"],
        assumed=(*_ASSUMED_KEYS, *(key for key in rules if key not in _PUBLISHED_RULES)),
        **rules,
    )
