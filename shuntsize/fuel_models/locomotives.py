"""The locomotive as it is today: the `[locomotive]` table of a study, and the papers' tables.

``data/README.md`` gives the source of each table that ships with the program.
"""

import csv
from collections.abc import Sequence
from functools import cache
from importlib import resources
from itertools import pairwise
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from shuntsize.errors import refusal
from shuntsize.fuel_models.curve import FuelCurve
from shuntsize.records import (
    Efficiency,
    Name,
    NonNegative,
    Number,
    Positive,
    Record,
    Sourced,
    did_you_mean,
    packaged_toml,
)
from shuntsize.units import FloatArray

BEST_DIESEL_G_PER_KWH = 150.0
WORST_DIESEL_G_PER_KWH = 5000.0
"""Wide assumed limits that catch a wrong unit: 150 g/kWh is an efficiency of 56%."""

GENERATOR_KW_PER_SHAFT_KW = 0.88
"""The old engine's auxiliaries take β = 0.12 of its shaft power (Demchenko 2013)."""

_DEFAULT_MODEL = "ChME3"
_CYRILLIC_NAMES = {
    "ЧМЭ3": "ChME3",
    "ЧМЕ3": "ChME3",
    "ТЭМ2": "TEM2",
    "ТЕМ2": "TEM2",
    "ТЭМ18ДМ": "TEM18DM",
    "ТЕМ18ДМ": "TEM18DM",
}
_ENGINE_KEYS = ("engine_kw", "idle_fuel_kg_per_h", "notch_kw", "notch_fuel_g_per_kwh")
_USUAL_KEYS = (
    "auxiliary_kw",
    "traction_converter_efficiency",
    "motor_efficiency",
    "mass_t",
    "starting_force_kn",
    "engine_mass_kg",
    "axles",
)
"""A locomotive of the user's own takes these from the ChME3, as assumptions."""


class SpecificFuelCurve(Record):
    """Method 1: the engine's specific fuel against shaft power, at one notch."""

    shaft_kw: tuple[Positive, ...] = Field(min_length=1)
    fuel_g_per_kwh: tuple[Positive, ...]

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_rising("shaft_kw", self.shaft_kw)
        check_one_each("fuel_g_per_kwh", self.fuel_g_per_kwh, "shaft_kw", self.shaft_kw)
        check_specific_fuel("fuel_g_per_kwh", self.fuel_g_per_kwh)
        return self


class TractionFuelTable(Record):
    """The traction rules: hourly fuel with a row for each notch and a column for each speed."""

    speed_km_per_h: tuple[NonNegative, ...] = Field(min_length=2)
    fuel_kg_per_h: tuple[tuple[Positive, ...], ...]

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_rising("speed_km_per_h", self.speed_km_per_h)
        for number, row in enumerate(self.fuel_kg_per_h, start=1):
            check_one_each(f"fuel_kg_per_h[{number}]", row, "speed_km_per_h", self.speed_km_per_h)
        return self


def check_rising(key: str, values: Sequence[float]) -> None:
    for lower, higher in pairwise(values):
        if higher <= lower:
            raise refusal(
                "list_must_rise",
                "{key} must rise, but {value:g} follows {before:g}. Sort it.",
                key=key,
                value=higher,
                before=lower,
            )


def check_one_each(key: str, values: Sequence[object], other_key: str, of: Sequence[float]) -> None:
    if len(values) != len(of):
        raise refusal(
            "lists_differ_in_length",
            "{key} has {count} entries and {other_key} has {other_count}. Give one for each.",
            key=key,
            count=len(values),
            other_key=other_key,
            other_count=len(of),
        )


def check_specific_fuel(key: str, values: Sequence[float]) -> None:
    for value in values:
        if not BEST_DIESEL_G_PER_KWH <= value <= WORST_DIESEL_G_PER_KWH:
            raise refusal(
                "specific_fuel_out_of_range",
                "{key} has {value:g}, outside {low:g} to {high:g}. Give it in grams per kWh "
                "at the shaft.",
                key=key,
                value=value,
                low=BEST_DIESEL_G_PER_KWH,
                high=WORST_DIESEL_G_PER_KWH,
            )


class Locomotive(Sourced):
    """A diesel shunter. A key that is left out takes the value of the built-in ``model``.

    A ``model`` that is not built in must give its engine: rating, idle fuel and notches.
    """

    model: Name = _DEFAULT_MODEL
    engine_kw: Positive
    idle_fuel_kg_per_h: NonNegative
    notch_kw: tuple[Positive, ...] = Field(min_length=1)
    """Shaft power at each notch."""
    notch_fuel_g_per_kwh: tuple[Positive, ...]
    auxiliary_kw: NonNegative
    """What the hybrid's compressor, fans and cab draw, all the time that it is in service."""
    traction_converter_efficiency: Efficiency
    transition_fuel_kg: NonNegative = 0.0
    """Burned at each change of notch. No value is published."""
    notch_fuel_kg_per_h: tuple[Positive, ...] | None = None
    """Method 2: hourly fuel at each notch."""
    work_fuel_coefficients: tuple[Number, Number, Number] | None = None
    """Method 4: a, b and c of a·v² + b·v + c, in kg per tf·km with v in km/h."""
    specific_fuel_curve: tuple[SpecificFuelCurve, ...] = ()
    """Method 1: a curve for each notch."""
    traction_fuel: TractionFuelTable | None = None
    standing_auxiliary_kw: NonNegative | None = None
    """In place of ``auxiliary_kw`` while there is no traction and no speed."""
    stopped_auxiliary_kw: NonNegative = 0.0
    """In place of both while the old engine was stopped."""
    motor_efficiency: Efficiency
    """From the generator or the bus to the wheels."""
    mass_t: Positive
    starting_force_kn: Positive
    dc_link_v: tuple[Positive, Positive] | None = None
    """The lowest and the highest voltage that a string of storage modules may have."""
    engine_mass_kg: Positive
    """The old engine with its generator, which a new plant replaces."""
    axles: int = Field(strict=True, ge=2, le=24)

    @model_validator(mode="before")
    @classmethod
    def _fill_from_model(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        if str(given.get("model")).upper() in _CYRILLIC_NAMES:
            given = given | {"model": _CYRILLIC_NAMES[given["model"].upper()]}
        defaults = _defaults_for(given)
        assumed = [key for key in defaults["assumed"] if key not in given]
        own = [key for key in given if key != "model" and key not in Sourced.model_fields]
        source = defaults["source"] + (f" From the study: {', '.join(own)}." if own else "")
        return defaults | {"assumed": assumed, "source": source.strip()} | given

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_rising("notch_kw", self.notch_kw)
        check_specific_fuel("notch_fuel_g_per_kwh", self.notch_fuel_g_per_kwh)
        table = self.traction_fuel
        by_notch = {
            "notch_fuel_g_per_kwh": self.notch_fuel_g_per_kwh,
            "notch_fuel_kg_per_h": self.notch_fuel_kg_per_h,
            "specific_fuel_curve": self.specific_fuel_curve or None,
            "traction_fuel.fuel_kg_per_h": table.fuel_kg_per_h if table else None,
        }
        for key, values in by_notch.items():
            if values is not None:
                check_one_each(key, values, "notch_kw", self.notch_kw)
        if self.notch_kw[-1] > self.engine_kw:
            raise refusal(
                "notch_above_rating",
                "notch_kw reaches {top_kw:g}, above engine_kw = {engine_kw:g}. Give the "
                "engine's rating as engine_kw.",
                top_kw=self.notch_kw[-1],
                engine_kw=self.engine_kw,
            )
        top_kg_per_h = self.fuel_curve.fuel_kg_per_h[-1]
        if self.idle_fuel_kg_per_h >= top_kg_per_h:
            raise refusal(
                "idle_fuel_above_top_notch",
                "idle_fuel_kg_per_h = {idle:g} is not below the {top:.1f} kg/h of the top "
                "notch. Give it in kg an hour.",
                idle=self.idle_fuel_kg_per_h,
                top=top_kg_per_h,
            )
        check_rising("dc_link_v", self.dc_link_v or ())
        return self

    def or_model(self, model: str | None) -> "Locomotive":
        """Return it as it is if it names its model, and else with the defaults of this one."""
        if model is None or "model" in self.model_fields_set:
            return self
        usual = locomotive()
        own = {
            key: value
            for key, value in self
            if key not in (*self.assumed, *Sourced.model_fields)
            and (value != getattr(usual, key) or key in usual.assumed)
        }
        return Locomotive.model_validate(own | {"model": model})

    @property
    def fuel_curve(self) -> FuelCurve:
        """The notch model: hourly fuel against generator output, from idle to the top notch."""
        shaft_kw = np.array(self.notch_kw)
        hourly_kg = shaft_kw * np.array(self.notch_fuel_g_per_kwh) / 1000
        return FuelCurve(
            power_kw=np.insert(shaft_kw * GENERATOR_KW_PER_SHAFT_KW, 0, 0.0),
            fuel_kg_per_h=np.insert(hourly_kg, 0, self.idle_fuel_kg_per_h),
        )

    @property
    def peak_kw(self) -> float:
        """Generator output at the top notch."""
        return self.notch_kw[-1] * GENERATOR_KW_PER_SHAFT_KW


def locomotive(model: str = _DEFAULT_MODEL) -> Locomotive:
    """Return a built-in locomotive."""
    return Locomotive.model_validate({"model": model})


def built_in_locomotives() -> tuple[Locomotive, ...]:
    return tuple(locomotive(model) for model in _built_in())


def _defaults_for(given: dict[str, Any]) -> dict[str, Any]:
    name = str(given.get("model", _DEFAULT_MODEL))
    if name not in _built_in():
        if missing := [key for key in _ENGINE_KEYS if key not in given]:
            raise refusal(
                "locomotive_unknown",
                'model "{name}" is unknown. {hint} For a locomotive of your own, add {keys}.',
                name=name,
                hint=did_you_mean(name, list(_built_in())),
                keys=", ".join(missing),
            )
        usual = {key: _built_in()[_DEFAULT_MODEL][key] for key in _USUAL_KEYS}
        return usual | {"assumed": _USUAL_KEYS, "source": ""}
    defaults = dict(_built_in()[name])
    engine_kw = given.get("engine_kw")
    is_rating = isinstance(engine_kw, int | float) and 0 < engine_kw < 1e12
    if is_rating and engine_kw != defaults["engine_kw"]:
        scale = given["engine_kw"] / defaults["engine_kw"]
        defaults["notch_kw"] = [kw * scale for kw in defaults["notch_kw"]]
        defaults["assumed"] = dict.fromkeys([*defaults["assumed"], "notch_kw"])
    if given.get("notch_kw", defaults["notch_kw"]) != _built_in()[name]["notch_kw"]:
        # The hourly table was measured at the built-in notches, and says nothing about others.
        defaults.pop("notch_fuel_kg_per_h", None)
    return defaults


@cache
def _built_in() -> dict[str, dict[str, Any]]:
    models = packaged_toml(__package__, "data/locomotives.toml")
    chme3 = models["ChME3"]
    shaft_kw = published_column("notches", "chme3_diesel_kw")
    g_per_kwh = published_column("notches", "chme3_fuel_g_per_kwh")
    for entry in models.values():
        entry.setdefault("notch_kw", (shaft_kw * entry["engine_kw"] / chme3["engine_kw"]).tolist())
        entry.setdefault("notch_fuel_g_per_kwh", g_per_kwh.tolist())
    hourly_kg = published_column("notches", "chme3_hourly_fuel_kg_per_h")
    chme3["notch_fuel_kg_per_h"] = hourly_kg.tolist()
    return models


def published_rows(table: str) -> list[dict[str, str]]:
    """Return the rows of a shipped table, such as ``"notches"``."""
    text = resources.files(__package__).joinpath("data", f"{table}.csv").read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))


def published_column(table: str, column: str) -> FloatArray:
    """Return one numeric column of a shipped table."""
    return np.array([float(row[column]) for row in published_rows(table)])
